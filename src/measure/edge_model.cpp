#include "measure/edge_model.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace tensio {
namespace {

// Diffraction, sharpening and a wide lamp each move an edge by a share of its blur. So does a tone
// curve, and one that is declared is likelier than not, though many files carry the tag by default.
constexpr double kLeastEdgeSdPx = 0.1;
constexpr double kOrdinaryBlurShare = 0.12;
constexpr double kDeclaredCurveBlurShare = 0.25;

}  // namespace

double EdgeModel::position_sd_px(const EdgeSigns& signs, const Calibration& calibration) const {
  const auto [blur_px, clipping_px, declares_curve] = signs;
  if (const std::optional<Calibration::Edge>& known = calibration.edge) {
    // Whatever moved the blank's edge grows with the blur, if the focus has changed since.
    const double offset_px = std::hypot(calibration.lens.edge_offset_px, kLeastEdgeSdPx);
    return std::hypot(known->sd_px, offset_px * (blur_px / known->blur_px - 1),
                      clipping_px - known->clipping_px);
  }
  return std::hypot(std::max(kLeastEdgeSdPx, kOrdinaryBlurShare * blur_px),
                    declares_curve ? kDeclaredCurveBlurShare * blur_px : 0, clipping_px);
}

std::unique_ptr<EdgeModel> make_edge_model(const MeasureSettings& /*settings*/) {
  return std::make_unique<EdgeModel>();
}

}  // namespace tensio
