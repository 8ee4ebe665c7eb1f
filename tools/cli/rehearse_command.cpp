// The pipeline of `serve --program` on the virtual rig, as fast as frames can be drawn.
#include <memory>

#include <fmt/core.h>

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/report_file.h"
#include "cli/rig_options.h"
#include "common/errors.h"
#include "common/log.h"
#include "pipeline/pipeline.h"
#include "report/picture_choice.h"
#include "rig/rig_devices.h"

namespace tensio {
namespace {

// A programme waits for its drop, and a virtual one that is not there by then will never be.
constexpr double kLongestWaitS = 5;

struct RehearseArguments {
  RigSettings rig;
  DoseSettings dose;
  OutputSettings output;
  ReportFile report;
};

class Rehearsal {
 public:
  explicit Rehearsal(RehearseArguments& settings)
      : settings_(settings),
        output_(settings.output, "sample"),
        rig_(settings.rig, clock_),
        pipeline_(
            rig_.input(), pipeline_settings(), clock_,
            [this](const v1::Event& event) { show(event); },
            [this](const Diagnostic& notice) { notify(notice); }) {
    if (Report* report = settings.report.open()) digest_ = &report->begin_run(kRigName);
  }

  ExitStatus run() {
    pipeline_.run(
        *rig_.input().open_virtual(),
        [this](const Frame& frame, const Measurement& result) { return goes_on(frame, result); });
    output_.end_run();
    show_status("");
    if (digest_ != nullptr) digest_->pictures = pictures_.chosen();
    settings_.report.write();

    const bool for_people = settings_.output.format == Format::kTable;
    fmt::print(for_people ? stdout : stderr, "{}", beside_the_truth(bursts_, settings_.rig));
    return pipeline_.doser()->state().fault ? kNothingMeasured : kMeasured;
  }

 private:
  [[nodiscard]] PipelineSettings pipeline_settings() const {
    PipelineSettings pipeline{.tracker = rig_.tracker_settings(), .dose = settings_.dose};
    pipeline.rheometer->running_estimates = settings_.output.format == Format::kJsonLines;
    pipeline.dose.virtual_pump = rig_.pump();
    return pipeline;
  }

  bool goes_on(const Frame& frame, const Measurement& result) {
    if (digest_ != nullptr) pictures_.offer(frame, pipeline_.tracker().last_fit(), result);
    const double time_s = *frame.time_s;
    const DoseState state = pipeline_.doser()->state();
    if (state.activity == DoseActivity::kWaiting && time_s > kLongestWaitS) {
      pipeline_.doser()->stop({StopCause::kNoDropCame, pipeline_.tracker().summary().first_reason});
      return false;
    }
    if (progress_.due()) {
      output_.flush();
      progress_.show(frame.index, time_s / (time_s + state.remaining_s.value_or(INFINITY)));
    }
    return state.activity != DoseActivity::kDone && state.activity != DoseActivity::kStopped;
  }

  // The clock is virtual, and a drive must not take a rehearsal's rate for a command.
  void show(v1::Event event) {
    if (event.has_sample()) event.mutable_sample()->clear_arrival_unix_s();
    if (event.has_dose()) event.mutable_dose()->clear_valid_until_unix_s();
    if (digest_ != nullptr) digest_->add(event);
    if (event.has_modulus() && !event.modulus().provisional()) bursts_.push_back(event.modulus());
    output_.write_result(event);
  }

  void notify(const Diagnostic& notice) {
    const double time_s = rig_.rig().time_s();
    log_line(fmt::format("at {:.1f} s: {}", time_s, notice.text()));
    v1::Event event;
    event.mutable_notice()->set_time_s(time_s);
    event.mutable_notice()->set_text(notice.text());
    if (digest_ != nullptr) digest_->add(event);
  }

  RehearseArguments& settings_;
  Output output_;
  Progress progress_;
  RunDigest* digest_ = nullptr;
  PictureChoice pictures_;
  std::vector<v1::Modulus> bursts_;
  VirtualClock clock_;
  RigDevices rig_;
  Pipeline pipeline_;
};

ExitStatus rehearse(RehearseArguments& settings, const std::string& path) {
  read_programme(path, settings.dose);
  if (settings.rig.equilibrium_modulus_mn_per_m > settings.rig.limit_modulus_mn_per_m)
    throw UserError("--equilibrium-modulus (by default 15) cannot be above --modulus");
  settings.rig.starts_empty = settings.dose.programme->front().kind == DoseStep::Kind::kGrow;
  return Rehearsal(settings).run();
}

}  // namespace

Command rehearse_command() {
  const auto settings = std::make_shared<RehearseArguments>();
  Options options = rig_options(settings->rig);
  append(options, limit_options(settings->dose.limits));
  append(options, output_options(settings->output));
  options.push_back(settings->report.option());
  return {"rehearse",
          "Try a pump's programme on a virtual rig, faster than real time",
          {"PROGRAM", "A TOML file of steps", 1, 1},
          options,
          [settings](const Words& words) { return rehearse(*settings, words.front()); }};
}

}  // namespace tensio
