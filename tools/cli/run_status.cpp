#include "cli/run_status.h"

#include <string>

#include <fmt/format.h>

#include "common/log.h"
#include "jobs/analysis.h"

namespace tensio {

ExitStatus report(const Input& input, const RunSummary& summary) {
  if (!summary.fault.empty()) {
    log_line(summary.fault);
    return kWrongCallOrInput;
  }
  const std::string name = title_of(input);
  if (summary.lost > 0) log_line(fmt::format("{}: {} frames were lost", name, summary.lost));
  if (summary.measured == 0) {
    log_line(
        fmt::format("{}: {}", name,
                    summary.frames > 0 ? summary.first_reason : "stopped before the first frame"));
    return kNothingMeasured;
  }
  if (summary.measured < summary.frames) {
    log_line(fmt::format("{}: {} of {} frames were not measured; the first: {}", name,
                         summary.frames - summary.measured, summary.frames, summary.first_reason));
  }
  return kMeasured;
}

}  // namespace tensio
