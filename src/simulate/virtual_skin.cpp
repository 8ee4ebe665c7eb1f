#include "simulate/virtual_skin.h"

namespace tensio {

VirtualSkin::VirtualSkin(const VirtualDrop& rest, SkinLaw law, std::complex<double> dilational,
                         std::complex<double> shear)
    : rest_(rest),
      skin_{law, dilational.real(), shear.real()},
      model_({rest.tension_mn_per_m,
              (hangs(rest.geometry) ? 1e-3 : -1e-3) * rest.delta_rho_kg_per_m3 *
                  kStandardGravityMPerS2,
              rest.apex_radius_mm, rest.arc_mm}) {
  SkinShape mean = model_.at_rest();
  mean.skin = skin_;
  const auto lossy = model_.swings(mean, dilational, shear);
  const auto elastic = model_.swings(mean, dilational.real(), shear.real());
  for (std::size_t i = 0; i < lossy.size(); ++i) {
    const double angle_rad = mean.profile[i].angle_rad;
    lag_mm_.push_back((lossy[i].x - elastic[i].x) * std::sin(angle_rad) -
                      (lossy[i].z - elastic[i].z) * std::cos(angle_rad));
  }
}

std::optional<VirtualDrop> VirtualSkin::with_volume(double volume_mm3, std::complex<double> swing,
                                                    double tension_shift_mn_per_m) const {
  Skin skin = skin_;
  skin.tension_shift = tension_shift_mn_per_m;
  auto shape = model_.with_volume(skin, volume_mm3, model_.at_rest());
  if (!shape) return std::nullopt;
  std::vector<ProfilePoint>& nodes = shape->profile;
  const auto outward_mm = [&](std::size_t i) { return (lag_mm_[i] * swing).real(); };
  VirtualDrop drop = rest_;
  drop.skin_nodes = nodes;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    ProfilePoint& node = drop.skin_nodes[i];
    node.x += outward_mm(i) * std::sin(node.angle_rad);
    node.z += outward_mm(0) - outward_mm(i) * std::cos(node.angle_rad);
    if (i == 0) continue;
    const std::size_t next = std::min(i + 1, nodes.size() - 1);
    node.angle_rad -= (outward_mm(next) - outward_mm(i - 1)) /
                      std::hypot(nodes[next].x - nodes[i - 1].x, nodes[next].z - nodes[i - 1].z);
  }
  return drop;
}

}  // namespace tensio
