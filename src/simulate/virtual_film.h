// A drop whose area is driven in a sine, and whose tension answers with a known modulus.
#pragma once

#include <cstdint>
#include <optional>

#include "simulate/virtual_scene.h"
#include "simulate/virtual_skin.h"

namespace tensio {

struct FilmSettings {
  Geometry geometry = Geometry::kPendant;
  double tension_mn_per_m = 45;
  double delta_rho_kg_per_m3 = 997;
  double holder_mm = 1.27;           // the needle's outer diameter, or the contact circle's
  std::optional<double> volume_mm3;  // without it, a drop that measures well

  double modulus_mn_per_m = 40;
  double phase_deg = 20;
  double frequency_hz = 0.5;
  double amplitude = 0.05;  // share of the area
  double drift_mn_per_m_per_s = 0;
  double rest_s = 0;  // before the oscillation

  // With a shear modulus the film is a solid skin, formed at rest, and the modulus above is its K.
  std::optional<double> shear_mn_per_m;
  double shear_phase_deg = 0;
  SkinLaw law = SkinLaw::kHencky;

  VirtualCamera camera;  // it is aimed at the drop
  std::optional<double> px_per_mm;
  SceneKind scene = SceneKind::kPlain;
  std::uint64_t seed = 1;

  // The faults of real benches. The first three are the values of a calibration that would correct
  // them.
  double aspect = 1;
  double skew = 0;
  double radial = 0;
  double readout_s = 0;  // of a rolling shutter
  double flicker = 0;    // of the lamp, as a share (rms)
  double shake_px = 0;   // of the whole scene from frame to frame (rms)
  double flex_px = 0;    // by which the holder follows the stroke
};

class VirtualFilm {
 public:
  // Throws UserError if the drop cannot stay on its holder through a cycle.
  explicit VirtualFilm(const FilmSettings& settings);

  [[nodiscard]] const VirtualCamera& camera() const { return camera_; }
  [[nodiscard]] const VirtualDrop& rest() const { return rest_; }

  // Throws UserError once drift has taken the drop off its holder.
  [[nodiscard]] VirtualDrop drop_at(double time_s) const;
  GreyImage frame_at(double time_s);

 private:
  [[nodiscard]] double turn_rad_at(double time_s) const;
  [[nodiscard]] Stage stage_at(double time_s, VirtualCamera camera) const;

  FilmSettings settings_;
  VirtualDrop rest_;
  std::optional<VirtualSkin> skin_;
  VirtualCamera camera_;
  std::mt19937_64 random_;
};

}  // namespace tensio
