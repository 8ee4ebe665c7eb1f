#include "cli/rig_options.h"

#include <fmt/format.h>

#include "common/drop_limits.h"

namespace tensio {

Options drop_options(FilmSettings& film) {
  VirtualCamera& camera = film.camera;
  return {
      {"geometry", "NAME", "How the drop is held",
       choice_into(film.geometry, choices_of(kGeometryNames))},
      {"tension", "MN_PER_M", "Mean tension",
       number_into(film.tension_mn_per_m, 0.01, 3000).in("mN/m")},
      {"delta-rho", "KG_M3", "Density difference",
       number_into(film.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)
           .in("kg/m³")},
      {"needle-mm", "DIAMETER", "Of the needle, or of a resting drop's base",
       number_into(film.holder_mm, kLeastNeedleMm, kMostNeedleMm).in("mm")},
      {"volume-mm3", "VOLUME", "Mean volume",
       number_into(film.volume_mm3, 1e-6, 1e5).in("mm³").or_else("one that measures well")},
      {"drift", "MN_PER_M_S", "Change of tension a second",
       number_into(film.drift_mn_per_m_per_s, -1e3, 1e3).in("mN/(m s)")},
      {"shear-modulus", "MN_PER_M", "Makes the film a solid skin, whose K is --modulus",
       number_into(film.shear_mn_per_m, 0, 1e4).in("mN/m")},
      {"skin-law", "LAW", "Of that skin", choice_into(film.law, choices_of(kSkinLawNames))},
      {"noise", "SD", "In grey levels", number_into(camera.noise, 0, 255)},
      {"seed", "NUMBER", "Of the noise", integer_into(film.seed, 0, 1'000'000'000)},
  };
}

Options rig_options(RigSettings& settings) {
  FilmSettings& drop = settings.drop;
  Options options = drop_options(drop);
  append(options, {{"modulus", "MN_PER_M", "The film's modulus at high frequency",
                    number_into(settings.limit_modulus_mn_per_m, 0, 1e4).in("mN/m")},
                   {"equilibrium-modulus", "MN_PER_M", "And at rest",
                    number_into(settings.equilibrium_modulus_mn_per_m, 0, 1e4).in("mN/m")},
                   {"relaxation-s", "TIME", "From the one to the other",
                    number_into(settings.relaxation_s, 1e-3, 1e6).in("s")},
                   {"backlash-ul", "VOLUME", "The pump's",
                    number_into(settings.backlash_ul, 0, 100).in("µL")},
                   {"delay-s", "TIME", "From a command to the drop",
                    number_into(settings.delay_s, 0, 10).in("s")},
                   {"evaporation-ul-s", "RATE", "The drop's loss of volume",
                    number_into(settings.evaporation_ul_per_s, 0, 10).in("µL/s")},
                   {"fps", "RATE", "Frames a second", number_into(settings.frames_per_s, 1, 1000)},
                   {"furnace-lag-s", "TIME", "Of the furnace's heating element",
                    number_into(settings.furnace.element_s, 0.1, 1000).in("s")},
                   {"melt",
                    "NAME",
                    "A bead of 1.26 g on a plate, in place of the drop",
                    choice_for([&settings](std::size_t) { melt_tin(settings); }, {{"tin"}}),
                    {},
                    {"geometry", "tension", "delta-rho", "needle-mm", "volume-mm3", "modulus",
                     "equilibrium-modulus", "evaporation-ul-s"}}});
  return options;
}

}  // namespace tensio
