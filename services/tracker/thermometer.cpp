#include "tracker/thermometer.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {

Thermometer::Thermometer(ThermometerSettings settings, const Input& input, const Clock& clock)
    : settings_(std::move(settings)), clock_(clock) {
  if (!settings_.from_names) return;
  if (input.stills.empty())
    by_source_[input.public_name()] = temperature_in_name(input.public_name());
  for (const std::filesystem::path& still : input.stills) {
    const std::string name = valid_utf8(still.string());
    by_source_[name] = temperature_in_name(name);
  }
}

void Thermometer::report(double celsius, double valid_s) {
  if (settings_.from_thermostat) throw UserError("the temperatures come from the thermostat");
  if (settings_.covers_every_frame())
    throw UserError("the temperatures come from a table or the files' names");
  if (!(celsius >= kColdestC && celsius <= kHottestC && valid_s > 0))
    throw UserError("a temperature has to be from {} to {} °C, and hold for some time", kColdestC,
                    kHottestC);
  const std::scoped_lock lock(mutex_);
  live_c_ = celsius;
  live_until_s_ = clock_.steady_s() + valid_s;
}

void Thermometer::stamp(Frame& frame) {
  const std::scoped_lock lock(mutex_);
  if (settings_.table) {
    frame.temperature_c = settings_.table->celsius_of(frame);
  } else if (const auto named = by_source_.find(frame.source); named != by_source_.end()) {
    frame.temperature_c = named->second;
  } else if (live_c_) {
    frame.temperature_c = clock_.steady_s() < live_until_s_ ? live_c_ : std::nullopt;
  }
  frame.needs_temperature |= settings_.covers_every_frame() || live_c_;
}

}  // namespace tensio
