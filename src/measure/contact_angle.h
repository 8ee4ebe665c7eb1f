// The angles of a resting drop at its baseline, and how true their mean is.
#pragma once

#include "measure/drop_fit.h"
#include "measure/residual_pattern.h"
#include "model/measurement.h"

namespace tensio {

// The standard uncertainties that go into a contact angle's.
struct AngleDoubts {
  double baseline_px = 0;
  double edge_px = 0;
  double aspect_share = 0;
};

void add_contact_angles(const DropFit& drop, const ResidualPattern& pattern,
                        const AngleDoubts& doubts, Measurement& result);

}  // namespace tensio
