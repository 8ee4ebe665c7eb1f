#include "control/programme_check.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/numbers.h"

namespace tensio {
namespace {

// The rest of the pump's rate is for corrections and backlash.
constexpr double kUsableRateShare = 0.7;

constexpr double kFewestTicksInACycle = 12;

// A motor that stands for this share of a cycle at each turn flattens the sine's peaks by 11 %.
constexpr double kLongestTurnShare = 0.15;

// A sweep has no more different sines than this.
constexpr std::size_t kMostCutsForeseen = 100;

std::string name_of_step(const DoseStep& step, std::size_t index) {
  return fmt::format("step {} ({})", index + 1, step.describe());
}

double volume_ratio_for(double area_ratio) { return std::pow(area_ratio, 1 / kUsualAreaExponent); }

// The volume of the drop at the end of a step that aims at a size; NaN where that cannot be told.
double volume_aimed_at(const DoseStep& step, const DropReading& drop, double before_mm3) {
  if (step.kind == DoseStep::Kind::kShed) return NAN;
  if (step.kind == DoseStep::Kind::kGrow) {
    const double by_worthington_mm3 = step.worthington.value_or(NAN) *
                                      drop.volume_mm3.value_or(NAN) /
                                      drop.worthington.value_or(NAN);
    return std::fmax(before_mm3, step.target.value_or(by_worthington_mm3));
  }
  if (step.target && step.held == Held::kVolume) return *step.target;
  if (step.target && step.held == Held::kArea)
    return drop.volume_mm3.value_or(NAN) *
           volume_ratio_for(*step.target / drop.area_mm2.value_or(NAN));
  return before_mm3;
}

}  // namespace

Amplitude::Amplitude(const DoseStep& step, double stroke_ul, double most_rate_ul_per_s) {
  const bool is_sine = step.kind == DoseStep::Kind::kSine;
  const double asked = is_sine ? step.amplitude : std::abs(step.change) / 2;
  const double rate_per_share = (is_sine ? 2 * kPi : 4) * step.frequency_hz * stroke_ul;
  allowed = std::fmin(asked, kUsableRateShare * most_rate_ul_per_s / rate_per_share);
  const double percent = is_sine ? 100 : 200;
  if (allowed < asked) {
    cut.emplace(Notice::kAmplitudeCut, step.frequency_hz, std::string(is_sine ? "sine" : "change"),
                percent * allowed, percent * asked);
  }
}

std::optional<Diagnostic> obstacle_to(const DoseStep& step, std::size_t index, const Drive& drive) {
  if (!drive.pump.withdraws && (step.frequency_hz > 0 || step.change < 0))
    return Diagnostic(StopCause::kOnlyInfuses, name_of_step(step, index));
  const double fastest_hz =
      1 / std::max(kFewestTicksInACycle * drive.tick_s, drive.pump.turn_s / kLongestTurnShare);
  if (step.frequency_hz <= fastest_hz) return std::nullopt;
  return Diagnostic(StopCause::kTooFast, name_of_step(step, index), fastest_hz);
}

ProgrammeOutlook foresee(const Programme& programme, std::size_t first, const DropReading& drop,
                         const Drive& drive) {
  ProgrammeOutlook outlook;
  std::vector<std::array<double, 3>> cut_steps;
  double volume_mm3 = drop.volume_mm3.value_or(NAN);
  bool is_this_drop = true;
  for (std::size_t i = first; i < programme.size(); ++i) {
    const DoseStep& step = programme[i];
    if (!outlook.obstacle) outlook.obstacle = obstacle_to(step, i, drive);
    volume_mm3 = volume_aimed_at(step, drop, volume_mm3);
    const Amplitude amplitude(step, volume_mm3 / kUsualAreaExponent, drive.most_rate_ul_per_s);
    outlook.amplitudes.push_back(amplitude.allowed);
    const std::array<double, 3> kind = {step.frequency_hz, step.amplitude, step.change};
    if (amplitude.cut && cut_steps.size() < kMostCutsForeseen &&
        std::ranges::count(cut_steps, kind) == 0) {
      cut_steps.push_back(kind);
      outlook.cuts.push_back(*amplitude.cut);
    }
    const double largest_mm3 = volume_mm3 * volume_ratio_for(1 + step.change + step.amplitude);
    if (step.frequency_hz == 0) volume_mm3 = largest_mm3;
    // The next drop has another tension, and is checked when it is there. Growing has its own
    // guard.
    is_this_drop = is_this_drop && step.kind != DoseStep::Kind::kShed;
    if (!outlook.obstacle && is_this_drop && step.needs_a_drop() &&
        largest_mm3 > drop.falling_volume_mm3.value_or(INFINITY)) {
      outlook.obstacle.emplace(StopCause::kStepWouldShedTheDrop, name_of_step(step, i),
                               *drop.falling_volume_mm3);
    }
  }
  return outlook;
}

}  // namespace tensio
