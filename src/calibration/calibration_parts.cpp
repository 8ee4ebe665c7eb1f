#include "calibration/calibration_parts.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "common/errors.h"
#include "measure/clipping.h"
#include "measure/drop_tracker.h"
#include "measure/sensitivity.h"

namespace tensio {
namespace {

constexpr double kRadialPriorSd = 0.05;  // as a share, at the corners
constexpr double kCentrePriorSd = 0.1;   // of the way to a corner
constexpr double kMostSkew = 0.05;

// Values that were measured together with an earlier lens do not hold with a new one.
void forget_lens_ties(Calibration& calibration) {
  calibration.aspect_per_radial = calibration.aspect_per_edge_px = calibration.lens.edge_offset_px =
      0;
  calibration.edge.reset();
  calibration.flow = {};
}

}  // namespace

Calibration starting_calibration(std::span<const NamedPicture> pictures,
                                 const MeasureSettings& settings, const std::string& method) {
  Calibration calibration = settings.calibration.value_or(uncalibrated(pictures.front().image));
  for (const NamedPicture& picture : pictures) {
    const Region& size = picture.image.bounds;
    if (size.width() == calibration.width_px && size.height() == calibration.height_px) continue;
    throw UserError("the picture is {} x {} pixels, and the calibration is for {} x {}",
                    size.width(), size.height(), calibration.width_px, calibration.height_px)
        .in_file(picture.name);
  }
  calibration.made_from.append(calibration.made_from.empty() ? "" : ", then ").append(method);
  calibration.px_per_mm.reset();
  if (settings.curve) calibration.curve = settings.curve;
  if (method != "needle") forget_lens_ties(calibration);
  return calibration;
}

ImageView region_of(const NamedPicture& picture, const MeasureSettings& settings) {
  ImageView image = picture.image;
  image.bounds = overlap(image.bounds, settings.region.value_or(image.bounds));
  if (std::min(image.bounds.width(), image.bounds.height()) < kFewestPixelsPerSide) {
    throw CalibrationFailure(
        fmt::format("{}: {}", picture.name, describe(Failure::kRegionOutside)));
  }
  return image;
}

LensParameters::LensParameters(const Calibration& start)
    : middle_px_{0.5 * (start.width_px - 1), 0.5 * (start.height_px - 1)},
      corner_px_(0.5 * std::hypot(start.width_px, start.height_px)),
      aspect_(start.lens.aspect) {}

std::vector<FitParameter> LensParameters::start() const {
  return {{aspect_, 2e-4}, {0, 2e-4}, {0, 1e-3}, {0, 1e-2}, {0, 1e-2}};
}

Lens LensParameters::lens_at(const std::vector<double>& values) const {
  return {middle_px_ + corner_px_ * Vec2{values[3], values[4]}, values[0], values[1],
          values[2] / square(corner_px_)};
}

void LensParameters::add_priors(const std::vector<double>& values, double residual_px,
                                std::vector<double>& residuals) const {
  residuals.push_back(residual_px * values[2] / kRadialPriorSd);
  residuals.push_back(residual_px * values[3] / kCentrePriorSd);
  residuals.push_back(residual_px * values[4] / kCentrePriorSd);
}

void LensParameters::store(const LeastSquaresFit& fit, double residual_px,
                           Calibration& calibration) const {
  const std::vector<double>& values = fit.values;
  if (std::abs(values[2]) > kMostRadial || std::abs(values[1]) > kMostSkew ||
      std::hypot(values[3], values[4]) > 1) {
    throw CalibrationFailure(
        "the pictures call for more distortion than a lens has; check that they show one unchanged "
        "set-up");
  }
  calibration.lens = lens_at(values);
  calibration.radial_sd_share = residual_px * std::sqrt(fit.variances[2]);
}

TracedOutline trace_outline(const NamedPicture& picture, MeasureSettings settings,
                            const Calibration& calibration) {
  settings.calibration = calibration;
  DropTracker tracker(settings);
  const Measurement result = tracker.measure(picture.image);
  const std::optional<DropFit> drop = tracker.last_fit();
  if (!drop)
    throw CalibrationFailure(fmt::format("{}: {}", picture.name, describe(result.failure)));
  if (result.warnings.has(Warning::kNoNeedle))
    throw CalibrationFailure(fmt::format("{}: {}", picture.name, describe(Warning::kNoNeedle)));
  TracedOutline traced{.pose = drop->outline.pose(),
                       .residual_px = drop->fit.residual_px,
                       .edge_sd_px = result.edge_sd_px,
                       .tension_per_aspect = sensitivity_of(*drop).per[kAspect].tension,
                       .px_per_mm = result.px_per_mm};
  for (std::size_t i = 0; i < drop->meter.edges().size(); ++i) {
    if (!drop->is_inlier(i)) continue;
    traced.pixels.push_back(calibration.lens.to_pixel(drop->meter.edges()[i].position()));
    traced.nodes.push_back(std::abs(drop->meter.edges()[i].tag));
  }
  if (const std::optional<Needle>& needle = drop->holder.needle) {
    for (const double along_px : {0.0, needle->length_px}) {
      traced.needle_pixels.push_back(
          calibration.lens.to_pixel(needle->base + along_px * needle->direction));
    }
  }
  return traced;
}

LeastSquaresFit converged(LeastSquaresFit fit, const char* undetermined) {
  if (fit.converged()) return fit;
  throw CalibrationFailure(fit.status == FitStatus::kUndetermined
                               ? undetermined
                               : "the fit did not settle; check that the pictures show the target, "
                                 "and one unchanged set-up");
}

Region box_around(const std::vector<Vec2>& pixels) {
  const auto [left, right] = std::ranges::minmax(pixels, {}, &Vec2::x);
  const auto [top, bottom] = std::ranges::minmax(pixels, {}, &Vec2::y);
  return {static_cast<int>(left.x), static_cast<int>(top.y), static_cast<int>(right.x) + 1,
          static_cast<int>(bottom.y) + 1};
}

double root_mean_square(std::span<const double> values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

}  // namespace tensio
