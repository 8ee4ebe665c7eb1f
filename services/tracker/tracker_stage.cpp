#include "tracker/tracker_stage.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "common/version.h"
#include "setup/settings_message.h"
#include "tracker/camera_event.h"
#include "tracker/sample_event.h"

namespace tensio {

void RunSummary::count(const v1::Sample& sample) {
  ++frames;
  lost += sample.frames_lost();
  if (sample.reason().empty()) ++measured;
  if (first_reason.empty()) first_reason = sample.reason();
}

v1::Event RunSummary::end_event() const {
  v1::Event event;
  event.mutable_end()->set_frames(frames);
  event.mutable_end()->set_reason(valid_utf8(fault));
  return event;
}

TrackerStage::TrackerStage(const TrackerSettings& settings, const Input& input, const Clock& clock,
                           EventSink sink)
    : source_(input.public_name()),
      clock_(clock),
      sink_(std::move(sink)),
      thermometer_(settings.thermometer, input, clock),
      runner_(std::make_unique<MethodRunner>(resolve(settings))),
      given_(message_of(settings)),
      has_temperatures_(settings.thermometer.covers_every_frame() ||
                        input.kind == Input::Kind::kRunFile) {}

void TrackerStage::begin_run() {
  summary_ = {};
  changed_ = true;
}

std::optional<Frame> TrackerStage::next_frame(FrameSource& source) {
  try {
    return source.next();
  } catch (const UserError& error) {
    summary_.fault = error.what();
    return std::nullopt;
  }
}

v1::Settings TrackerStage::change(const v1::Settings& changes) {
  check_changeable(changes);
  const std::scoped_lock lock(mutex_);
  const v1::Settings given = overlaid(given_, changes);
  v1::Settings all = completed(overlaid(recorded_, given), has_temperatures_);
  if (!says_the_same(given, given_)) changed_ = true;
  given_ = given;
  return all;
}

void TrackerStage::take_up_settings(std::string_view recorded_bytes) {
  v1::Event event;
  v1::Settings& settings = *event.mutable_settings();
  {
    const std::scoped_lock lock(mutex_);
    changed_ = false;
    recorded_bytes_ = recorded_bytes;
    if (!parse_quietly(recorded_bytes, recorded_))
      throw UserError("its settings are damaged").in_file(source_);
    settings = completed(overlaid(recorded_, given_), has_temperatures_);
  }
  settings_ = settings_of(settings, has_temperatures_);
  runner_ = std::make_unique<MethodRunner>(resolve(settings_));
  settings.set_unix_s(clock_.unix_s());
  settings.set_program(program_version());
  settings.set_source(source_);
  settings_bytes_ = settings.SerializeAsString();
  sink_(event);
}

Measurement TrackerStage::measure_picture(const Frame& frame) {
  const bool lacks_temperature = frame.needs_temperature && !frame.temperature_c;
  const std::optional<double> celsius =
      frame.temperature_c || lacks_temperature ? frame.temperature_c : settings_.temperature_c;
  if (frame.temperature_c || lacks_temperature || !frame.settings.empty())
    runner_->set_densities(delta_rho_at(settings_, celsius),
                           ambient_density_at(settings_, celsius));
  Measurement result = runner_->measure(frame.image, frame.time_s);
  result.temperature_c = celsius;
  result.warnings.add(Warning::kNoTemperature, lacks_temperature);
  return result;
}

Measurement TrackerStage::measure(Frame& frame) {
  thermometer_.stamp(frame);
  if (changed_ || frame.settings != recorded_bytes_) take_up_settings(frame.settings);
  if (frame.new_scene) forget_drop();
  if (frame.new_scene && frame.time_s) {
    event_.mutable_seek()->set_frame(frame.index);
    event_.mutable_seek()->set_time_s(*frame.time_s);
    sink_(event_);
  }
  Measurement measurement = frame.fault.empty() ? measure_picture(frame) : Measurement{};
  fill_sample(frame, measurement, *event_.mutable_sample());
  sink_(event_);
  summary_.count(event_.sample());
  if (frame.fault.empty() && runner_->tracker().camera_changed())
    sink_(camera_event(frame, runner_->tracker()));
  if (!frame.fault.empty() && summary_.fault.empty())
    summary_.fault = fmt::format("{}: {}", frame.source, frame.fault);
  return measurement;
}

}  // namespace tensio
