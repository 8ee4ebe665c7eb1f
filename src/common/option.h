// A setting that a user can give as text. The command line and settings files share these, and so
// share their names, limits and error messages.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <string>
#include <vector>

#include "common/text.h"

namespace tensio {

struct Option {
  std::string name;        // without dashes in front
  std::string value_name;  // empty for a switch
  std::string help;
  std::function<void(const std::string&)> set;  // throws UserError
  std::vector<std::string> excludes;            // options that say the same thing another way
};

using Options = std::vector<Option>;

// `target` is a double or an optional one, and has to outlive the option.
template <typename Target>
auto number_into(Target& target, double least, double most, double factor = 1) {
  return [&target, least, most, factor](const std::string& text) {
    target = factor * parse_number(text, least, most);
  };
}

template <typename Target>
auto integer_into(Target& target, int least, int most) {
  return [&target, least, most](const std::string& text) {
    target = parse_integer(text, least, most);
  };
}

template <typename Target>
auto text_into(Target& target) {
  return [&target](const std::string& text) { target = text; };
}

inline auto switch_into(bool& target) {
  return [&target](const std::string& text) {
    constexpr std::array<std::string_view, 2> kTruths = {"false", "true"};
    target = parse_choice(text, kTruths) == 1;
  };
}

// As in files and messages: "needle_mm".
inline std::string setting_key(std::string_view name) {
  std::string key = lower_case(name);
  std::ranges::replace(key, '-', '_');
  return key;
}

inline void append(Options& options, const Options& more) {
  options.insert(options.end(), more.begin(), more.end());
}

}  // namespace tensio
