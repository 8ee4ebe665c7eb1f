// A whole instrument: a pump with backlash and delay, a drop that evaporates, a viscoelastic film
// on it, a furnace and a camera. The film is a standard solid: a spring beside a spring and
// dashpot.
#pragma once

#include <complex>
#include <deque>

#include "simulate/virtual_film.h"
#include "simulate/virtual_furnace.h"

namespace tensio {

struct RigSettings {
  FilmSettings drop{.amplitude = 0, .camera = {.width_px = 288, .height_px = 320}};
  bool starts_empty = false;  // with only a cap on the needle
  // The camera is aimed at a drop of this tension, so that one calibration holds for all. By
  // default the drop's own.
  std::optional<double> aimed_mn_per_m;

  double limit_modulus_mn_per_m = 50;
  double equilibrium_modulus_mn_per_m = 15;
  double relaxation_s = 2;
  // The excess of a fresh surface's tension, which fades as it adsorbs.
  double fresh_excess_mn_per_m = 0;
  double adsorption_s = 4;

  // With the drop's shear modulus, the film sets to an elastic skin once it has rested this long.
  // Its K
  // is the modulus at high frequency.
  double sets_after_s = 1;

  double backlash_ul = 0.14;  // a tenth of the usual drop's stroke at 5 % of area
  double delay_s = 0.1;
  double evaporation_ul_per_s = 0.002;
  double frames_per_s = 20;

  FurnaceSettings furnace;
  double tension_slope_mn_per_m_k = -0.15;  // from the room's temperature on

  // A melt has its tension and density from here on, and keeps its mass as it expands.
  std::optional<double> melts_at_c;
  double density_slope_kg_per_m3_k = 0;

  [[nodiscard]] std::complex<double> modulus_at(double frequency_hz) const;
};

// A bead of tin on a plate, in place of the drop and its film.
void melt_tin(RigSettings& settings);

// Water with a made-up surfactant, in place of the film. Without any, the surface is clean.
void dissolve_surfactant(RigSettings& settings, double mmol_per_l);

class VirtualRig {
 public:
  // Throws UserError if no such drop can stay on its holder.
  explicit VirtualRig(const RigSettings& settings);

  // The rate holds from the time of the last frame on.
  void set_rate(double rate_ul_per_s);

  // Moves on to a later frame's time.
  void advance(std::uint64_t frames = 1);

  VirtualFurnace& furnace() { return furnace_; }

  [[nodiscard]] double time_s() const {
    return static_cast<double>(frame_) / settings_.frames_per_s;
  }
  [[nodiscard]] std::uint64_t frame() const { return frame_; }
  [[nodiscard]] const VirtualCamera& camera() const { return camera_; }

  // The drop, or nothing once a resting drop has spilt. A hanging one that falls leaves a remnant.
  [[nodiscard]] const std::optional<VirtualDrop>& drop() const { return drop_; }

  GreyImage photograph();

 private:
  struct Film {
    double log_area = 0;
    double strain = 0;  // of the lone spring
    double fading = 0;  // of the one with the dashpot
  };

  double pumped_ul(double from_s, double to_s);
  [[nodiscard]] Film stretched_to(double area_mm2, double seconds) const;
  [[nodiscard]] double warmth_k() const;
  void let_fall();
  bool follow_skin();
  [[nodiscard]] double tension_of(const Film& film) const;

  RigSettings settings_;
  VirtualCamera camera_;
  VirtualDrop cap_;
  std::optional<VirtualDrop> drop_;
  double volume_mm3_;
  Film film_;
  std::uint64_t frame_ = 0;
  std::deque<std::array<double, 2>> rates_ = {{-INFINITY, 0}};  // from when the drop feels each
  double slack_ul_ = 0;                                         // that infusing has to take up
  std::mt19937_64 random_;
  VirtualFurnace furnace_;
  bool has_a_drop_fallen_ = false;
  double born_s_ = 0;
  double grown_s_ = 0;
  bool is_growing_ = false;

  std::optional<VirtualSkin> skin_;
  VirtualDrop liquid_;  // as it was when the skin set
  double still_since_s_ = 0;
  double still_volume_mm3_ = 0;
};

}  // namespace tensio
