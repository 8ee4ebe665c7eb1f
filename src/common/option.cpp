#include "common/option.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {

OptionValue OptionValue::in(std::string its_unit) && {
  unit = std::move(its_unit);
  return std::move(*this);
}

OptionValue OptionValue::or_else(std::string words) && {
  fallback = std::move(words);
  return std::move(*this);
}

OptionValue OptionValue::offering(Choices offered) && {
  choices = std::move(offered);
  return std::move(*this);
}

std::string Option::key() const { return setting_key(name); }

bool Option::is_a_rival_of(const Option& other) const {
  return std::ranges::count(rivals, other.name) > 0 || std::ranges::count(other.rivals, name) > 0;
}

std::string Option::whole_help() const {
  constexpr std::size_t kMostChoicesListed = 8;
  std::string text = help;
  const Choices& choices = value.choices;
  if (value.type == OptionValue::Type::kChoice && choices.size() <= kMostChoicesListed) {
    for (std::size_t i = 0; i < choices.size(); ++i)
      text += (i == 0 ? ": " : i + 1 < choices.size() ? ", " : " or ") + choices[i].name;
  }
  return value.fallback.empty() ? text : fmt::format("{} (default: {})", text, value.fallback);
}

std::string setting_key(std::string_view name) {
  std::string key = lower_case(name.substr(name.starts_with("--") ? 2 : 0));
  std::ranges::replace(key, '-', '_');
  return key;
}

const Option* find_option(const Options& options, std::string_view name) {
  const auto found = std::ranges::find(options, setting_key(name), &Option::key);
  return found != options.end() ? &*found : nullptr;
}

void set_option(const Option& option, const std::string& text, const std::string& spelt) {
  try {
    option.value.set(text);
  } catch (const UserError& error) {
    throw error.of_option(spelt);
  }
}

void overlay(OptionTexts& beneath, const OptionTexts& over, const Options& options) {
  const auto is_given = [&](const Option& option) {
    return over.contains(option.key()) && !over.at(option.key()).empty();
  };
  for (const Option& option : options) {
    if (!is_given(option)) continue;
    for (const Option& other : options) {
      if (!option.is_a_rival_of(other)) continue;
      if (is_given(other))
        throw UserError(ErrorCode::kConflict, "{} and {} say the same thing in two ways; give one",
                        OptionName{option.key()}, OptionName{other.key()});
      beneath[other.key()] = "";
    }
  }
  for (const auto& [key, text] : over) beneath[key] = text;
}

OptionValue parsed_by(std::function<void(const std::string&)> set, OptionValue::Type type) {
  return {type, std::move(set)};
}

OptionValue number_for(std::function<void(double)> take, double least, double most,
                       std::optional<double> initial, OptionValue::Type type) {
  const auto set = [take = std::move(take), least, most, type](const std::string& text) {
    take(type == OptionValue::Type::kInteger
             ? parse_integer(text, static_cast<int>(least), static_cast<int>(most))
             : parse_number(text, least, most));
  };
  // A target that starts outside the range stands for a value that was not given.
  const bool has_a_default = initial && *initial >= least && *initial <= most;
  return {.type = type,
          .set = set,
          .range = {{least, most}},
          .fallback = has_a_default ? fmt::format("{:g}", *initial) : ""};
}

OptionValue choice_for(std::function<void(std::size_t)> take, Choices choices) {
  const auto set = [take = std::move(take), choices](const std::string& text) {
    std::vector<std::string_view> names(choices.size());
    std::ranges::transform(choices, names.begin(), &Choice::name);
    take(parse_choice(text, names));
  };
  return {.type = OptionValue::Type::kChoice, .set = set, .choices = std::move(choices)};
}

OptionValue switch_into(bool& target) {
  OptionValue value = choice_for([&target](std::size_t index) { target = index == 1; },
                                 {{"false", "No"}, {"true", "Yes"}});
  value.type = OptionValue::Type::kSwitch;
  return value;
}

Choices choices_of(std::span<const std::string_view> names,
                   const std::vector<std::string>& labels) {
  Choices choices(names.size());
  for (std::size_t i = 0; i < names.size(); ++i)
    choices[i] = {std::string(names[i]), i < labels.size() ? labels[i] : ""};
  return choices;
}

}  // namespace tensio
