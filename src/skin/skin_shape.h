// The shape of a drop under an elastic skin that formed, free of elastic stress, on a Young-Laplace
// shape (Knoche et al. 2013). A prime is d/ds0 along that shape:
//
//   x' = stretch cos(angle)    angle' = stretch (p - weight z - hoop sin(angle) / x) / meridian
//   z' = stretch sin(angle)    meridian' = stretch (hoop - meridian) cos(angle) / x
//
// It seeks the pressure and the stretch at the apex for which the rim stays on its holder and the
// volume is right. Any consistent units will do.
//
//   const SkinModel model({.tension = 4, .weight = 1.32, .apex_radius = 1.6, .arc = 4});
//   const auto shape = model.with_volume({SkinLaw::kHencky, 3, 2}, 12.8, model.at_rest());
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "model/skin_outline.h"
#include "shape/young_laplace.h"

namespace tensio {

struct RestShape {
  double tension = 1;
  double weight = 0;  // the density difference times gravity; negative for a drop that rests
  double apex_radius = 1;
  double arc = 1;  // from the apex to the holder
};

struct Skin {
  SkinLaw law = SkinLaw::kHencky;
  double dilational = 0;     // K
  double shear = 0;          // G; K + G has to be above 0
  double tension_shift = 0;  // since the skin formed
};

struct SkinStress {
  double meridian = 0;
  double hoop = 0;         // 0 where the skin wrinkles
  double area_strain = 0;  // ln of the local area over that at rest
};

// Both lists run from the apex to the holder, and an index is always the same piece of skin.
struct SkinShape {
  Skin skin;
  double apex_pressure = 0;
  double apex_stretch = 1;
  std::vector<ProfilePoint> profile;
  std::vector<SkinStress> stresses;
};

// The movement of a piece of skin for a unit of ln(volume), with the holder at rest.
struct SkinSwing {
  std::complex<double> x;
  std::complex<double> z;
};

class SkinModel {
 public:
  static constexpr int kUsualSteps = 64;  // they leave under 1e-5 apex radii

  explicit SkinModel(const RestShape& rest, int steps = kUsualSteps);

  [[nodiscard]] const RestShape& rest() const { return rest_; }
  [[nodiscard]] const SkinShape& at_rest() const { return at_rest_; }

  // Finds the shape from the one that is `near`. Nothing if there is none, since the drop would
  // fall or crumple.
  [[nodiscard]] std::optional<SkinShape> with_volume(const Skin& skin, double volume,
                                                     const SkinShape& near) const;

  // The swings of a linear viscoelastic skin in a small oscillation about `mean`.
  [[nodiscard]] std::vector<SkinSwing> swings(const SkinShape& mean,
                                              std::complex<double> dilational,
                                              std::complex<double> shear) const;

 private:
  class Shots;

  template <typename State, typename Slope, typename Visit>
  State integrate(State state, int from, int to, const Slope& slope, const Visit& visit) const;
  [[nodiscard]] double arc_at(double step) const;
  [[nodiscard]] int node_of(int leg) const;
  [[nodiscard]] SkinShape traced(SkinShape shape,
                                 std::span<const std::array<double, 6>> starts) const;

  RestShape rest_;
  int steps_;
  std::vector<double> rest_x_;  // wherever the integration asks for a slope, and at its end
  SkinShape at_rest_;
};

}  // namespace tensio
