#include "common/text.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include <fmt/format.h>
#include <glib.h>

#include "common/errors.h"

namespace tensio {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

// Takes a run of digits off the front, and gives it without its leading zeros.
std::string_view take_digits(std::string_view& text) {
  std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  return digits;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto is_space = [](char letter) {
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
  };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = g_ascii_tolower(letter);
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    parts.push_back(trimmed(text.substr(0, end)));
    text.remove_prefix(end + 1);
  }
  parts.push_back(trimmed(text));
  return parts;
}

std::optional<double> to_number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double parse_number(std::string_view text, double least, double most) {
  const std::optional<double> value = to_number(text);
  if (!value) {
    throw UserError(ErrorCode::kBadValue, "'{}' is not a number{}", text,
                    text.find(',') == std::string_view::npos ? "" : " (use a decimal point)");
  }
  if (*value < least || *value > most) {
    throw UserError(ErrorCode::kOutOfRange, "has to be {}from {:g} to {:g}, not {}",
                    least > 0 && *value <= 0 ? "positive, " : "", least, most, text);
  }
  return *value;
}

int parse_integer(std::string_view text, int least, int most) {
  const double value = parse_number(text, least, most);
  if (value != std::floor(value)) throw UserError("has to be a whole number, not {}", text);
  return static_cast<int>(value);
}

std::vector<double> parse_numbers(std::string_view text, std::size_t count) {
  const std::vector<std::string_view> parts = split(text, ',');
  if (parts.size() != count)
    throw UserError("needs {} numbers with commas between, not '{}'", count, text);
  constexpr double kLargest = 1e6;
  std::vector<double> values;
  values.reserve(count);
  for (const std::string_view part : parts)
    values.push_back(parse_number(part, -kLargest, kLargest));
  return values;
}

std::size_t parse_choice(std::string_view text, std::span<const std::string_view> choices) {
  const auto found = std::find(choices.begin(), choices.end(), lower_case(trimmed(text)));
  if (found == choices.end())
    throw UserError("has to be one of {}, not '{}'", listed(choices), text);
  return found - choices.begin();
}

bool naturally_before(std::string_view a, std::string_view b) {
  const bool tie = a < b;
  while (!a.empty() && !b.empty()) {
    if (is_digit(a.front()) && is_digit(b.front())) {
      const std::string_view first = take_digits(a);
      const std::string_view second = take_digits(b);
      if (first != second)
        return first.size() != second.size() ? first.size() < second.size() : first < second;
    } else {
      const auto first = static_cast<unsigned char>(g_ascii_tolower(a.front()));
      const auto second = static_cast<unsigned char>(g_ascii_tolower(b.front()));
      if (first != second) return first < second;
      a.remove_prefix(1);
      b.remove_prefix(1);
    }
  }
  return a.empty() && b.empty() ? tie : a.empty();
}

std::string without_passwords(const std::string& text) {
  g_autoptr(GRegex) password =
      g_regex_new(R"(://[^/:\s]*:\K\S*(?=@)|\b(user|proxy)-pw\s*=\s*\K("[^"]*"|\S+))", G_REGEX_RAW,
                  G_REGEX_MATCH_DEFAULT, nullptr);
  g_autofree gchar* hidden =
      g_regex_replace_literal(password, text.c_str(), -1, 0, "***", G_REGEX_MATCH_DEFAULT, nullptr);
  return hidden != nullptr ? hidden : "";
}

std::string valid_utf8(std::string_view text) {
  if (text.empty()) return {};
  gchar* repaired = g_utf8_make_valid(text.data(), static_cast<gssize>(text.size()));
  std::string valid(repaired);
  g_free(repaired);
  return valid;
}

}  // namespace tensio
