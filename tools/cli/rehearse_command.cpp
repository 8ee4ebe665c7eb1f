// The loop of `serve --program` on the virtual rig, as fast as frames can be drawn.
#include <memory>

#include <fmt/core.h>

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/report_file.h"
#include "cli/rig_options.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "doser/dose_events.h"
#include "doser/dose_settings.h"
#include "report/picture_choice.h"
#include "rheometer/rheometer_stage.h"
#include "tracker/tracker_stage.h"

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
        rig_(settings.rig),
        rheometer_({.running_estimates = settings.output.format == Format::kJsonLines},
                   [this](const v1::Event& event) { show(event); }),
        tracker_(settings_for(rig_, settings.rig), {Input::Kind::kVirtual, kRigName},
                 [this](const v1::Event& event) { pass_on(event); }),
        doser_(settings.dose.limits, [this](const std::string& text) { notify(text); }) {
    if (Report* report = settings.report.open()) digest_ = &report->begin_run(kRigName);
  }

  ExitStatus run() {
    doser_.start(*settings_.dose.programme);
    Progress progress;
    while (doser_.is_busy() && !stop_requested()) {
      take_frame();
      const DoseState& state = doser_.state();
      if (state.activity == DoseActivity::kWaiting && rig_.time_s() > kLongestWaitS)
        doser_.stop("no drop: " + tracker_.summary().first_reason);
      if (!progress.due()) continue;
      output_.flush();
      progress.show(rig_.frame(),
                    rig_.time_s() / (rig_.time_s() + state.remaining_s.value_or(INFINITY)));
    }
    rheometer_.finish();
    output_.end_run();
    show_status("");
    if (digest_ != nullptr) digest_->pictures = pictures_.chosen();
    settings_.report.write();
    const bool for_people = settings_.output.format == Format::kTable;
    fmt::print(for_people ? stdout : stderr, "{}", beside_the_truth(bursts_, settings_.rig));
    return doser_.state().fault.empty() ? kMeasured : kNothingMeasured;
  }

 private:
  void take_frame() {
    const GreyImage picture = rig_.photograph();
    Frame frame{.image = picture.view(),
                .index = rig_.frame(),
                .time_s = rig_.time_s(),
                .source = kRigName};
    const Measurement result = tracker_.measure(frame);
    if (digest_ != nullptr) pictures_.offer(frame, tracker_.last_fit(), result);
    if (doser_.update(reading_)) {
      rig_.set_rate(doser_.state().rate_ul_per_s);
      v1::Event event;
      fill(doser_.state(), *event.mutable_dose());
      event.mutable_dose()->set_time_s(rig_.time_s());
      pass_on(event);
    }
    rig_.advance();
  }

  void pass_on(const v1::Event& event) {
    if (event.has_settings() && event.settings().programme().empty()) {
      v1::Event whole = event;
      whole.mutable_settings()->set_programme(settings_.dose.programme_text);
      return pass_on(whole);
    }
    if (event.has_sample()) reading_ = reader_.read(event.sample());
    show(event);
    rheometer_.handle(event);
  }

  void show(const v1::Event& event) {
    if (digest_ != nullptr) digest_->add(event);
    if (event.has_modulus() && !event.modulus().provisional()) bursts_.push_back(event.modulus());
    if (!event.has_settings() || output_.names("settings")) output_.write(event);
  }

  void notify(const std::string& text) {
    log_line(fmt::format("at {:.1f} s: {}", rig_.time_s(), text));
    v1::Event event;
    event.mutable_notice()->set_time_s(rig_.time_s());
    event.mutable_notice()->set_text(text);
    if (digest_ != nullptr) digest_->add(event);
  }

  RehearseArguments& settings_;
  Output output_;
  RunDigest* digest_ = nullptr;
  PictureChoice pictures_;
  std::vector<v1::Modulus> bursts_;
  VirtualRig rig_;
  RheometerStage rheometer_;
  TrackerStage tracker_;
  DropReader reader_;
  DropReading reading_;
  Doser doser_;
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
