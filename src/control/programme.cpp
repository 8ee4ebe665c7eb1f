#include "control/programme.h"

#include <fmt/core.h>

namespace tensio {

std::string DoseStep::describe() const {
  constexpr std::array<std::string_view, 3> kUnits = {"mm²", "mm³", "mN/m"};
  const auto index = static_cast<int>(held);
  switch (kind) {
    case Kind::kSine:
      return fmt::format("sine of {:.3g} % at {:.3g} Hz", 100 * amplitude, frequency_hz);
    case Kind::kStep:
      return fmt::format("step of {:+.3g} %", 100 * change);
    case Kind::kRamp:
      return fmt::format("ramp of {:+.3g} %", 100 * change);
    case Kind::kGrow:
      return worthington ? fmt::format("grow to Worthington {:g}", *worthington)
                         : fmt::format("grow to {:g} mm³", *target);
    case Kind::kEquilibrium:
      return "wait for equilibrium";
    case Kind::kHold:
      break;
  }
  return fmt::format("hold the {}{}", kHeldNames[index],
                     target ? fmt::format(" at {:g} {}", *target, kUnits[index]) : "");
}

}  // namespace tensio
