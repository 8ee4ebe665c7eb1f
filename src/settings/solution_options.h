// What the user says of the solution. Every command that measures or analyses takes these, and a
// run file keeps them.
#pragma once

#include "adsorption/isotherm.h"
#include "common/option.h"

namespace tensio {

inline Option solvent_option(Solution& solution) {
  return {"solvent-tension",
          "MN_PER_M",
          "Of the clean surface, from which pressure counts",
          number_into(solution.solvent_tension_mn_per_m, 0.01, 3000).in("mN/m").or_else("water's"),
          {"the solvent's tension", Section::kFurther}};
}

inline Options solution_options(Solution& solution) {
  // The workbench takes the concentration from a run's label, so that option has no field.
  return {{"concentration-mmol-l",
           "VALUE",
           "Of the surfactant, for its diffusion coefficient and for an isotherm",
           number_into(solution.concentration_mmol_per_l, 0, 1e5).in("mmol/L"),
           {"concentration"}},
          {"ions",
           "COUNT",
           "1, or 2 for an ionic surfactant without salt",
           integer_into(solution.ions, 1, 3)
               .or_else("1")
               .offering({{"1", "Non-ionic, or with salt"}, {"2", "Ionic, without salt"}}),
           {"surfactant", Section::kDrop}},
          solvent_option(solution)};
}

}  // namespace tensio
