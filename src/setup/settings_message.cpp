#include "setup/settings_message.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "setup/measure_options.h"

namespace tensio {

OptionTexts texts_of(const v1::Settings& message) {
  return {message.values().begin(), message.values().end()};
}

void set_options_in(const v1::Settings& message, const Options& options) {
  for (const auto& [key, value] : message.values()) {
    if (const Option* option = find_option(options, key); option != nullptr && !value.empty())
      set_option(*option, value, key);
  }
}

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
    if (option == nullptr || option->role.label.empty())
      throw UserError(ErrorCode::kUnknownOption, "this tensio has no setting '{}'", key);
    if (value.empty()) continue;
    // The file's text has come along, so its name is never opened.
    if (key == kCalibrationKey) {
      set_calibration(settings, value, message.calibration());
    } else {
      set_option(*option, value, key);
    }
  }
  return settings;
}

v1::Settings overlaid(v1::Settings beneath, const v1::Settings& over) {
  OptionTexts texts = texts_of(beneath);
  overlay(texts, texts_of(over), measure_definitions());
  for (const auto& [key, text] : texts) (*beneath.mutable_values())[key] = text;
  if (over.values().contains(kCalibrationKey)) beneath.set_calibration(over.calibration());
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
  return a.calibration() == b.calibration() && texts_of(a) == texts_of(b);
}

void check_changeable(const v1::Settings& changes) {
  const Options& options = measure_definitions();
  for (const auto& entry : changes.values()) {
    if (find_option(options, entry.first) != nullptr) continue;
    std::vector<std::string> keys;
    for (const Option& option : options) keys.push_back(option.key());
    throw UserError(ErrorCode::kUnknownOption,
                    "'{}' is not a setting that can change during a run; those are {}", entry.first,
                    listed(keys));
  }
}

}  // namespace tensio
