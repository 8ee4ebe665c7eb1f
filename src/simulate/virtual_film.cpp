#include "simulate/virtual_film.h"

#include <cmath>

#include <fmt/core.h>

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
        fmt::format("no drop of {:.4g} mm3 stays on a holder {:g} mm wide at {:g} mN/m; change "
                    "--volume-mm3 or --needle-mm",
                    volume_mm3, settings.holder_mm, settings.tension_mn_per_m));
  }
  return *drop;
}

}  // namespace

VirtualFilm::VirtualFilm(const FilmSettings& settings)
    : settings_(settings),
      rest_(drop_at_rest(settings)),
      camera_(aimed_at(rest_, settings.camera)),
      random_(settings.seed) {
  if (settings.px_per_mm)
    camera_ =
        aimed_at(rest_, settings.camera, kUsualFill * *settings.px_per_mm / camera_.px_per_mm);
  constexpr int kChecksPerCycle = 16;
  for (int i = 0; i < kChecksPerCycle; ++i)
    static_cast<void>(drop_at(i / (kChecksPerCycle * settings.frequency_hz)));
}

VirtualDrop VirtualFilm::drop_at(double time_s) const {
  const double turn_rad = 2 * kPi * settings_.frequency_hz * time_s;
  const double tension = settings_.tension_mn_per_m + settings_.drift_mn_per_m_per_s * time_s +
                         settings_.amplitude * settings_.modulus_mn_per_m *
                             std::sin(turn_rad + to_radians(settings_.phase_deg));
  const auto drop = rest_.with_area(
      tension, rest_.at_holder().area * (1 + settings_.amplitude * std::sin(turn_rad)));
  if (!drop) {
    throw UserError(fmt::format(
        "the drop leaves its holder at {:.3g} s; lower --amplitude, --modulus or --volume-mm3",
        time_s));
  }
  return *drop;
}

GreyImage VirtualFilm::frame_at(double time_s) {
  return photograph(stage_drop(drop_at(time_s), camera_), camera_, random_);
}

}  // namespace tensio
