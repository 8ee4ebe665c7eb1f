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

// The geometry that the frames of a film have shown so far.
struct FilmGeometry {
  bool hanging = true;
  Vec2 axis;
};

// The meter and the survey are lent for their buffers, and the meter is left holding the axis if
// that is needed. A drop that does not fit `film` is refused.
std::variant<AcquiredDrop, Failure> acquire_drop(const ImageView& image, const Lens& lens,
                                                 const MeasureSettings& settings,
                                                 const std::optional<FilmGeometry>& film,
                                                 OutlineMeter& meter, HolderSurvey& survey);

}  // namespace tensio
