#include "jobs/analysis.h"

#include <atomic>
#include <thread>

#include <fmt/format.h>

#include "capture/inputs.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "events/event_spool.h"
#include "pipeline/pipeline.h"
#include "rheometer/rheometer_stage.h"
#include "tracker/picture_choice.h"

namespace tensio {

namespace {

constexpr std::chrono::milliseconds kPause{100};

struct Job {
  EventSpool spool;
  std::atomic<std::uint64_t> frames = 0;
  std::atomic<double> share = 0;  // stays 0 until the end if the length is not known

  // The summary is valid once the spool is closed.
  RunSummary summary;
  PictureChoice pictures;
  std::exception_ptr error;
};

class Workers {
 public:
  explicit Workers(const Analysis& analysis) : analysis_(analysis), jobs_(analysis.inputs.size()) {
    const int count = std::min(analysis.jobs, static_cast<int>(jobs_.size()));
    source_ = analysis.settings.source;
    source_.threads = std::max(analysis.jobs / count, 1);
    for (int i = 0; i < count; ++i) threads_.emplace_back([this] { work(); });
  }
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  // Stops the workers, since results that cannot be written are not worth measuring.
  ~Workers() {
    is_abandoned_ = std::uncaught_exceptions() > 0;
    for (Job& job : jobs_) job.spool.close();
    started_ = jobs_.size();
    note_written(jobs_.size());
  }

  Job& job(std::size_t index) { return jobs_[index]; }

  void note_written(std::size_t count) {
    written_ = count;
    written_.notify_all();
  }

  void report_progress() const {
    std::uint64_t frames = 0;
    double shares = 0;
    for (const Job& job : jobs_) {
      frames += job.frames;
      shares += job.share;
    }
    analysis_.on_progress(frames, shares / static_cast<double>(jobs_.size()));
  }

 private:
  void work() {
    stop_this_thread_when([this] { return is_abandoned_.load(); });
    // Each input that is ahead of the writer holds some memory and a temporary file.
    const std::size_t most_ahead = 4 * static_cast<std::size_t>(analysis_.jobs);
    for (std::size_t index = started_++; index < jobs_.size(); index = started_++) {
      for (std::size_t written = written_; index > written + most_ahead; written = written_)
        written_.wait(written);
      Job& job = jobs_[index];
      try {
        if (!stop_requested()) measure(analysis_.inputs[index], job);
        job.spool.flush();
      } catch (...) {
        job.error = std::current_exception();
      }
      job.share = 1;
      job.spool.close();
    }
  }

  void measure(const Input& input, Job& job) const {
    std::unique_ptr<FrameSource> source;
    try {
      source = open_source(input, source_);
    } catch (const UserError& error) {
      job.summary.fault = error.what();
      return;
    }
    const RheometerSettings rheometer{.running_estimates = analysis_.running_estimates,
                                      .thermal = false};
    Pipeline pipeline(input, {analysis_.settings, rheometer}, real_clock(),
                      [&](const v1::Event& event) { job.spool.write(event); });
    const TrackerStage& tracker = pipeline.tracker();
    Ticker progress;
    job.summary = pipeline.run(*source, [&](const Frame& frame, const Measurement& result) {
      if (analysis_.overlays != nullptr && frame.fault.empty())
        analysis_.overlays->save(frame, tracker.last_fit(), result);
      if (analysis_.report != nullptr) job.pictures.offer(frame, tracker.last_fit(), result);
      job.frames.store(tracker.summary().frames, std::memory_order_relaxed);
      if (progress.due()) {
        job.share = source->progress().value_or(0);
        job.spool.flush();
      }
      return true;
    });
  }

  const Analysis& analysis_;
  SourceOptions source_;
  std::vector<Job> jobs_;
  std::atomic<std::size_t> started_ = 0;
  std::atomic<std::size_t> written_ = 0;
  std::atomic<bool> is_abandoned_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace

std::string title_of(const Input& input) {
  return input.stills.size() > 1 && input.stills.front() == input.name ? "the pictures"
                                                                       : input.public_name();
}

void run_analysis(const Analysis& analysis) {
  // A name without its temperature is refused before anything is measured.
  for (const Input& input : analysis.inputs) {
    const Thermometer checked({.from_names = analysis.settings.thermometer.from_names}, input,
                              real_clock());
  }
  Workers workers(analysis);
  Ticker progress;
  ThermalStage thermal;  // over all inputs, as each may be one temperature
  for (std::size_t index = 0; index < analysis.inputs.size(); ++index) {
    Job& job = workers.job(index);
    const Input& input = analysis.inputs[index];
    RunDigest* digest =
        analysis.report != nullptr ? &analysis.report->begin_run(title_of(input)) : nullptr;
    const EventSink take = [&](const v1::Event& event) {
      if (digest != nullptr) digest->add(event);
      thermal.handle(event);
      analysis.on_event(event);
    };
    while (job.spool.read(take, kPause)) {
      if (!progress.due()) continue;
      analysis.on_pause();
      workers.report_progress();
    }
    analysis.on_pause();
    if (job.error) std::rethrow_exception(job.error);
    if (digest != nullptr) {
      digest->add(job.summary.end_event());
      digest->pictures = std::exchange(job.pictures, {}).chosen();
      if (input.stills.empty() && input.is_file()) analysis.report->add_input_file(input.name);
      for (const std::filesystem::path& still : input.stills)
        analysis.report->add_input_file(still);
    }
    workers.note_written(index + 1);
    if (job.summary.frames > 0 || !stop_requested()) analysis.on_done(input, job.summary);
  }
  thermal.finish([&](const v1::Event& event) {
    if (analysis.report != nullptr) analysis.report->thermal = event.thermal();
    analysis.on_event(event);
  });
  analysis.on_pause();
}

}  // namespace tensio
