#include "control/pump_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/linear_systems.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr std::size_t kMostSights = 200;
constexpr std::size_t kMostMoves = 100'000;
constexpr double kLongestDelayS = 1.5;
constexpr double kLeastSwingShare = 0.004;  // of the volume, each way
constexpr double kMostMisfitShare = 0.1;    // of the swing
constexpr double kMostGainRatio = 3;

// The plunger stays at or behind the motor, so it starts as it is left by growing a drop.
double dragged(double plunger_ul, double motor_ul, double backlash_ul) {
  return std::clamp(plunger_ul, motor_ul, motor_ul + backlash_ul);
}

// Searches on a grid first, since the misfit is not smooth, and then by thirds.
template <typename Cost>
double lowest_between(double from, double to, const Cost& cost) {
  constexpr int kGrid = 8;
  constexpr int kRefinements = 10;
  const double step = (to - from) / kGrid;
  double best = from;
  double least = INFINITY;
  const auto attempt = [&](double place) {
    if (const double found = place >= from && place <= to ? cost(place) : INFINITY; found < least) {
      least = found;
      best = place;
    }
  };
  for (int i = 0; i <= kGrid; ++i) attempt(from + i * step);
  for (int i = 1; i <= kRefinements; ++i) {
    const double middle = best;
    for (const int side : {-1, 1}) attempt(middle + side * std::ldexp(step, -i));
  }
  return best;
}

}  // namespace

void PumpModel::command(double time_s, double rate_ul_per_s) {
  // A command that was not yet due is replaced.
  while (moves_.size() > 1 && moves_.back().time_s > time_s) moves_.pop_back();
  moves_.push_back({time_s, rate_ul_per_s, motor_ul(time_s), plunger_ul(time_s)});
  if (moves_.size() > kMostMoves) moves_.pop_front();
}

void PumpModel::place(double time_s, double place_ul) {
  constexpr double kSamePlaceUl = 1e-6;
  if (std::abs(place_ul - motor_ul(time_s)) < kSamePlaceUl) return;
  if (moves_.empty()) return moves_.push_back({time_s, 0, place_ul, place_ul});
  Move& last = moves_.back();
  if (time_s <= last.time_s) return;
  command(time_s,
          std::exchange(last.rate_ul_per_s, (place_ul - last.motor_ul) / (time_s - last.time_s)));
}

void PumpModel::observe(double time_s, double volume_mm3) {
  sights_.push_back({time_s, volume_mm3});
  if (sights_.size() > kMostMoves) sights_.pop_front();
}

const PumpModel::Move& PumpModel::move_at(double time_s) const {
  const auto after = std::ranges::upper_bound(moves_, time_s, {}, &Move::time_s);
  return after == moves_.begin() ? *after : after[-1];
}

double PumpModel::motor_ul(double time_s) const {
  if (moves_.empty()) return 0;
  const Move& move = move_at(time_s);
  return move.motor_ul + move.rate_ul_per_s * std::max(time_s - move.time_s, 0.0);
}

double PumpModel::plunger_ul(double time_s) const {
  return moves_.empty()
             ? 0
             : dragged(move_at(time_s).plunger_ul, motor_ul(time_s), traits_.backlash_ul);
}

void PumpModel::set_backlash(double backlash_ul) {
  traits_.backlash_ul = backlash_ul;
  double plunger_ul = moves_.front().plunger_ul;
  for (Move& move : moves_)
    plunger_ul = move.plunger_ul = dragged(plunger_ul, move.motor_ul, backlash_ul);
}

PumpModel::Fit PumpModel::fit_with_delay(const std::deque<Sight>& sights, double delay_s) const {
  Eigen::Matrix3d normal = 1e-12 * Eigen::Matrix3d::Identity();
  Eigen::Vector3d products(0, 0, 0);
  double squares = 0;
  const Sight& last = sights.back();
  for (const Sight& sight : sights) {
    const Eigen::Vector3d row(1, sight.time_s - last.time_s,
                              plunger_ul(sight.time_s - delay_s) - moves_.back().motor_ul);
    normal += row * row.transpose();
    products += row * (sight.volume_mm3 - last.volume_mm3);
    squares += square(sight.volume_mm3 - last.volume_mm3);
  }
  const Eigen::Vector3d found = solve_semidefinite(normal, products);
  return {{traits_.backlash_ul, delay_s, found[2]}, found[1], squares - found.dot(products)};
}

bool PumpModel::learn(double window_s) {
  if (sights_.empty() || moves_.empty()) return false;
  const double now_s = sights_.back().time_s;
  while (sights_.front().time_s < now_s - window_s) sights_.pop_front();
  // Earlier reversals say where in its slack the plunger was at first.
  while (moves_.size() > 1 && moves_[1].time_s < now_s - 2 * window_s - kLongestDelayS)
    moves_.pop_front();

  std::deque<Sight> sights;
  for (std::size_t i = 0; i < sights_.size(); i += 1 + sights_.size() / kMostSights)
    sights.push_back(sights_[i]);
  double lowest = INFINITY, highest = -INFINITY, rise = 0, fall = 0;
  for (const Sight& sight : sights) {
    lowest = std::min(lowest, sight.volume_mm3);
    highest = std::max(highest, sight.volume_mm3);
    rise = std::max(rise, sight.volume_mm3 - lowest);
    fall = std::max(fall, highest - sight.volume_mm3);
  }
  if (std::min(rise, fall) < std::max(kLeastSwingShare * highest, 0.2 * (highest - lowest)))
    return false;

  // In a sine, a delay that is a period longer would fit as well.
  const double longest_delay_s = std::min(kLongestDelayS, window_s / 3);
  const PumpTraits before = traits_;
  const double first_plunger_ul = moves_.front().plunger_ul;
  const auto use_backlash = [&](double backlash_ul) {
    moves_.front().plunger_ul = first_plunger_ul;
    set_backlash(backlash_ul);
  };
  const auto best_with = [&](double backlash_ul) {
    use_backlash(backlash_ul);
    return fit_with_delay(sights, lowest_between(0, longest_delay_s, [&](double delay_s) {
                            return fit_with_delay(sights, delay_s).squares;
                          }));
  };
  const auto [least, most] = std::ranges::minmax(moves_, {}, &Move::motor_ul);
  const Fit fit =
      best_with(lowest_between(0, most.motor_ul - least.motor_ul,
                               [&](double backlash_ul) { return best_with(backlash_ul).squares; }));
  if (!(std::abs(std::log(fit.traits.gain)) < std::log(kMostGainRatio)) ||
      fit.squares >
          square(kMostMisfitShare * (highest - lowest)) * static_cast<double>(sights.size())) {
    use_backlash(before.backlash_ul);
    return false;
  }
  traits_ = fit.traits;
  drift_ul_per_s_ = fit.drift_ul_per_s;
  return has_learnt_ = true;
}

}  // namespace tensio
