#include "tracker/tracker_stage.h"

#include <fmt/core.h>

#include "common/clocks.h"
#include "common/errors.h"
#include "common/text.h"
#include "common/version.h"
#include "tracker/sample_event.h"
#include "tracker/settings_message.h"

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

TrackerStage::TrackerStage(const TrackerSettings& settings, std::string source, EventSink sink)
    : source_(std::move(source)),
      sink_(std::move(sink)),
      tracker_(std::make_unique<DropTracker>(resolve(settings))),
      given_(message_of(settings)) {}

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
  v1::Settings all = completed(overlaid(recorded_, given));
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
      throw UserError(fmt::format("{}: its settings are damaged", source_));
    settings = completed(overlaid(recorded_, given_));
  }
  tracker_ = std::make_unique<DropTracker>(resolve(settings_of(settings)));
  settings.set_unix_s(unix_now_s());
  settings.set_program(program_version());
  settings.set_source(source_);
  settings_bytes_ = settings.SerializeAsString();
  sink_(event);
}

Measurement TrackerStage::measure(const Frame& frame) {
  if (changed_ || frame.settings != recorded_bytes_) take_up_settings(frame.settings);
  if (frame.new_scene) tracker_->reset();
  if (frame.new_scene && frame.time_s) {
    event_.mutable_seek()->set_frame(frame.index);
    event_.mutable_seek()->set_time_s(*frame.time_s);
    sink_(event_);
  }
  const Measurement measurement =
      frame.fault.empty() ? tracker_->measure(frame.image) : Measurement{};
  fill_sample(frame, measurement, *event_.mutable_sample());
  sink_(event_);
  summary_.count(event_.sample());
  if (!frame.fault.empty() && summary_.fault.empty())
    summary_.fault = fmt::format("{}: {}", frame.source, frame.fault);
  return measurement;
}

}  // namespace tensio
