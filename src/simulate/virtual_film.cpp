#include "simulate/virtual_film.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"

namespace tensio {
namespace {

// Large enough to measure well, and far enough from falling to be swung by a tenth.
constexpr double kUsualWorthington = 0.5;

VirtualDrop drop_at_rest(const FilmSettings& settings) {
  const VirtualDrop liquid{settings.geometry, settings.tension_mn_per_m,
                           settings.delta_rho_kg_per_m3};
  const double length_mm = liquid.capillary_length_mm();
  const double radius_mm = settings.holder_mm / 2;
  const double usual_mm3 = hangs(settings.geometry)
                               ? kUsualWorthington * kPi * settings.holder_mm * square(length_mm)
                               : kPi * square(radius_mm) * 1.9 * std::min(radius_mm, length_mm);
  const double volume_mm3 = settings.volume_mm3.value_or(usual_mm3);
  const auto drop = grow_drop(liquid, settings.holder_mm, volume_mm3);
  if (!drop) {
    throw UserError(
        "no drop of {:.4g} mm3 stays on a holder {:g} mm wide at {:g} mN/m; change "
        "--volume-mm3 or --needle-mm",
        volume_mm3, settings.holder_mm, settings.tension_mn_per_m);
  }
  return *drop;
}

}  // namespace

VirtualFilm::VirtualFilm(const FilmSettings& settings)
    : settings_(settings),
      rest_(drop_at_rest(settings)),
      camera_(aimed_at(rest_, settings.camera)),
      random_(settings.seed) {
  if (!suits(settings.scene, settings.geometry))
    throw UserError("the scene '{}' is not one of a {} drop",
                    kSceneNames[static_cast<int>(settings.scene)], name_of(settings.geometry));
  if (settings.px_per_mm)
    camera_ =
        aimed_at(rest_, settings.camera, kUsualFill * *settings.px_per_mm / camera_.px_per_mm);
  if (settings.aspect != 1 || settings.skew != 0 || settings.radial != 0) {
    const Vec2 corner_px{0.5 * camera_.width_px, 0.5 * camera_.height_px};
    camera_.lens = {corner_px - Vec2{0.5, 0.5}, settings.aspect, settings.skew,
                    settings.radial / dot(corner_px, corner_px)};
  }
  if (settings.shear_mn_per_m) {
    const auto dilational = std::polar(settings.modulus_mn_per_m, to_radians(settings.phase_deg));
    const auto shear = std::polar(*settings.shear_mn_per_m, to_radians(settings.shear_phase_deg));
    if (!(dilational.real() > 0 && shear.real() >= 0))
      throw UserError("a skin needs a --modulus above 0, and phases under 90 degrees");
    skin_.emplace(rest_, settings.law, dilational, shear);
  }
  constexpr int kChecksPerCycle = 16;
  for (int i = 0; i < kChecksPerCycle; ++i)
    static_cast<void>(drop_at(settings.rest_s + i / (kChecksPerCycle * settings.frequency_hz)));
}

double VirtualFilm::turn_rad_at(double time_s) const {
  return 2 * kPi * settings_.frequency_hz *
         (settings_.rest_s > 0 ? std::max(time_s - settings_.rest_s, 0.0) : time_s);
}

VirtualDrop VirtualFilm::drop_at(double time_s) const {
  const double turn_rad = turn_rad_at(time_s);
  const double amplitude =
      settings_.rest_s > 0 && time_s <= settings_.rest_s ? 0 : settings_.amplitude;
  const double drift = settings_.drift_mn_per_m_per_s * time_s;
  std::optional<VirtualDrop> drop;
  if (skin_) {
    constexpr double kVolumePerArea = 1.35;  // about that of a drop on a needle
    const std::complex<double> swing = std::polar(kVolumePerArea * amplitude, turn_rad - kPi / 2);
    drop = skin_->with_volume(skin_->rest_volume_mm3() * std::exp(swing.real()), swing, drift);
  } else {
    drop = rest_.with_area(settings_.tension_mn_per_m + drift +
                               amplitude * settings_.modulus_mn_per_m *
                                   std::sin(turn_rad + to_radians(settings_.phase_deg)),
                           rest_.at_holder().area * (1 + amplitude * std::sin(turn_rad)));
  }
  if (!drop) {
    throw UserError(
        "the drop leaves its holder at {:.3g} s; lower --amplitude, --modulus or --volume-mm3",
        time_s);
  }
  return *drop;
}

Stage VirtualFilm::stage_at(double time_s, VirtualCamera camera) const {
  camera.holder_px.y += settings_.flex_px * std::sin(turn_rad_at(time_s));
  return stage_scene(settings_.scene, drop_at(time_s), camera, settings_.seed);
}

GreyImage VirtualFilm::frame_at(double time_s) {
  VirtualCamera camera = camera_;
  if (settings_.flicker > 0 || settings_.shake_px > 0) {
    std::normal_distribution<double> normal;
    camera.exposure *= 1 + settings_.flicker * normal(random_);
    camera.holder_px =
        camera.holder_px + settings_.shake_px * Vec2{normal(random_), normal(random_)};
  }
  Stage stage = stage_at(time_s, camera);
  if (settings_.readout_s != 0) {
    // Each corner is put where it was when its row was read, on a parabola through three moments.
    const Stage early = stage_at(time_s - settings_.readout_s / 2, camera);
    const Stage late = stage_at(time_s + settings_.readout_s / 2, camera);
    std::vector<Vec2>& corners = stage.silhouettes[0].corners;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Vec2 now = corners[i];
      const Vec2 back = early.silhouettes[0].corners[i] - now;
      const Vec2 ahead = late.silhouettes[0].corners[i] - now;
      for (int round = 0; round < 2; ++round) {
        const double when = std::clamp(2 * corners[i].y / camera.height_px - 1, -1.0, 1.0);
        corners[i] = now + 0.5 * when * (ahead - back) + 0.5 * square(when) * (ahead + back);
      }
    }
  }
  return photograph(stage, camera, random_);
}

}  // namespace tensio
