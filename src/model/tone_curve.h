// How a camera turns light into grey levels.
#pragma once

#include <string>
#include <string_view>

namespace tensio {

struct ToneCurve {
  enum class Kind { kPower, kSrgb, kBt709 };

  Kind kind = Kind::kPower;
  double exponent = 1;  // of a power: light = level ^ exponent

  [[nodiscard]] bool is_linear() const { return kind == Kind::kPower && exponent == 1; }

  // Level and light both run from 0 for black to 1 for white.
  [[nodiscard]] double light_of(double level) const;

  bool operator==(const ToneCurve&) const = default;
};

// An exponent, "srgb" or "bt709". Throws UserError.
ToneCurve parse_tone_curve(std::string_view text);
std::string name_of(const ToneCurve& curve);

}  // namespace tensio
