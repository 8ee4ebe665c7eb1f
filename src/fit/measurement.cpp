#include "fit/measurement.h"

namespace tensio {

std::string_view describe(Failure failure) {
  switch (failure) {
    case Failure::kRegionOutside:
      return "region outside: --roi leaves under 16 x 16 pixels of this picture";
    case Failure::kCalibrationMismatch:
      return "wrong calibration: it was made for pictures of another size";
    case Failure::kBlank:
      return "blank picture: it shows no edge at all; check the lamp, the lens cap and the "
             "exposure";
    case Failure::kNoDrop:
      return "no drop: no edge in the picture has a drop's shape; bring the drop into view and "
             "focus, "
             "or mark it with --roi";
    case Failure::kEdgeUnclear:
      return "edge unclear: a drop was seen, but its edge is too faint, noisy or broken to "
             "measure; "
             "light it evenly from behind and focus, or try --method energy";
    case Failure::kContourLoose:
      return "contour loose: a drop was sighted, but no one profile lies on its edge; look for "
             "glare, dirt or a lopsided outline, or try another method";
    case Failure::kTooNoisy:
      return "too noisy: noise hides the edge of single rows of pixels; try --method energy, or "
             "use more light";
    case Failure::kLopsided:
      return "lopsided: the two sides of the outline do not make one drop; something touches, "
             "hides "
             "or pulls the other";
    case Failure::kNotADropShape:
      return "not a drop: the outline found is that of a bare needle or some other solid; form a "
             "drop, "
             "or say what it is with --geometry";
    case Failure::kBaselineMissesDrop:
      return "baseline misses the drop: --baseline has to cross the outline on both sides of the "
             "apex";
    case Failure::kNone:
    case Failure::kCount:
      break;
  }
  return {};
}

std::string_view describe(Warning warning) {
  switch (warning) {
    case Warning::kNoScale:
      return "no scale: tension, area and volume need --needle-mm, --px-per-mm or --calibration";
    case Warning::kNoDensity:
      return "no density: tension needs --delta-rho";
    case Warning::kNoNeedle:
      return "no needle: no two straight, parallel sides were found to take the scale from; bring "
             "more "
             "of the needle into view, or give --px-per-mm";
    case Warning::kTaperedNeedle:
      return "tapered needle: its sides are not parallel, so the scale is doubtful; dry its "
             "outside, or "
             "give --px-per-mm";
    case Warning::kHolderOutOfView:
      return "holder out of view: the outline runs off the picture, so area and volume are "
             "unknown; "
             "bring the needle's tip or the baseline into view";
    case Warning::kHolderUnclear:
      return "holder unclear: area, volume and angle end at a holder that is not seen sharply, or "
             "that a reflection may hide; check it with --overlay, and give --baseline if it is "
             "wrong";
    case Warning::kNeedleInDrop:
      return "apex hidden: a needle in the drop may pull on it, which biases tension, and area and "
             "volume are those of the fit without it; take it out to measure those";
    case Warning::kHolderMoved:
      return "holder moved: area and volume are measured to its new place from this frame on";
    case Warning::kScaleChanged:
      return "scale changed: the needle's width in pixels jumped, and is averaged anew from this "
             "frame on";
    case Warning::kOutsideCalibration:
      return "outside calibration: the drop reaches beyond the part of the picture that was "
             "calibrated; calibrate where it is";
    case Warning::kShapeUndetermined:
      return "shape undetermined: gravity deforms this outline too little to give a tension; use a "
             "larger drop";
    case Warning::kWrongGeometry:
      return "wrong geometry: gravity deforms this outline the opposite way to what --geometry "
             "says, so "
             "no tension is given";
    case Warning::kTooRound:
      return "too round: at so low a Worthington or Neumann number, a slight distortion of the "
             "picture "
             "moves tension by several percent; use a larger drop, or calibrate the camera";
    case Warning::kNotLaplacian:
      return "not Young-Laplace: the outline departs smoothly from the fit, and the uncertainty "
             "allows "
             "for it; look for a skin or motion, or calibrate the camera's distortion";
    case Warning::kFarFromLaplacian:
      return "far from Young-Laplace: the outline is not that of a free liquid at rest, so no "
             "tension is given; look for a skin, motion, distortion or a needle that pulls on it";
    case Warning::kAsymmetric:
      return "asymmetric: the two sides differ; check for draughts, a leaning or dirty holder, and "
             "uneven light";
    case Warning::kOutlineDisturbed:
      return "outline disturbed: over a fifth of it was left out of the fit; look for dirt, "
             "bubbles or "
             "glare with --overlay";
    case Warning::kSaturated:
      return "saturated: the bright side of the edge is clipped, which moves the edge; shorten the "
             "exposure or dim the lamp";
    case Warning::kPoorFocus:
      return "poor focus: the edge is wide for a drop of this size; focus on the outline";
    case Warning::kTooFewPixels:
      return "too few pixels: the drop is under 100 pixels wide; zoom in";
    case Warning::kNoPlane:
      return "no plane: this method needs the apex and the equator in view, and a hanging drop at "
             "least as long as it is wide; use another";
    case Warning::kTensionVaries:
      return "tension varies: curvature is not linear in height, so tension is not the same all "
             "along the interface, or the picture is distorted; --report plots where";
    case Warning::kMethodsDisagree:
      return "methods disagree: by more than their random errors, so the outline is disturbed, "
             "distorted or not that of one tension; trust none to better than their spread";
    case Warning::kNoTemperature:
      return "no temperature: the table does not cover this frame, or the last reading is too old";
    case Warning::kCount:
      break;
  }
  return {};
}

std::string_view why_no_tension(const Measurement& result) {
  if (result.tension_mn_per_m) return {};
  for (const Warning cause :
       {Warning::kNoScale, Warning::kNoNeedle, Warning::kNoDensity, Warning::kFarFromLaplacian,
        Warning::kShapeUndetermined, Warning::kWrongGeometry, Warning::kNoPlane,
        Warning::kHolderOutOfView, Warning::kTooFewPixels}) {
    if (result.warnings.has(cause)) return describe(cause);
  }
  return describe(result.failure);
}

}  // namespace tensio
