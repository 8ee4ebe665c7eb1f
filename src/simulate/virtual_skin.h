// A solid skin that has formed on a virtual drop.
#pragma once

#include "simulate/virtual_drop.h"
#include "skin/skin_shape.h"

namespace tensio {

class VirtualSkin {
 public:
  // The moduli are in mN/m. The imaginary parts are the losses.
  VirtualSkin(const VirtualDrop& rest, SkinLaw law, std::complex<double> dilational,
              std::complex<double> shear);

  [[nodiscard]] double rest_volume_mm3() const { return model_.at_rest().profile.back().volume; }

  // The drop, or nothing if there is no such shape. In an oscillation, ln(volume) swings as the
  // real part of `swing`, and the losses then count too, to first order.
  [[nodiscard]] std::optional<VirtualDrop> with_volume(double volume_mm3,
                                                       std::complex<double> swing = 0,
                                                       double tension_shift_mn_per_m = 0) const;

 private:
  VirtualDrop rest_;
  Skin skin_;
  SkinModel model_;
  std::vector<std::complex<double>> lag_mm_;  // outward at each node, for a unit of swing
};

}  // namespace tensio
