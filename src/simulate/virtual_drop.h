// A drop whose true values are known, by direct integration: the table plays no part.
#pragma once

#include <optional>
#include <vector>

#include "common/numbers.h"
#include "model/geometry.h"
#include "shape/young_laplace.h"

namespace tensio {

struct VirtualDrop {
  Geometry geometry = Geometry::kPendant;
  double tension_mn_per_m = 72;
  double delta_rho_kg_per_m3 = 997;
  double apex_radius_mm = 1.4;
  double arc_mm = 4;  // from the apex to the holder

  // Under a skin, these nodes are the drop's shape, and the other members describe the drop on
  // which it formed.
  std::vector<ProfilePoint> skin_nodes;

  [[nodiscard]] double capillary_length_mm() const;
  [[nodiscard]] double bond() const { return square(apex_radius_mm / capillary_length_mm()); }

  // The drop's profile in mm.
  [[nodiscard]] std::vector<ProfilePoint> profile(int intervals) const;
  [[nodiscard]] ProfilePoint at_holder() const { return profile(1).back(); }

  // The nearby shape on the same holder with this tension and area, or volume. Nothing if there is
  // none: the drop would fall, or roll over its rim.
  [[nodiscard]] std::optional<VirtualDrop> with_area(double tension, double area_mm2) const;
  [[nodiscard]] std::optional<VirtualDrop> with_volume(double tension, double volume_mm3) const;
};

// Grows a drop of `liquid` (geometry, tension, density) from a flat cap, pinned to a circle.
std::optional<VirtualDrop> grow_drop(VirtualDrop liquid, double holder_mm, double volume_mm3);

}  // namespace tensio
