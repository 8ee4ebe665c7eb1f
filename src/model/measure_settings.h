// What the user says about the experiment. Everything else is read from the picture.
#pragma once

#include <array>
#include <optional>

#include "common/numbers.h"
#include "model/calibration.h"
#include "model/geometry.h"
#include "model/image.h"
#include "model/method.h"
#include "model/skin_outline.h"

namespace tensio {

struct MeasureSettings {
  std::optional<double> delta_rho_kg_per_m3;
  double gravity_m_per_s2 = kStandardGravityMPerS2;

  // The scale: the first of these that is set, and failing both the calibration's.
  std::optional<double> needle_mm;
  std::optional<double> px_per_mm;

  std::optional<Geometry> geometry;
  std::optional<Region> region;
  std::optional<std::array<Vec2, 2>> baseline_px;
  std::optional<Calibration> calibration;  // without it, the pixel aspect that the file declares

  // Standard uncertainties. The defaults suit a stock needle and tabulated densities.
  double scale_sd_share = 0.003;
  double delta_rho_sd_kg_per_m3 = 0.5;

  // The mass stands in for the density difference: the drop's density is then its mass over its
  // volume.
  std::optional<double> mass_mg;
  double mass_sd_mg = 0.1;
  std::optional<double> ambient_kg_per_m3 = 0;  // nothing if it is not known at this temperature

  std::optional<ToneCurve> curve;  // to undo; without it, the calibration's
  bool learns_camera = true;

  SkinSettings skin;

  Method method{};
  bool looks_past_dirt = false;  // for a method that can bear a much soiled outline
};

}  // namespace tensio
