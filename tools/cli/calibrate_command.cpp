#include <list>
#include <memory>

#include <fmt/format.h>

#include "calibration/calibrate.h"
#include "capture/inputs.h"
#include "cli/command.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/text_file.h"
#include "jobs/calibrate.h"
#include "present/terminal/layout.h"
#include "runfile/run_reader.h"
#include "settings/calibration_file.h"
#include "vision/linear_light.h"

namespace tensio {
namespace {

struct CalibrateArguments : CalibrationOrder {
  std::optional<std::filesystem::path> output;
};

ExitStatus run_calibrate(CalibrateArguments& settings, const Words& words) {
  settings.target = static_cast<CalibrationTarget>(std::ranges::find(kTargetNames, words.front()) -
                                                   kTargetNames.begin());
  if (settings.target > CalibrationTarget::kBlank)
    throw UserError("calibrate takes one of {} first, not '{}'", listed(kTargetNames),
                    words.front());
  if (!settings.output) throw missing_option("output", "calibrate");
  refuse_to_overwrite(*settings.output);
  try {
    settings.inputs = group_inputs({words.begin() + 1, words.end()});
    const CalibrationOutcome outcome = calibrate(settings);
    write_new_file(*settings.output, calibration_text(outcome.calibration));
    std::string text;
    append_paragraph(outcome.result, text);
    fmt::print("{}\n{}", text, columns_of(outcome.details));
  } catch (const CalibrationFailure& failure) {
    log_line(failure.what());
    return kNothingMeasured;
  }
  log_line(fmt::format("written; use it with --calibration {}", settings.output->string()));
  return kMeasured;
}

}  // namespace

Command calibrate_command() {
  const auto settings = std::make_shared<CalibrateArguments>();
  Options options = {{"output", "FILE", "The calibration to write", file_into(settings->output)}};
  append(options, target_options(*settings));
  append(options, calibrating_options(settings->tracker));
  return {"calibrate",
          "Find a camera's scale and distortion from pictures of a known thing",
          {"TARGET_AND_PICTURES",
           "sphere, needle, grid or liquid, then pictures of it; film, then any drop that changes "
           "size; or blank, then films of a clean liquid that oscillates",
           2, -1},
          options,
          [settings](const Words& words) { return run_calibrate(*settings, words); }};
}

}  // namespace tensio
