#include "pipeline/pipeline.h"

#include "common/errors.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

PipelineSettings checked(PipelineSettings settings) {
  if (settings.dose.programme) check_heat_steps(settings.heat, *settings.dose.programme);
  settings.tracker.thermometer.from_thermostat = settings.heat.is_wanted();
  return settings;
}

bool needs_a_relay(const DoseStep& step) {
  return step.pictures > 0 && step.trigger == Trigger::kRelay;
}

}  // namespace

Pipeline::Pipeline(const Input& input, const PipelineSettings& settings, const Clock& clock,
                   EventSink sink, NoticeSink notify)
    : settings_(checked(settings)),
      sink_(std::move(sink)),
      notify_(std::move(notify)),
      tracker_(settings_.tracker, input, clock,
               [this](const v1::Event& event) { take_from_tracker(event); }),
      rack_(settings.rack != nullptr ? *settings.rack : own_rack_) {
  // The rheometer follows the doser, and has no use for the thermostat's own events.
  const auto publish = [this](const v1::Event& event) {
    event.has_dose() ? pass_on(event) : sink_(event);
  };
  rack_.join({settings_.dose, settings_.heat, clock, settings_.concurrent, publish, notify_,
              settings_.asked_s});
  has_the_devices_ = true;
  if (settings.dose.is_wanted()) doser_ = rack_.doser();
  if (settings.heat.is_wanted()) thermostat_ = rack_.thermostat();
  if (thermostat_ && !thermostat_->has_a_relay() &&
      std::ranges::any_of(settings.dose.programme.value_or(Programme{}), needs_a_relay)) {
    release_devices();
    throw UserError(
        "the programme triggers by a relay, and only --thermostat-model arduino has one");
  }
}

RunSummary Pipeline::run(FrameSource& source, const AfterFrame& after_frame) {
  begin_run();
  while (std::optional<Frame> frame = tracker_.next_frame(source)) {
    const Measurement result = measure(*frame);
    if (after_frame && !after_frame(*frame, result)) break;
  }
  return end_run();
}

void Pipeline::begin_run() {
  tracker_.begin_run();
  last_tension_frame_.reset();
  {
    const std::scoped_lock lock(order_mutex_);

    if (settings_.rheometer && settings_.concurrent) {
      rheometer_thread_.emplace(*settings_.rheometer, sink_, notify_);
    } else if (settings_.rheometer) {
      rheometer_.emplace(*settings_.rheometer, sink_);
    }
  }
  if (has_the_devices_) rack_.begin_run();
}

Measurement Pipeline::measure(Frame& frame) {
  if (doser_ || thermostat_) rack_.watch();
  if (doser_ && frame.time_s) frame.surface_age_s = doser_->surface_age_s(*frame.time_s);
  if (thermostat_) thermostat_->stamp(frame);
  Measurement result = tracker_.measure(frame);
  if (thermostat_) thermostat_->offer_picture(frame);
  return result;
}

bool Pipeline::release_devices() {
  if (std::exchange(has_the_devices_, false) && &rack_ != &own_rack_) rack_.leave();
  return own_rack_.close();
}

RunSummary Pipeline::end_run(const std::string& fault) {
  release_devices();
  RunSummary summary = tracker_.summary();
  if (!fault.empty()) summary.fault = fault;
  v1::Event end = summary.end_event();
  if (const auto cut_short = doser_ ? doser_->programme_end().cut_short : std::nullopt)
    end.mutable_end()->set_cut_short(valid_utf8(cut_short->text()));
  take_from_tracker(end);
  if (rheometer_thread_) rheometer_thread_->wait_until_published();
  return summary;
}

void Pipeline::take_from_tracker(const v1::Event& event) {
  if (event.has_settings()) return take_settings(event);
  pass_on(event);
  if (event.sample().has_tension_mn_per_m()) last_tension_frame_ = event.sample().frame();
  if (doser_ && event.has_sample()) rack_.feed(event.sample());
}

void Pipeline::take_settings(v1::Event event) {
  const std::string replaced =
      replaced_settings(std::exchange(last_settings_, event.settings()), event.settings());
  std::optional<Diagnostic> notice;
  if (last_tension_frame_ && !replaced.empty())
    notice.emplace(Notice::kOlderSettings, *std::exchange(last_tension_frame_, std::nullopt) + 1,
                   replaced);
  event.mutable_settings()->set_programme(settings_.dose.programme_text);
  pass_on(event, notice);
}

void Pipeline::pass_on(const v1::Event& event, const std::optional<Diagnostic>& notice) {
  const std::scoped_lock lock(order_mutex_);
  if (rheometer_thread_) return rheometer_thread_->pass_on(event, notice);
  if (rheometer_ && closes_a_burst(event)) rheometer_->handle(event);
  sink_(event);
  if (notice) notify_(*notice);
  if (rheometer_ && !closes_a_burst(event)) rheometer_->handle(event);
}

}  // namespace tensio
