// A message that is not yet text: a pattern, and the values that it quotes. Each front end turns it
// into text with a Wording of its own.
//
//   const Phrase phrase = phrase_of("{} µL is more than --max-volume-ul allows", 120.0);
//   phrase.text();      // as it stands, for the terminal
//   phrase.text(page);  // with the label of the page's field in place of the flag
//
// A pattern refers to an option by its flag, and to a command as 'tensio COMMAND'. What users have
// typed goes into the details, which no Wording changes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <fmt/format.h>

namespace tensio {

// An option that is known only at run time, spelt as its user gave it: "--needle-mm" or
// "needle_mm".
struct OptionName {
  std::string spelt;
};

// A front end's names for things. This base class has the terminal's words.
class Wording {
 public:
  virtual ~Wording() = default;

  // Puts the front end's own names in place of the references to options and commands.
  [[nodiscard]] virtual std::string resolved(std::string_view text) const {
    return std::string(text);
  }
  [[nodiscard]] virtual std::string name_of(const OptionName& option) const { return option.spelt; }
};

struct Phrase {
  using Detail = std::variant<double, std::int64_t, std::uint64_t, std::string, OptionName>;

  [[nodiscard]] std::string text(const Wording& wording = {}) const;
  // The details that are real numbers, in order.
  [[nodiscard]] std::vector<double> numbers() const;

  std::string pattern;  // in fmt's syntax, or plain text if there are no details
  std::vector<Detail> details;
};

// Joins items as "a, b, c", for a phrase's detail.
template <typename Items>
std::string listed(const Items& items, std::string_view separator = ", ") {
  std::string text;
  for (const auto& item : items) text += fmt::format("{}{}", text.empty() ? "" : separator, item);
  return text;
}

template <typename Value>
Phrase::Detail detail_of(const Value& value) {
  if constexpr (std::is_same_v<Value, OptionName> || std::is_same_v<Value, double>) {
    return value;
  } else if constexpr (std::is_integral_v<Value> && !std::is_same_v<Value, char>) {
    return static_cast<std::conditional_t<std::is_signed_v<Value>, std::int64_t, std::uint64_t>>(
        value);
  } else {
    return fmt::format("{}", value);
  }
}

// The compiler checks a pattern against its details, of which an OptionName counts as text.
template <typename... Details>
using Pattern = fmt::format_string<
    std::conditional_t<std::is_same_v<Details, OptionName>, std::string, const Details&>...>;

template <typename... Details>
Phrase phrase_of(Pattern<Details...> pattern, const Details&... details) {
  fmt::string_view text;
  if constexpr (requires { pattern.get(); }) {
    text = pattern.get();
  } else {
    text = pattern;  // before fmt 10
  }
  return {{text.begin(), text.end()}, {detail_of(details)...}};
}

}  // namespace tensio
