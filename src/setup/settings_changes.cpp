#include "setup/settings_changes.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <set>

#include <fmt/format.h>

#include "common/option.h"
#include "common/text.h"
#include "setup/measure_options.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

std::string changes_in(const v1::Settings& shown, const v1::Settings& other, bool only_moving) {
  std::set<std::string> keys;
  for (const v1::Settings* settings : {&shown, &other}) {
    for (const auto& entry : settings->values()) keys.insert(entry.first);
  }
  std::string text;
  for (const std::string& key : keys) {
    const std::string value = setting_in(shown, key);
    if (value == setting_in(other, key) &&
        (key != kCalibrationKey || shown.calibration() == other.calibration()))
      continue;
    // A newer release may have recorded an option that this one lacks.
    const Option* known = find_option(measure_definitions(), key);
    const Option option = known != nullptr ? *known : Option{.role = {key}};
    if (only_moving && !option.has(kMovesResults)) continue;
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", option.role.label,
                        value.empty() ? "not given" : without_folders(value));
    if (to_number(value) && !option.value.unit.empty()) text += ' ' + option.value.unit;
  }
  return text;
}

}  // namespace

std::string setting_in(const v1::Settings& settings, const std::string& key) {
  const auto found = settings.values().find(key);
  return found != settings.values().end() ? found->second : "";
}

std::string changes_between(const v1::Settings& before, const v1::Settings& after) {
  return changes_in(after, before, false);
}

std::string replaced_settings(const v1::Settings& before, const v1::Settings& after) {
  return changes_in(before, after, true);
}

std::string without_folders(const std::string& source) {
  const bool is_a_file = !source.starts_with("/dev/") && source.find(':') == std::string::npos &&
                         source.find(" ! ") == std::string::npos;
  const std::string name =
      std::filesystem::path(source.substr(0, source.find_last_not_of('/') + 1)).filename();
  return is_a_file && !name.empty() ? name : source;
}

}  // namespace tensio
