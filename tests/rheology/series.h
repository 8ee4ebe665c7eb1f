// Made-up runs with known moduli.
#pragma once

#include <complex>
#include <random>
#include <vector>

#include "common/numbers.h"
#include "rheology/rheometer.h"

namespace tensio::test {

struct Drive {
  double frequency_hz = 0.1;
  double cycles = 6;
  std::complex<double> modulus{40, 15};
  double amplitude = 0.05;
};

// Builds a run piece by piece.
struct Series {
  double step_s = 0.1;
  double jitter = 0;  // of the step
  double tension_noise = 0.02;
  double area_noise = 0.003;
  double noise_memory = 0;  // from one reading to the next
  double drift_per_s = 0;
  std::mt19937_64 random{1};
  std::vector<Reading> readings;
  double now_s = 0;
  double noise = 0;

  // `state(t)` gives strain and the change of tension.
  template <typename State>
  Series& add(double seconds, const State& state) {
    std::normal_distribution normal;
    const double start_s = now_s;
    while (now_s < start_s + seconds) {
      const auto [strain, change] = state(now_s - start_s);
      noise = noise_memory * noise + std::sqrt(1 - square(noise_memory)) * normal(random);
      readings.push_back({now_s, 50 + drift_per_s * now_s + change + tension_noise * noise,
                          30 * (1 + strain) + area_noise * normal(random)});
      now_s += step_s * (1 + jitter * std::uniform_real_distribution(-1.0, 1.0)(random));
    }
    return *this;
  }

  Series& rest(double seconds) {
    return add(seconds, [](double) { return std::pair{0.0, 0.0}; });
  }

  Series& swing(const Drive& drive) {
    return add(drive.cycles / drive.frequency_hz, [&](double time_s) {
      const std::complex<double> strain =
          std::polar(drive.amplitude, 2 * kPi * drive.frequency_hz * time_s);
      return std::pair{strain.imag(), (drive.modulus * strain).imag()};
    });
  }

  void play(const Rheometer::Listeners& listeners, const DropFacts& facts = {}) const {
    Rheometer rheometer(listeners, facts);
    for (const Reading& reading : readings) rheometer.add(reading);
    rheometer.finish();
  }

  [[nodiscard]] std::vector<Modulus> moduli(const DropFacts& facts = {}) const {
    std::vector<Modulus> finals;
    play({.on_burst = [&](const Modulus& modulus) { finals.push_back(modulus); }}, facts);
    return finals;
  }
};

template <typename Result>
std::vector<std::string> warning_names(const Result& result) {
  std::vector<std::string> names;
  names.reserve(result.warnings.size());
  for (const Diagnostic& warning : result.warnings) names.emplace_back(short_name(warning.id));
  return names;
}

}  // namespace tensio::test
