#include <memory>

#include <fmt/core.h>

#include "cli/analysis.h"
#include "cli/output.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "store/rounding.h"

namespace tensio {
namespace {

struct Settings {
  TrackerSettings tracker;
  OutputSettings output;
};

// What a run says of the modulus beside its results: that there is none, or one that is not
// printed.
class ModulusNotes {
 public:
  ModulusNotes(const Input& input, bool printed) : input_(input), printed_(printed) {}

  void see(const v1::Event& event) {
    if (event.has_sample() && event.sample().has_tension_mn_per_m() &&
        event.sample().has_area_mm2()) {
      ++(event.sample().has_time_s() ? timed_ : untimed_);
    } else if (event.has_modulus() && !event.modulus().provisional()) {
      found_ = true;
      const v1::Modulus& modulus = event.modulus();
      if (printed_) return;
      log_line(fmt::format("{}: modulus {} mN/m at {:.4g} Hz; --topics modulus prints it in full",
                           input_.name,
                           with_error(modulus.modulus_mn_per_m(), modulus.modulus_sd_mn_per_m()),
                           modulus.frequency_hz()));
    }
  }

  void conclude() const {
    constexpr int kFewestForAFilm = 10;
    if (found_ || timed_ + untimed_ < kFewestForAFilm) return;
    log_line(fmt::format("{}: no modulus: {}", input_.name,
                         untimed_ > timed_ ? "the frames have no times; give --fps"
                                           : "the area does not oscillate"));
  }

 private:
  const Input& input_;
  bool printed_;
  bool found_ = false;
  std::uint64_t timed_ = 0;
  std::uint64_t untimed_ = 0;
};

ExitStatus analyze(const Settings& settings, const Words& words) {
  TrackerRun run{.settings = resolve(settings.tracker)};
  const std::vector<Input> inputs = group_inputs(words);
  const auto overlays = open_overlays(settings.tracker);
  run.overlays = overlays.get();
  Output output(settings.output, "sample");
  bool measured = false;
  bool faulty = false;
  for (const Input& input : inputs) {
    if (stop_requested()) break;
    ModulusNotes notes(input, output.prints("modulus"));
    const auto print = [&](const v1::Event& event) {
      notes.see(event);
      // Running estimates would only clutter a table, or pass for results in a spreadsheet.
      const bool running =
          event.modulus().provisional() && settings.output.format != Format::kJsonLines;
      if (!event.has_end() && !running) output.write(event);
    };
    const RunSummary summary =
        analyse(input, settings.tracker.source, run, print, [&] { output.flush(); });
    output.flush();
    const ExitStatus status = report(input, summary);
    if (status == kMeasured) notes.conclude();
    measured |= status == kMeasured;
    faulty |= status == kWrongCallOrInput;
  }
  if (stop_requested()) log_line("stopped; the results so far are written");
  if (faulty) return kWrongCallOrInput;
  return measured ? kMeasured : kNothingMeasured;
}

}  // namespace

Command analyze_command() {
  const auto settings = std::make_shared<Settings>();
  Options options = measure_options(settings->tracker);
  append(options, overlay_options(settings->tracker));
  append(options, output_options(settings->output));
  return {"analyze",
          "Measure pictures or videos, as fast as they can be read",
          {"INPUT", "Pictures, folders of pictures, videos, /dev/videoN or a GStreamer pipeline", 1,
           -1},
          options,
          [settings](const Words& words) { return analyze(*settings, words); }};
}

}  // namespace tensio
