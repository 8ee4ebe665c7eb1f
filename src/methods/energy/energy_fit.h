// Lowers the image energy of a drop's contour by Newton's method. The energy's pull is averaged
// over short segments, and those that stray, as under dirt, are given less say.
#pragma once

#include <optional>
#include <vector>

#include "fit/pose_fit.h"
#include "scene/holder.h"
#include "vision/edge_fitter.h"
#include "vision/image_energy.h"

namespace tensio {

// Smoothed noise is alike over this many standard deviations of the smoothing.
inline constexpr double kMemoryInSd = 3.5;

// A drop as far as it is known.
struct EnergyGuess {
  DropPose pose;
  Holder holder;
  double first_arc = 0;
  bool hanging = true;
  double blur_px = 1;  // of the picture itself

  [[nodiscard]] double width_px(const ImageEnergy& energy) const {
    return std::hypot(blur_px, energy.smoothing_px());
  }
};

struct EnergyFit {
  PoseFit fit;
  double blur_px = 0;
  double contrast = 0;
  double bright_level = 0;

  // The places to which the segments are still pulled. They play no part in the fit, but show how
  // well it holds.
  std::vector<EdgePoint> segments;
};

// With the first-order profile, over the cap where that holds. The guess itself comes back if
// its drop is too deformed for that.
DropPose fit_low_bond(const ImageEnergy& energy, const EnergyGuess& guess);

// A contour that is still off its edge must keep what strays, if with less weight, or it would
// settle on a part of the outline.
enum class Strays { kKept, kShed };

// Fits the exact profile. Nothing if the contour finds no edge to hold it.
std::optional<EnergyFit> fit_exact(const ImageEnergy& energy, EnergyGuess guess, Strays strays);

}  // namespace tensio
