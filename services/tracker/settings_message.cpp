#include "tracker/settings_message.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/errors.h"

namespace tensio {
namespace {

const Option* find_option(const Options& options, const std::string& key) {
  const auto found = std::ranges::find_if(
      options, [&](const Option& option) { return setting_key(option.name) == key; });
  return found != options.end() ? &*found : nullptr;
}

}  // namespace

v1::Settings message_of(const TrackerSettings& settings) {
  v1::Settings message;
  for (const auto& [key, value] : settings.given)
    (*message.mutable_values())[key] = valid_utf8(value);
  message.set_calibration(valid_utf8(settings.calibration_text));
  return message;
}

TrackerSettings settings_of(const v1::Settings& message, bool frames_have_temperatures) {
  TrackerSettings settings;
  settings.frames_have_temperatures = frames_have_temperatures;
  Options options = measure_options(settings);
  append(options, source_options(settings));
  for (const auto& [key, value] : message.values()) {
    const Option* option = find_option(options, key);
    if (option == nullptr) throw UserError(fmt::format("this tensio has no setting '{}'", key));
    if (value.empty()) continue;
    try {
      // The file's text has come along, so its name is never opened.
      if (key == "calibration") {
        set_calibration(settings, value, message.calibration());
      } else {
        option->set(value);
      }
    } catch (const UserError& error) {
      throw UserError(fmt::format("{} {}", key, error.what()));
    }
  }
  return settings;
}

v1::Settings overlaid(v1::Settings beneath, const v1::Settings& over) {
  TrackerSettings unused;
  const Options options = measure_options(unused);
  auto& values = *beneath.mutable_values();
  const auto is_set_over = [&](const std::string& name) {
    const auto found = over.values().find(setting_key(name));
    return found != over.values().end() && !found->second.empty();
  };
  for (const Option& option : options) {
    for (const std::string& other : option.excludes) {
      if (is_set_over(option.name) && is_set_over(other)) {
        throw UserError(fmt::format("{} and {} say the same thing in two ways; give one",
                                    setting_key(option.name), setting_key(other)));
      }
      if (is_set_over(option.name)) values[setting_key(other)] = "";
      if (is_set_over(other)) values[setting_key(option.name)] = "";
    }
  }
  for (const auto& [key, value] : over.values()) values[key] = value;
  if (over.values().contains("calibration")) beneath.set_calibration(over.calibration());
  return beneath;
}

v1::Settings completed(const v1::Settings& message, bool frames_have_temperatures) {
  const TrackerSettings settings = settings_of(message, frames_have_temperatures);
  v1::Settings whole = message_of(settings);
  if (const auto delta_rho = resolve(settings).delta_rho_kg_per_m3)
    whole.set_delta_rho_kg_per_m3(*delta_rho);
  if (const auto viscosity = viscosity_difference_mpa_s(settings))
    whole.set_viscosity_mpa_s(*viscosity);
  return whole;
}

bool says_the_same(const v1::Settings& a, const v1::Settings& b) {
  using Values = std::map<std::string, std::string>;
  return a.calibration() == b.calibration() && Values(a.values().begin(), a.values().end()) ==
                                                   Values(b.values().begin(), b.values().end());
}

void check_changeable(const v1::Settings& changes) {
  TrackerSettings unused;
  const Options options = measure_options(unused);
  for (const auto& entry : changes.values()) {
    if (find_option(options, entry.first) != nullptr) continue;
    std::vector<std::string> keys;
    for (const Option& option : options) keys.push_back(setting_key(option.name));
    throw UserError(fmt::format("'{}' is not a setting that can change during a run; those are {}",
                                entry.first, fmt::join(keys, ", ")));
  }
}

}  // namespace tensio
