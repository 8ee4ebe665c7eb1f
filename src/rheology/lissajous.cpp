#include "rheology/lissajous.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kLoopPoints = 48;
constexpr int kFinePoints = 360;
constexpr int kFewestHarmonicsForShape = 3;

// The secant has to be this share of |E| for a ratio to it to mean anything.
constexpr double kLeastSecantShare = 0.1;

using Harmonics = std::array<Phasor, kMostHarmonics>;

double value_at(const Harmonics& harmonics, Phasor turn) {
  Phasor sum = 0;
  for (int k = kMostHarmonics - 1; k >= 0; --k) sum = (sum + harmonics[k]) * turn;
  return sum.real();
}

Phasor turn_at(double share) { return std::polar(1.0, 2 * kPi * share); }

double distortion(const Harmonics& harmonics, int count, std::vector<double>& shares) {
  double squares = 0;
  for (int k = 1; k < count; ++k)
    squares += square(shares.emplace_back(std::abs(harmonics[k] / harmonics[0])));
  return std::sqrt(squares);
}

struct LoopPoint {
  double strain = 0;
  double tension = 0;
};

// Secants run from the middle of the loop at zero strain, not from the mean tension, which an
// uneven response shifts.
void add_stiffening(const AverageCycle& cycle, Modulus& result) {
  LoopPoint largest;
  LoopPoint smallest;
  std::array<double, 2> tangents{};  // while it is extended, then compressed
  double at_zero = 0;
  int crossings = 0;
  const Phasor step = turn_at(1.0 / kFinePoints);
  Phasor turn = turn_at(0.5 / kFinePoints);
  LoopPoint before{value_at(cycle.strain, turn), value_at(cycle.tension_mn_per_m, turn)};
  for (int i = 0; i < kFinePoints; ++i) {
    turn *= step;
    const LoopPoint point{value_at(cycle.strain, turn), value_at(cycle.tension_mn_per_m, turn)};
    if ((point.strain < 0) != (before.strain < 0)) {
      const double tangent = tangents[point.strain < 0 ? 1 : 0] =
          (point.tension - before.tension) / (point.strain - before.strain);
      at_zero += 0.5 * (point.tension - tangent * point.strain);
      ++crossings;
    }
    // The half steps too, on which a pure sine has its extremes.
    const Phasor between = turn * turn_at(-0.5 / kFinePoints);
    for (const LoopPoint& near :
         {point, {value_at(cycle.strain, between), value_at(cycle.tension_mn_per_m, between)}}) {
      if (near.strain > largest.strain) largest = near;
      if (near.strain < smallest.strain) smallest = near;
    }
    before = point;
  }
  const auto stiffening = [&](const LoopPoint& extreme, double tangent) {
    const double secant = (extreme.tension - at_zero) / extreme.strain;
    return crossings == 2 && secant > kLeastSecantShare * result.modulus_mn_per_m
               ? std::optional(1 - tangent / secant)
               : std::nullopt;
  };
  result.stiffening_extension = stiffening(largest, tangents[0]);
  result.stiffening_compression = stiffening(smallest, tangents[1]);
}

}  // namespace

void describe_loop(const AverageCycle& cycle, Modulus& result) {
  double energy = 0;
  for (int k = 0; k < cycle.harmonics; ++k)
    energy += kPi * (k + 1) * (cycle.tension_mn_per_m[k] * std::conj(cycle.strain[k])).imag();
  result.energy_lost_mj_per_m2 = energy;
  for (int i = 0; i < kLoopPoints; ++i) {
    const Phasor turn = turn_at(static_cast<double>(i) / kLoopPoints);
    result.loop_strain.push_back(value_at(cycle.strain, turn));
    result.loop_tension_mn_per_m.push_back(result.mean_tension_mn_per_m +
                                           value_at(cycle.tension_mn_per_m, turn));
  }
  if (cycle.harmonics < 2) return;
  result.area_thd = distortion(cycle.strain, cycle.harmonics, result.area_harmonics);
  if (!result.phase_deg) return;
  result.tension_thd =
      distortion(cycle.tension_mn_per_m, cycle.harmonics, result.tension_harmonics);
  if (cycle.harmonics >= kFewestHarmonicsForShape) add_stiffening(cycle, result);
}

// A linear film's modulus grows with frequency at most as its power 2 phase / pi.
double excess_distortion(const AverageCycle& cycle, double noise_mn_per_m) {
  constexpr double kNoiseReachInSd = 3;
  constexpr double kSpare = 1.2;
  const Phasor modulus = cycle.tension_mn_per_m[0] / cycle.strain[0];
  const double power = std::clamp(2 * std::arg(modulus) / kPi, 0.0, 1.0);
  double squares = 0;
  for (int k = 1; k < cycle.harmonics; ++k) {
    const double linear = kSpare * std::abs(modulus * cycle.strain[k]) * std::pow(k + 1, power);
    squares += square(std::max(
        std::abs(cycle.tension_mn_per_m[k]) - linear - kNoiseReachInSd * noise_mn_per_m, 0.0));
  }
  return std::sqrt(squares) / std::abs(cycle.tension_mn_per_m[0]);
}

}  // namespace tensio
