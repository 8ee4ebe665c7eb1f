#include "pipeline/pipeline.h"

namespace tensio {

Pipeline::Pipeline(const Input& input, const PipelineSettings& settings, const Clock& clock,
                   EventSink sink, NoticeSink notify)
    : settings_(settings),
      sink_(std::move(sink)),
      notify_(std::move(notify)),
      tracker_(settings.tracker, input, clock,
               [this](const v1::Event& event) { take_from_tracker(event); }) {
  if (!settings.dose.is_wanted()) return;
  doser_.emplace(
      settings.dose, open_pump(settings.dose), clock,
      [this](const v1::Event& event) { pass_on(event); }, notify_);
  // A virtual pump answers at once, and its time stands still between frames.
  if (settings.concurrent && !settings.dose.virtual_pump) doser_thread_.emplace(*doser_);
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
  const std::scoped_lock lock(order_mutex_);
  said_behind_ = false;
  if (!settings_.rheometer) return;
  if (settings_.concurrent) {
    rheometer_thread_.emplace(*settings_.rheometer, sink_, notify_);
  } else {
    rheometer_.emplace(*settings_.rheometer, sink_);
  }
}

Measurement Pipeline::measure(Frame& frame) {
  if (doser_ && !doser_thread_) doser_->watch();
  return tracker_.measure(frame);
}

RunSummary Pipeline::end_run(const std::string& fault) {
  doser_thread_.reset();
  if (doser_) doser_->finish();
  RunSummary summary = tracker_.summary();
  if (!fault.empty()) summary.fault = fault;
  take_from_tracker(summary.end_event());
  return summary;
}

void Pipeline::take_from_tracker(const v1::Event& event) {
  if (closes_a_burst(event)) return close_burst(event);
  pass_on(event);
  if (doser_thread_) return doser_thread_->feed(event.sample());
  if (doser_) doser_->take(event.sample());
}

void Pipeline::close_burst(const v1::Event& cause) {
  if (rheometer_) rheometer_->handle(cause);
  if (rheometer_thread_ && rheometer_thread_->feed(cause)) rheometer_thread_->catch_up();
  v1::Event whole = cause;
  if (whole.has_settings()) whole.mutable_settings()->set_programme(settings_.dose.programme_text);
  sink_(whole);
}

void Pipeline::pass_on(const v1::Event& event) {
  const std::scoped_lock lock(order_mutex_);
  sink_(event);
  if (rheometer_) rheometer_->handle(event);
  // A recording waits for the rheometer, so that its numbers do not depend on the machine.
  while (rheometer_thread_ && !rheometer_thread_->feed(event)) {
    if (event.sample().has_arrival_unix_s()) {
      if (!std::exchange(said_behind_, true))
        notify_({Notice::kRheometerBehind, event.sample().frame()});
      return;
    }
    rheometer_thread_->catch_up();
  }
}

}  // namespace tensio
