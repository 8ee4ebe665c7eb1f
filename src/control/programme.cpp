#include "control/programme.h"

#include <fmt/format.h>

namespace tensio {
namespace {

std::string action_of(const DoseStep& step) {
  using Kind = DoseStep::Kind;
  switch (step.kind) {
    case Kind::kSine:
      return fmt::format("sine of {:.3g} % at {:.3g} Hz", 100 * step.amplitude, step.frequency_hz);
    case Kind::kCompression:
      return fmt::format("cycles of {:+.3g} % in {:.3g} s", 100 * step.change,
                         1 / step.frequency_hz);
    case Kind::kStep:
      return fmt::format("step of {:+.3g} %", 100 * step.change);
    case Kind::kRamp:
      return fmt::format("ramp of {:+.3g} %", 100 * step.change);
    case Kind::kShed:
      return fmt::format("shed {} drop{}", step.drops, step.drops == 1 ? "" : "s");
    case Kind::kGrow:
      return step.worthington ? fmt::format("grow to Worthington {:g}", *step.worthington)
                              : fmt::format("grow to {:g} mm³", *step.target);
    case Kind::kEquilibrium:
      return "wait for equilibrium";
    case Kind::kTemperature:
      return fmt::format("go to {:g} °C", step.celsius);
    case Kind::kHeatOff:
      return "switch the heat off";
    case Kind::kHold:
      break;
  }
  if (!step.uses_the_pump()) return "wait";
  constexpr std::array<std::string_view, 3> kUnits = {"mm²", "mm³", "mN/m"};
  const auto index = static_cast<int>(step.held);
  return fmt::format("hold the {}{}", kHeldNames[index],
                     step.target ? fmt::format(" at {:g} {}", *step.target, kUnits[index]) : "");
}

}  // namespace

std::string DoseStep::describe() const {
  return round.empty() ? action_of(*this) : fmt::format("{}, {}", action_of(*this), round);
}

}  // namespace tensio
