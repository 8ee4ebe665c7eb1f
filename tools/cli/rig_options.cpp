#include "cli/rig_options.h"

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "formats/rheology_text.h"
#include "formats/rounding.h"

namespace tensio {

Options drop_options(FilmSettings& film) {
  VirtualCamera& camera = film.camera;
  return {
      {"geometry", "NAME", "pendant (default), rising, sessile or captive",
       [&film](const std::string& text) {
         film.geometry = static_cast<Geometry>(parse_choice(text, kGeometryNames));
       }},
      {"tension", "MN_PER_M", "Mean tension (default 45)",
       number_into(film.tension_mn_per_m, 0.01, 3000)},
      {"delta-rho", "KG_M3", "Density difference (default 997)",
       number_into(film.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)},
      {"needle-mm", "DIAMETER", "Of the needle, or of a resting drop's base (default 1.27)",
       number_into(film.holder_mm, kLeastNeedleMm, kMostNeedleMm)},
      {"volume-mm3", "VOLUME", "Mean volume (default: one that measures well)",
       number_into(film.volume_mm3, 1e-6, 1e5)},
      {"drift", "MN_PER_M_S", "Change of tension a second (default 0)",
       number_into(film.drift_mn_per_m_per_s, -1e3, 1e3)},
      {"shear-modulus", "MN_PER_M", "Makes the film a solid skin, whose K is --modulus",
       number_into(film.shear_mn_per_m, 0, 1e4)},
      {"skin-law", "LAW", "Of that skin: hencky (default) or hooke",
       [&film](const std::string& text) {
         film.law = static_cast<SkinLaw>(parse_choice(text, kSkinLawNames));
       }},
      {"noise", "SD", "In grey levels (default 2)", number_into(camera.noise, 0, 255)},
      {"seed", "NUMBER", "Of the noise (default 1)", integer_into(film.seed, 0, 1'000'000'000)},
  };
}

Options rig_options(RigSettings& settings) {
  FilmSettings& drop = settings.drop;
  Options options = drop_options(drop);
  append(options, {{"modulus", "MN_PER_M", "The film's modulus at high frequency (default 50)",
                    number_into(settings.limit_modulus_mn_per_m, 0, 1e4)},
                   {"equilibrium-modulus", "MN_PER_M", "And at rest (default 15)",
                    number_into(settings.equilibrium_modulus_mn_per_m, 0, 1e4)},
                   {"relaxation-s", "TIME", "From the one to the other (default 2)",
                    number_into(settings.relaxation_s, 1e-3, 1e6)},
                   {"backlash-ul", "VOLUME", "The pump's (default 0.14)",
                    number_into(settings.backlash_ul, 0, 100)},
                   {"delay-s", "TIME", "From a command to the drop (default 0.1)",
                    number_into(settings.delay_s, 0, 10)},
                   {"evaporation-ul-s", "RATE", "Default 0.002",
                    number_into(settings.evaporation_ul_per_s, 0, 10)},
                   {"fps", "RATE", "Frames a second (default 20)",
                    number_into(settings.frames_per_s, 1, 1000)},
                   {"furnace-lag-s", "TIME", "Of the furnace's heating element (default 20)",
                    number_into(settings.furnace.element_s, 0.1, 1000)},
                   {"melt",
                    "NAME",
                    "tin: a bead of 1.26 g on a plate, in place of the drop",
                    [&settings](const std::string& text) {
                      parse_choice(text, std::array<std::string_view, 1>{"tin"});
                      melt_tin(settings);
                    },
                    {"geometry", "tension", "delta-rho", "needle-mm", "volume-mm3", "modulus",
                     "equilibrium-modulus", "evaporation-ul-s"}}});
  return options;
}

std::string beside_the_truth(const v1::Thermal& thermal, const RigSettings& settings) {
  if (!thermal.has_tension_slope_uncertainty_mn_per_m_k()) return "";
  return fmt::format("\ndgamma/dT is {} mN/(m K), and truly {:g}\n",
                     with_error(thermal.tension_slope_mn_per_m_k(),
                                thermal.tension_slope_uncertainty_mn_per_m_k()),
                     settings.tension_slope_mn_per_m_k);
}

std::string beside_the_truth(const std::vector<v1::Modulus>& bursts, const RigSettings& settings) {
  std::string text = fmt::format("\n{:>9}{:>10}{:>20}{:>9}{:>18}{:>8}\n", "frequency", "area THD",
                                 "modulus, mN/m", "true", "phase, °", "true");
  for (const v1::Modulus& burst : bursts) {
    // The film answers to ln(area), whose fundamental is this much larger than the area's.
    const std::complex<double> truth = settings.modulus_at(burst.frequency_hz()) * 2.0 /
                                       (1 + std::sqrt(1 - square(burst.strain_amplitude())));
    text += fmt::format(
        "{:6.3g} Hz{:8.2f} %{:>20}{:9.3f}{:>18}{:8.2f}\n", burst.frequency_hz(),
        100 * burst.area_thd(), with_error(burst.modulus_mn_per_m(), errors_of(burst).modulus),
        std::abs(truth),
        burst.has_phase_deg() ? with_error(burst.phase_deg(), errors_of(burst).phase_deg) : "-",
        to_degrees(std::arg(truth)));
  }
  return bursts.empty() ? "" : text;
}

}  // namespace tensio
