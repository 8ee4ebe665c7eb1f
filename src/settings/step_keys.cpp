#include "settings/step_keys.h"

#include <array>

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "control/programme.h"

namespace tensio {
namespace {

using Type = OptionValue::Type;
using Range = std::array<double, 2>;

constexpr Range kSeconds = {0.1, 1e7};
constexpr Range kFrequency = {1e-5, kFastestStepHz};
constexpr Range kAmplitude = {kLeastAmplitude, 0.5};
constexpr Range kSize = {1e-3, 1e5};
constexpr Range kCelsius = {kColdestC, kHottestC};

Option number_key(const char* name, const char* label, const char* unit, Range range,
                  Type type = Type::kNumber) {
  return {.name = name, .value = {.type = type, .unit = unit, .range = range}, .role = {label}};
}

Option count_key(const char* name, const char* label, Range range) {
  return number_key(name, label, "", range, Type::kInteger);
}

Option share_key(const char* name, const char* label, Range range, Type type = Type::kNumber) {
  Option key = number_key(name, label, "% of area", range, type);
  key.help = "it is a share of the area, so 5 % is 0.05";
  key.role.traits = kIsShare;
  return key;
}

Option frequency_key(const char* name, const char* label, Type type = Type::kNumber) {
  Option key = number_key(name, label, "Hz", kFrequency, type);
  key.help = "no syringe pump follows faster";
  return key;
}

Option choice_key(const char* name, const char* label, Choices choices, Type type = Type::kChoice) {
  return {.name = name, .value = {.type = type, .choices = std::move(choices)}, .role = {label}};
}

Option by_default(Option key, double value) {
  key.value.fallback = fmt::format("{:g}", value);
  return key;
}

}  // namespace

const Options& step_keys() {
  const DoseStep usual;
  static const Options keys = {
      number_key("seconds", "length", "s", kSeconds),
      number_key("max_seconds", "longest wait", "s", kSeconds),
      by_default(number_key("window_seconds", "judged over", "s", {1, 1e6}), usual.window_s),
      by_default(number_key("rest_seconds", "rest after each", "s", {0, kSeconds[1]}), 0),
      number_key("period_seconds", "period", "s", {1 / kFrequency[1], 1 / kFrequency[0]}),
      choice_key("quantity", "keeping", choices_of(kHeldNames)),
      number_key("area_mm2", "area", "mm²", kSize),
      number_key("volume_mm3", "volume", "mm³", kSize),
      number_key("tension_mn_per_m", "tension", "mN/m", kSize),
      number_key("worthington", "Worthington number", "", {0.1, 0.85}),
      by_default(number_key("rate_ul_s", "rate", "µL/s", {1e-3, 1e3}), usual.rate_ul_per_s),
      count_key("drops", "drops to shed", {1, 1000}),
      number_key("max_volume_ul", "shed within", "µL", kSize),
      by_default(number_key("drift_mn_per_m_min", "drift under", "mN/m a min", {1e-4, 1e3}),
                 usual.drift_mn_per_m_per_min),
      choice_key("skin_reference", "a skin's reference", {{"true", "At its end"}}, Type::kSwitch),
      frequency_key("frequency_hz", "frequency"),
      frequency_key("frequencies_hz", "frequencies", Type::kNumbers),
      frequency_key("from_hz", "first frequency"),
      frequency_key("to_hz", "last frequency"),
      share_key("amplitude", "amplitude", kAmplitude),
      share_key("amplitudes", "amplitudes", kAmplitude, Type::kNumbers),
      share_key("from_amplitude", "first amplitude", kAmplitude),
      share_key("to_amplitude", "last amplitude", kAmplitude),
      share_key("change", "change", {-0.8, 4}),
      count_key("points", "points", {2, kMostInASweep}),
      count_key("cycles", "cycles", {1, 1e6}),
      count_key("times", "times", {1, kMostSteps}),
      number_key("celsius", "temperature", "°C", kCelsius),
      number_key("temperatures_c", "temperatures", "°C", kCelsius, Type::kNumbers),
      number_key("from_c", "first temperature", "°C", kCelsius),
      number_key("to_c", "last temperature", "°C", kCelsius),
      number_key("within_k", "steady within", "K", {0.01, 100}),
      number_key("drift_k_per_min", "drift under", "K a min", {1e-4, 1e3}),
      count_key("pictures", "pictures", {0, 1000}),
      number_key("picture_seconds", "between pictures", "s", {0.5, 1e5}),
      choice_key("trigger", "trigger", {{"software"}, {"relay"}})};
  return keys;
}

}  // namespace tensio
