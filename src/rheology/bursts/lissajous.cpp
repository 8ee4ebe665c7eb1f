#include "rheology/bursts/lissajous.h"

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

// Noise adds its own power to every harmonic, and that is taken off.
Estimate distortion(const Harmonics& harmonics, int count, double sd, std::vector<double>& shares) {
  double squares = 0;
  for (int k = 1; k < count; ++k)
    squares += square(shares.emplace_back(std::abs(harmonics[k] / harmonics[0])));
  const double variance = square(sd) / std::norm(harmonics[0]);
  squares = std::max(squares - 2 * (count - 1) * variance, 0.0);
  // The noise is itself known from twice as many frequencies.
  const double squares_sd = std::sqrt(4 * variance * squares + 6 * (count - 1) * square(variance));
  // Near zero the root is lopsided, and the wider side counts.
  const double reach = 1.96 * small_sample_factor(4.0 * (count - 1)) * squares_sd;
  const double root = std::sqrt(squares);
  return {root, std::max(std::sqrt(squares + reach) - root,
                         root - std::sqrt(std::max(squares - reach, 0.0))) /
                    1.96};
}

struct LoopPoint {
  double strain = 0;
  double tension = 0;
};

// Secants run from the middle of the loop at zero strain, not from the mean tension, which an
// uneven response shifts.
std::array<std::optional<double>, 2> stiffening_of(const AverageCycle& cycle,
                                                   const Modulus& result) {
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
  return {stiffening(largest, tangents[0]), stiffening(smallest, tangents[1])};
}

// The stiffening's errors come from moving each part of each harmonic by its own.
void add_stiffening(const AverageCycle& cycle, Modulus& result) {
  const auto values = stiffening_of(cycle, result);
  std::array<double, 2> variances{};
  for (int k = 0; k < cycle.harmonics; ++k) {
    const double sd = k == 0 ? result.modulus_sd_mn_per_m * result.strain_amplitude
                             : small_sample_factor(4.0 * (cycle.harmonics - 1)) *
                                   std::hypot(cycle.tension_sd_mn_per_m,
                                              result.modulus_mn_per_m * cycle.strain_sd);
    for (const Phasor shift : {Phasor(sd, 0), Phasor(0, sd)}) {
      AverageCycle moved = cycle;
      moved.tension_mn_per_m[k] += shift;
      const auto others = stiffening_of(moved, result);
      for (const int way : {0, 1})
        variances[way] += square(others[way].value_or(1) - values[way].value_or(0));
    }
  }
  result.stiffening_extension = values[0];
  result.stiffening_compression = values[1];
  if (values[0]) result.stiffening_extension_sd = std::sqrt(variances[0]);
  if (values[1]) result.stiffening_compression_sd = std::sqrt(variances[1]);
}

void add_energy(const AverageCycle& cycle, Modulus& result) {
  double energy = 0;
  double variance = 0;
  for (int k = 0; k < cycle.harmonics; ++k) {
    energy += kPi * (k + 1) * (cycle.tension_mn_per_m[k] * std::conj(cycle.strain[k])).imag();
    if (k > 0)
      variance += square(kPi * (k + 1)) * (std::norm(cycle.strain[k] * cycle.tension_sd_mn_per_m) +
                                           std::norm(cycle.tension_mn_per_m[k] * cycle.strain_sd));
  }
  variance += square(2 * energy * result.strain_amplitude_sd / result.strain_amplitude);
  const double per_loss = kPi * square(result.strain_amplitude);
  result.energy_lost_mj_per_m2 = energy;
  result.energy_lost_sd_mj_per_m2 =
      std::sqrt(variance + square(per_loss * result.loss_sd_mn_per_m));
  result.energy_lost_uncertainty_mj_per_m2 =
      std::sqrt(variance + square(per_loss * result.loss_uncertainty_mn_per_m));
}

}  // namespace

void describe_loop(const AverageCycle& cycle, Modulus& result) {
  add_energy(cycle, result);
  for (int i = 0; i < kLoopPoints; ++i) {
    const Phasor turn = turn_at(static_cast<double>(i) / kLoopPoints);
    result.loop_strain.push_back(value_at(cycle.strain, turn));
    result.loop_tension_mn_per_m.push_back(result.mean_tension_mn_per_m +
                                           value_at(cycle.tension_mn_per_m, turn));
  }
  if (cycle.harmonics < 2) return;
  const Estimate area =
      distortion(cycle.strain, cycle.harmonics, cycle.strain_sd, result.area_harmonics);
  result.area_thd = area.value;
  result.area_thd_sd = area.sd;
  if (!result.phase_deg) return;
  const Estimate tension = distortion(cycle.tension_mn_per_m, cycle.harmonics,
                                      cycle.tension_sd_mn_per_m, result.tension_harmonics);
  result.tension_thd = tension.value;
  result.tension_thd_sd =
      std::hypot(tension.sd, tension.value * result.modulus_sd_mn_per_m / result.modulus_mn_per_m);
  if (cycle.harmonics >= kFewestHarmonicsForShape) add_stiffening(cycle, result);
}

// A linear film's modulus grows with frequency at most as its power 2 phase / pi. And whatever its
// relaxations, at k times the frequency it lies within k - 1 times its loss of where it was.
double excess_distortion(const AverageCycle& cycle, double noise_mn_per_m) {
  constexpr double kNoiseReachInSd = 3;
  constexpr double kSpare = 1.2;
  constexpr double kRigorousSpare = 0.05;
  const Phasor modulus = cycle.tension_mn_per_m[0] / cycle.strain[0];
  const double power = std::clamp(2 * std::arg(modulus) / kPi, 0.0, 1.0);
  double squares = 0;
  for (int k = 1; k < cycle.harmonics; ++k) {
    const double linear = kSpare * std::abs(modulus * cycle.strain[k]) * std::pow(k + 1, power);
    const double reach = (k * std::abs(modulus.imag()) + kRigorousSpare * std::abs(modulus)) *
                         std::abs(cycle.strain[k]);
    const double excess =
        std::max(std::abs(cycle.tension_mn_per_m[k]) - linear,
                 std::abs(cycle.tension_mn_per_m[k] - modulus * cycle.strain[k]) - reach);
    squares += square(std::max(excess - kNoiseReachInSd * noise_mn_per_m, 0.0));
  }
  return std::sqrt(squares) / std::abs(cycle.tension_mn_per_m[0]);
}

}  // namespace tensio
