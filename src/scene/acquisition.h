// The cold start: from a picture and nothing else to a drop that can be followed.
#pragma once

#include <variant>

#include "model/measure_settings.h"
#include "model/measurement.h"
#include "scene/holder_survey.h"

namespace tensio {

struct AcquiredDrop {
  EdgeStyle style;
  DropPose pose;
  double first_arc = 0;
  bool hanging = true;
  Holder holder;
};

// The meter and the survey are only lent for their buffers.
std::variant<AcquiredDrop, Failure> acquire_drop(const ImageView& image, const Lens& lens,
                                                 const MeasureSettings& settings,
                                                 OutlineMeter& meter, HolderSurvey& survey);

}  // namespace tensio
