// Drops and pictures with known true values.
#pragma once

#include <gtest/gtest.h>

#include "measure/drop_tracker.h"
#include "simulate/virtual_camera.h"

namespace tensio::test {

// Cut where its radius is `neck` of the way from its waist to its equator.
VirtualDrop hanging_drop(double bond = 0.3, double neck = 0.25,
                         Geometry geometry = Geometry::kPendant, double tension = 72);
VirtualDrop resting_drop(double bond = 2, double angle_deg = 120,
                         Geometry geometry = Geometry::kSessile, double tension = 72);

struct Shot {
  VirtualDrop drop;
  VirtualCamera camera;
  Stage stage;

  // The camera is aimed at the drop.
  explicit Shot(const VirtualDrop& subject = hanging_drop(), const VirtualCamera& optics = {},
                double fill = kUsualFill);

  // After changing drop or camera. `holder_mm` is as for `stage_drop`.
  Shot& restage(const std::vector<Vec2>& holder_mm = {});

  // Puts a resting drop on a mirror, whose near edge lets this share of the outline's image show.
  Shot& reflect(double share);

  [[nodiscard]] double holder_mm() const { return 2 * drop.at_holder().x; }

  // A point of the outline, `share` of the way from the apex; negative on the other side.
  [[nodiscard]] Vec2 outline_px(double share) const;

  [[nodiscard]] MeasureSettings scaled() const {
    return {.delta_rho_kg_per_m3 = drop.delta_rho_kg_per_m3, .px_per_mm = camera.px_per_mm};
  }
  [[nodiscard]] MeasureSettings by_needle() const {
    return {.delta_rho_kg_per_m3 = drop.delta_rho_kg_per_m3, .needle_mm = holder_mm()};
  }

  [[nodiscard]] GreyImage picture(std::uint64_t seed = 1) const;
  [[nodiscard]] Measurement measure(const MeasureSettings& settings, std::uint64_t seed = 1) const;
  [[nodiscard]] Measurement measure() const { return measure(scaled()); }
};

// Covers this share of the outline with ten lumps, which stand 1 to 10 px proud of it.
void soil(Shot& shot, double share, std::mt19937_64& random);

Silhouette box(Vec2 top_left, Vec2 bottom_right, double opacity = 1);

// The short names of the failure and the warnings.
std::vector<std::string> remarks(const Measurement& result);

// Whether tension, and area and volume, are within these shares of the truth.
testing::AssertionResult is_true_to(const Measurement& result, const VirtualDrop& drop,
                                    double tension_share, double size_share);

}  // namespace tensio::test
