// Tension against the age of a surface, in bounded memory. Once it is full, readings are averaged
// in runs that grow with their age.
#pragma once

#include "rheology/series/reading.h"

namespace tensio {

// A Reading's time is the age here. Its area may be 0.
class KineticCurve {
 public:
  // Each reading has to be older than the one before.
  void add(const Reading& reading);
  void forget_from(double age_s);

  [[nodiscard]] Readings all() const { return readings_; }
  [[nodiscard]] double count() const;

 private:
  std::vector<Reading> readings_;
};

// Means over runs of about this share of their age, without spikes, and of at least `least_s`.
std::vector<Reading> thinned_by_age(Readings readings, double share, double least_s = 0);

}  // namespace tensio
