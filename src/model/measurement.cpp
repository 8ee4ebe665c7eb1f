#include "model/measurement.h"

namespace tensio {

std::string_view why_no_tension(const Measurement& result) {
  if (result.tension_mn_per_m) return {};
  for (const Warning cause :
       {Warning::kNoScale, Warning::kNoNeedle, Warning::kNoDensity, Warning::kFarFromLaplacian,
        Warning::kShapeUndetermined, Warning::kWrongGeometry, Warning::kNoPlane,
        Warning::kHolderOutOfView, Warning::kTooFewPixels}) {
    if (result.warnings.has(cause)) return describe(cause);
  }
  return describe(result.failure);
}

}  // namespace tensio
