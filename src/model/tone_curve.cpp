#include "model/tone_curve.h"

#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {

// The constants are those of IEC 61966-2-1 and ITU-R BT.709.
double ToneCurve::light_of(double level) const {
  if (kind == Kind::kSrgb)
    return level <= 0.04045 ? level / 12.92 : std::pow((level + 0.055) / 1.055, 2.4);
  if (kind == Kind::kBt709)
    return level < 0.081 ? level / 4.5 : std::pow((level + 0.099) / 1.099, 1 / 0.45);
  return std::pow(level, exponent);
}

ToneCurve parse_tone_curve(std::string_view text) {
  const std::string name = lower_case(trimmed(text));
  if (name == "srgb") return {ToneCurve::Kind::kSrgb};
  if (name == "bt709") return {ToneCurve::Kind::kBt709};
  // 0.45 is how cameras name the curve that 2.2 undoes, and to apply it again would double the
  // harm.
  const std::optional<double> exponent = to_number(name);
  if (!exponent || *exponent < 1 || *exponent > 4) {
    throw UserError(
        "has to be srgb, bt709 or an exponent from 1 to 4 (2.2 for a camera that says "
        "0.45), not '{}'",
        text);
  }
  return {.exponent = *exponent};
}

std::string name_of(const ToneCurve& curve) {
  if (curve.kind == ToneCurve::Kind::kPower) return fmt::format("{}", curve.exponent);
  return curve.kind == ToneCurve::Kind::kSrgb ? "srgb" : "bt709";
}

}  // namespace tensio
