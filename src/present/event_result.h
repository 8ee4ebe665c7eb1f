// The result that an event carries.
#pragma once

#include <optional>

#include "present/adsorption_results.h"
#include "present/rheology_results.h"
#include "present/skin_result.h"

namespace tensio {

// An event's result, or nothing for a sample, a cycle or one of the service's own events.
inline std::optional<Result> result_of(const v1::Event& event) {
  if (event.has_modulus()) return result_of(event.modulus());
  if (event.has_step()) return result_of(event.step());
  if (event.has_relaxation()) return result_of(event.relaxation());
  if (event.has_linear_range()) return result_of(event.linear_range());
  if (event.has_thermal()) return result_of(event.thermal());
  if (event.has_kinetics()) return result_of(event.kinetics());
  if (event.has_isotherm()) return result_of(event.isotherm());
  if (event.has_compression()) return result_of(event.compression());
  if (event.has_skin()) return result_of(event.skin());
  return std::nullopt;
}

}  // namespace tensio
