// The time series that rheology works on.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/measurement.h"

namespace tensio {

// The measurement of one frame, or the mean of `count` consecutive ones.
struct Reading {
  double time_s = 0;
  double tension_mn_per_m = 0;
  double area = 0;         // in any unit
  double residual_px = 0;  // of the shape fit; 0 if unknown
  double count = 1;

  CameraEffects effects{};
  Warnings warnings;  // of any of its frames
};

using Readings = std::span<const Reading>;

// The readings with from_s <= time <= to_s. Times have to rise.
Readings between(Readings readings, double from_s, double to_s);

// Averages runs of up to `bin_s`, leaving spikes out. It bounds the cost of a fit at any frame
// rate.
std::vector<Reading> thinned(Readings readings, double bin_s);

// The readings, less single ones that stand out of their two neighbours far more than others do.
std::vector<Reading> without_spikes(Readings readings);

// The noise, estimated from successive differences, which neither a step nor a relaxation disturbs.
// It takes two readings.
double noise_of(Readings readings, double Reading::*member);
// The noise, estimated from second differences, which a steady slope does not disturb either. It
// takes three readings.
double roughness_of(Readings readings, double Reading::*member);

double median_of(Readings readings, double Reading::*member);

// The recent past in bounded memory: once it is full, old readings are averaged in runs of about a
// thousandth of their age, which still resolves any oscillation that they could be the start of.
class ReadingHistory {
 public:
  void add(const Reading& reading);
  void forget_before(double time_s);

  // Changes the series as if every reading had been measured with this much more of each
  // correction.
  void correct(double aspect, double readout_s);
  [[nodiscard]] Readings all() const { return Readings(readings_).subspan(first_); }

 private:
  std::vector<Reading> readings_;
  std::size_t first_ = 0;
};

}  // namespace tensio
