// The pipeline of `serve --program` on the virtual rig, as fast as frames can be drawn.
#include <memory>

#include <fmt/format.h>

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/report_file.h"
#include "cli/rig_options.h"
#include "cli/runs/record_file.h"
#include "common/errors.h"
#include "common/log.h"
#include "pipeline/pipeline.h"
#include "report/picture_choice.h"
#include "rig/rig_devices.h"

namespace tensio {
namespace {

// A programme waits for its drop, and a virtual one that is not there by then will never be.
constexpr double kLongestWaitS = 5;

// While only the furnace is at work, a frame in this many of its readings is enough.
constexpr int kReadingsToAFrame = 20;
constexpr double kReadingS = 0.5;
constexpr double kMostFurnaceC = 1000;

struct RehearseArguments {
  RigSettings rig;
  DoseSettings dose;
  HeatSettings heat{.most_c = kMostFurnaceC};
  OutputSettings output{Format::kSummary};
  ReportFile report;
  RecordFile record;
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
    settings.record.open();
  }

  ExitStatus run() {
    pipeline_.run(
        *rig_.input().open_own({}),
        [this](const Frame& frame, const Measurement& result) { return goes_on(frame, result); });
    output_.end_run();
    show_status("");
    if (digest_ != nullptr) digest_->pictures = pictures_.chosen();
    settings_.record.close();
    settings_.report.write();

    const bool for_people = settings_.output.is_for_people();
    fmt::print(for_people ? stdout : stderr, "{}{}", beside_the_truth(bursts_, settings_.rig),
               beside_the_truth(thermal_, settings_.rig));
    return doser_->state().fault ? kNothingMeasured : kMeasured;
  }

 private:
  [[nodiscard]] PipelineSettings pipeline_settings() {
    PipelineSettings pipeline{
        .tracker = rig_.tracker_settings(), .dose = settings_.dose, .heat = settings_.heat};
    pipeline.rheometer->running_estimates = settings_.output.format == Format::kJsonLines;
    pipeline.dose.virtual_pump = rig_.pump();
    if (std::ranges::any_of(*settings_.dose.programme, &DoseStep::uses_the_thermostat))
      pipeline.heat.virtual_thermostat = rig_.heater();
    return pipeline;
  }

  bool goes_on(const Frame& frame, const Measurement& result) {
    if (digest_ != nullptr) pictures_.offer(frame, pipeline_.tracker().last_fit(), result);
    const double time_s = *frame.time_s;
    const DoseState state = doser_->state();
    if (state.activity != DoseActivity::kWaiting) waiting_since_s_ = time_s;
    if (time_s > waiting_since_s_ + kLongestWaitS) {
      doser_->stop(Diagnostic(StopCause::kNoDropCame, pipeline_.tracker().summary().first_reason));
      return false;
    }
    if (progress_.due()) {
      output_.flush();
      progress_.show(frame.index, time_s / (time_s + state.remaining_s.value_or(INFINITY)));
    }
    if (state.activity == DoseActivity::kTempering &&
        !(*settings_.dose.programme)[state.step - 1].uses_the_pump())
      wait_for_the_furnace();
    return state.activity != DoseActivity::kDone && state.activity != DoseActivity::kStopped;
  }

  void wait_for_the_furnace() {
    ThermostatStage& thermostat = *pipeline_.rack().thermostat();
    for (int i = 0; i < kReadingsToAFrame && !thermostat.state().is_steady; ++i) {
      rig_.skip_frames(kReadingS);
      thermostat.watch();
    }
  }

  // The clock is virtual, and a drive must not take a rehearsal's rate for a command.
  void show(v1::Event event) {
    if (event.has_sample()) event.mutable_sample()->clear_arrival_unix_s();
    if (event.has_dose()) event.mutable_dose()->clear_valid_until_unix_s();
    if (digest_ != nullptr) digest_->add(event);
    settings_.record.add(event);
    if (event.has_thermal()) thermal_ = event.thermal();
    if (event.has_modulus() && !event.modulus().provisional()) bursts_.push_back(event.modulus());
    output_.write_result(event);
  }

  void notify(const Diagnostic& notice) {
    const double time_s = clock_.steady_s();
    log_line(fmt::format("at {:.1f} s: {}", time_s, notice.text()));
    v1::Event event;
    event.mutable_notice()->set_time_s(time_s);
    event.mutable_notice()->set_text(notice.text());
    if (digest_ != nullptr) digest_->add(event);
    settings_.record.add(event);
  }

  RehearseArguments& settings_;
  Output output_;
  Progress progress_;
  RunDigest* digest_ = nullptr;
  PictureChoice pictures_;
  std::vector<v1::Modulus> bursts_;
  v1::Thermal thermal_;
  double waiting_since_s_ = 0;
  VirtualClock clock_;
  RigDevices rig_;
  Pipeline pipeline_;
  std::shared_ptr<DoserStage> doser_ = pipeline_.rack().doser();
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
  append(options, heating_options(settings->heat));
  append(options, output_options(settings->output));
  options.push_back(settings->report.option());
  append(options, settings->record.options());
  return {"rehearse",
          "Try a programme on a virtual rig, faster than real time",
          {"PROGRAM", "A TOML file of steps", 1, 1},
          options,
          [settings](const Words& words) { return rehearse(*settings, words.front()); }};
}

}  // namespace tensio
