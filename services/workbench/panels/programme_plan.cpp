#include "workbench/panels/programme_plan.h"

#include <fmt/format.h>

#include "common/numbers.h"
#include "present/views/plots.h"

namespace tensio {
namespace {

using Kind = DoseStep::Kind;

constexpr double kLeftOnTheNeedleShare = 0.2;
constexpr double kUsualDropShare = 0.5;  // of one that falls
constexpr int kPointsInACycle = 16;
constexpr int kMostPointsInAllSteps = 20'000;

// Areas are in percent of a drop that has just been grown.
class Planner {
 public:
  Planner(double falling_ul, int most_points_in_a_step)
      : falling_ul_(falling_ul), most_points_(most_points_in_a_step) {
    draw(0, area_);
  }

  void add(const DoseStep& step) {
    double seconds = step.seconds;
    if (step.kind == Kind::kEquilibrium) seconds = step.window_s;
    if (step.kind == Kind::kTemperature)
      seconds = step.steadiness.window_s + step.pictures * step.picture_s;
    if (step.kind == Kind::kShed || step.kind == Kind::kGrow)
      seconds = pump(step) / step.rate_ul_per_s;
    if (step.frequency_hz > 0) draw_cycles(step);
    if (step.kind == Kind::kStep) draw(std::min(seconds / 2, 0.05), area_ * (1 + step.change));
    if (step.kind == Kind::kStep || step.kind == Kind::kRamp) area_ *= 1 + step.change;
    if (step.kind == Kind::kShed) area_ = NAN;
    if (step.kind == Kind::kGrow) draw(0.999 * seconds, NAN);
    if (step.kind == Kind::kGrow) area_ = 100;
    is_exact &= step.kind != Kind::kShed && step.kind != Kind::kGrow && !step.target;
    draw(seconds, area_);
    least_s += seconds;
    most_s += std::max(seconds, step.seconds);
  }

  std::vector<Vec2> points;
  double least_s = 0;
  double most_s = 0;
  double infused_ul = 0;
  bool is_exact = true;

 private:
  void draw(double after_s, double area) { points.push_back({least_s + after_s, area}); }

  double pump(const DoseStep& step) {
    const double left_ul = kLeftOnTheNeedleShare * falling_ul_;
    const double volume_ul = step.kind == Kind::kShed
                                 ? left_ul
                                 : step.target.value_or(step.worthington.value_or(0) * falling_ul_);
    const double needed_ul =
        step.kind == Kind::kShed
            ? falling_ul_ - drop_ul_ + (step.drops - 1) * (falling_ul_ - left_ul)
            : volume_ul - drop_ul_;
    drop_ul_ = volume_ul;
    infused_ul += std::max(needed_ul, 0.0);
    return std::max(needed_ul, 0.1);
  }

  // With too many cycles to draw, fewer of them fill the same band.
  void draw_cycles(const DoseStep& step) {
    const int count = kPointsInACycle * std::clamp(most_points_ / kPointsInACycle, 1, step.cycles);
    for (int i = 1; i < count; ++i) {
      const double turns = 1.0 * i / kPointsInACycle;
      const double share = step.kind == Kind::kSine
                               ? step.amplitude * std::sin(2 * kPi * turns)
                               : 2 * step.change * std::abs(turns - std::round(turns));
      draw(step.seconds * i / count, area_ * (1 + share));
    }
  }

  double falling_ul_;
  int most_points_;
  double drop_ul_ = kUsualDropShare * falling_ul_;
  double area_ = 100;
};

}  // namespace

Json programme_plan(const Programme& programme, double falling_ul, const DropReading& drop,
                    const Drive& drive, const Wording& wording) {
  const ProgrammeOutlook outlook = foresee(programme, 0, drop, drive);
  Planner planner(falling_ul, kMostPointsInAllSteps / static_cast<int>(programme.size()));
  for (std::size_t i = 0; i < programme.size(); ++i) {
    DoseStep step = programme[i];
    if (step.kind == Kind::kSine) step.amplitude = outlook.amplitudes[i];
    if (step.kind == Kind::kCompression)
      step.change = std::copysign(2 * outlook.amplitudes[i], step.change);
    planner.add(step);
  }
  Json warnings =
      json_list(outlook.cuts, [&](const Diagnostic& cut) { return wording.resolved(cut.text()); });
  if (planner.infused_ul > std::max(drive.room_ul, 0.0)) {
    warnings.insert(
        warnings.begin(),
        fmt::format("new drops take about {:.0f} µL, and the plunger may go only {:.0f} "
                    "further until the syringe is refilled",
                    planner.infused_ul, std::max(drive.room_ul, 0.0)));
  }
  if (outlook.obstacle)
    warnings.insert(warnings.begin(), wording.resolved(outlook.obstacle->text()));
  Plot plot{"plan",
            "Planned area",
            "Time, s",
            "Area, % of the new drop's",
            {{"Planned", "area", Series::Style::kLine, planner.points}}};
  if (planner.least_s > 0) plot.x_range = {0, planner.least_s};
  return {{"plot", plot},
          {"warnings", warnings},
          {"steps", programme.size()},
          {"leastS", planner.least_s},
          {"mostS", planner.most_s},
          {"infusedUl", planner.infused_ul},
          {"isExact", planner.is_exact}};
}

}  // namespace tensio
