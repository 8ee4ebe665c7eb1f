#include "materials/needles.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {

double gauge_diameter_mm(std::string_view gauge) {
  constexpr std::array<double, kThinnestGauge - kThickestGauge + 1> kDiametersMm = {
      3.404, 3.048, 2.769, 2.413, 2.108, 1.829, 1.651, 1.473, 1.270, 1.067, 0.908, 0.819, 0.718,
      0.641, 0.565, 0.514, 0.464, 0.413, 0.362, 0.337, 0.311, 0.260, 0.235, 0.210, 0.184};
  std::string digits = lower_case(gauge);
  if (const std::size_t letter = digits.find('g'); letter == 0 || letter + 1 == digits.size())
    digits.erase(std::min(letter, digits.size()), 1);
  const double number = to_number(trimmed(digits)).value_or(0);
  if (number < kThickestGauge || number > kThinnestGauge || number != std::floor(number))
    throw UserError("has to be a gauge from {}G to {}G, not '{}'; a diameter goes in --needle-mm",
                    kThickestGauge, kThinnestGauge, gauge);
  return kDiametersMm[static_cast<int>(number) - kThickestGauge];
}

}  // namespace tensio
