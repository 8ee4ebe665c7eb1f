// What can be told of a programme before it moves anything: the steps that the drop or the pump
// cannot take, and the oscillations that the pump's rate will make smaller.
#pragma once

#include <cmath>

#include "control/programme.h"
#include "control/servo.h"
#include "model/pump_abilities.h"

namespace tensio {

// d ln(area) / d ln(volume) of a hanging drop is this, or more.
inline constexpr double kUsualAreaExponent = 0.7;

struct Drive {
  double most_rate_ul_per_s = 0;
  double tick_s = 0;  // of the slower of camera and pump
  PumpAbilities pump;
  double room_ul = INFINITY;  // that it may still infuse
};

// The amplitude of a sine or of compression cycles, as a share of the area: what the step asks for,
// and what the pump's rate allows on a drop whose area changes by all of itself with `stroke_ul`.
struct Amplitude {
  Amplitude(const DoseStep& step, double stroke_ul, double most_rate_ul_per_s);

  double allowed;
  std::optional<Diagnostic> cut;  // if that is less than was asked for
};

struct ProgrammeOutlook {
  std::optional<Diagnostic> obstacle;  // the first
  std::vector<Diagnostic> cuts;        // each different one once
  std::vector<double> amplitudes;      // that each step is expected to have
};

// Predicts the steps from `first` on. The drop may be without a volume, as before it has been
// grown.
ProgrammeOutlook foresee(const Programme& programme, std::size_t first, const DropReading& drop,
                         const Drive& drive);

// Why this pump and camera cannot make the step with that index, if they cannot.
std::optional<Diagnostic> obstacle_to(const DoseStep& step, std::size_t index, const Drive& drive);

}  // namespace tensio
