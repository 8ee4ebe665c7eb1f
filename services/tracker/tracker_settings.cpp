#include "tracker/tracker_settings.h"

#include "common/errors.h"

namespace tensio {

Options tracker_options(TrackerSettings& settings) {
  MeasureSettings& measure = settings.measure;
  return {
      {"delta-rho", "KG_M3", "Density difference between the two phases",
       number_into(measure.delta_rho_kg_per_m3, 0.05, 25000)},
      {"needle-mm", "DIAMETER", "The needle's outer diameter, which gives the scale",
       number_into(measure.needle_mm, 0.005, 50)},
      {"px-per-mm", "SCALE", "The scale itself, along the picture's rows",
       number_into(measure.px_per_mm, 0.5, 1e5)},
      {"geometry", "NAME", "pendant, rising, sessile or captive (default: from the picture)",
       [&measure](const std::string& text) {
         measure.geometry = static_cast<Geometry>(parse_choice(text, kGeometryNames));
       }},
      {"gravity", "M_PER_S2", "Local gravity (default 9.80665)",
       number_into(measure.gravity_m_per_s2, 0.01, 1000)},
      {"fps", "RATE", "Frames a second: replaces a video's timestamps, and makes a film of stills",
       number_into(settings.source.frames_per_s, 1e-6, 1e7)},
  };
}

void check(const TrackerSettings& settings) {
  if (settings.measure.needle_mm && settings.measure.px_per_mm) {
    throw UserError("--needle-mm and --px-per-mm both set the scale; give one");
  }
}

}  // namespace tensio
