// What the user says of the solution. Every command that measures or analyses takes these, and a
// run file keeps them.
#pragma once

#include "adsorption/isotherm.h"
#include "common/option.h"

namespace tensio {

// They write into `solution`, which has to outlive them.
inline Option solvent_option(Solution& solution) {
  return {"solvent-tension", "MN_PER_M",
          "Of the clean surface, from which pressure counts (default: water's)",
          number_into(solution.solvent_tension_mn_per_m, 0.01, 3000)};
}

inline Options solution_options(Solution& solution) {
  return {{"concentration-mmol-l", "VALUE",
           "Of the surfactant, for its diffusion coefficient and for an isotherm",
           number_into(solution.concentration_mmol_per_l, 0, 1e5)},
          {"ions", "COUNT", "1 (default), or 2 for an ionic surfactant without salt",
           integer_into(solution.ions, 1, 3)},
          solvent_option(solution)};
}

}  // namespace tensio
