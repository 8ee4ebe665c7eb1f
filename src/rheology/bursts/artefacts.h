// The shape fit takes the liquid to be at rest. Flow in it passes for a modulus.
#pragma once

#include <optional>

#include "rheology/series/modulus.h"

namespace tensio {

// Rough sizes of that false modulus. The drop is taken for a sphere of its area.
struct FlowEstimate {
  double inertia_mn_per_m = 0;
  double drag_mn_per_m = 0;
  std::optional<double> capillary_number;
};

FlowEstimate estimate_flow(const DropFacts& facts, double area_mm2, const Modulus& burst);

// Adds the capillary number, and warnings of what no blank has taken off.
void warn_of_flow(const DropFacts& facts, const FlowEstimate& flow, Modulus& result);

// The blank's measurement at this frequency, or nothing outside its range.
std::optional<FlowTable::Point> blank_at(const FlowTable& table, double frequency_hz);

}  // namespace tensio
