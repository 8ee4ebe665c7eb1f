// Calibrations from solid targets: a sphere, a needle, a grid.
#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "calibration/calibration_parts.h"
#include "measure/clipping.h"
#include "vision/grid_finder.h"
#include "vision/needle.h"

namespace tensio {
namespace {

// A drop of Bond number 0.05 departs from the nearest ellipse by about this share of its radius.
constexpr double kRoughestSphereShare = 8e-4;
constexpr double kRoughestSpherePx = 0.25;
constexpr double kLeastSphereArc = 0.6;  // of the way round

constexpr double kMostNeedleTaperRad = to_radians(1);

constexpr double kShortestNeedle = 0.25;  // in widths; less could be the sides of a ball

constexpr std::size_t kFewestGridPoints = 25;
constexpr double kRoughestGridPx = 0.3;
constexpr double kUsualGridResidualPx = 0.05;

// The factor by which the variance of a mean exceeds what independent residuals would give.
double correlation_factor(std::span<const double> residuals, std::size_t blocks) {
  const std::size_t size = residuals.size() / blocks;
  std::vector<double> sums(blocks);
  for (std::size_t i = 0; i < size * blocks; ++i) sums[i / size] += residuals[i];
  return std::max(
      square(root_mean_square(sums) / root_mean_square(residuals)) / static_cast<double>(size),
      1.0);
}

struct SphereFit {
  LeastSquaresFit fit;  // aspect, skew, radius, then each picture's centre
  double edge_sd_px;
  double residual_before_px;
};

SphereFit fit_spheres(std::span<const NamedPicture> pictures, const MeasureSettings& settings,
                      const Calibration& calibration) {
  std::vector<TracedOutline> outlines;
  std::vector<FitParameter> parameters = {
      {calibration.lens.aspect, 1e-5}, {calibration.lens.skew, 1e-5}, {0, 1e-3}};
  for (const NamedPicture& picture : pictures) {
    const TracedOutline& outline =
        outlines.emplace_back(trace_outline(picture, {.region = settings.region}, calibration));
    const double radius_px = parameters[2].start = outline.pose.apex_radius_px();
    if (static_cast<double>(outline.pixels.size()) <
        kLeastSphereArc * 4 * std::sqrt(2.0) * radius_px) {
      throw CalibrationFailure(
          fmt::format("{}: too little of a sphere's outline is seen", picture.name));
    }
    const Vec2 centre = outline.pose.apex_px + radius_px * outline.pose.axis();
    parameters.insert(parameters.end(), {{centre.x, 1e-3}, {centre.y, 1e-3}});
  }
  const auto solve = [&](bool with_lens) {
    return least_squares(
        parameters, [&](const std::vector<double>& values, std::vector<double>& residuals) {
          Lens lens = calibration.lens;
          if (with_lens) lens = {lens.centre_px, values[0], values[1], lens.radial_per_px2};
          for (std::size_t i = 0; i < outlines.size(); ++i) {
            const Vec2 centre{values[3 + 2 * i], values[4 + 2 * i]};
            for (const Vec2 pixel : outlines[i].pixels)
              residuals.push_back(length(lens.to_ideal(pixel) - centre) - values[2]);
          }
          if (!with_lens)
            residuals.insert(residuals.end(), {values[0] - lens.aspect, values[1] - lens.skew});
        });
  };
  constexpr const char* kNoSphere = "the outline is not that of a sphere";
  return {converged(solve(true), kNoSphere), outlines.front().edge_sd_px,
          root_mean_square(converged(solve(false), kNoSphere).residuals)};
}

std::optional<Needle> longest_needle(const EdgeMap& map, const Region& bounds, float polarity) {
  std::optional<Needle> longest;
  const Vec2 corner{static_cast<double>(bounds.left), static_cast<double>(bounds.top)};
  const Vec2 size{static_cast<double>(bounds.width()), static_cast<double>(bounds.height())};
  for (const Vec2 direction : {Vec2{0, 1}, Vec2{1, 0}}) {
    const Vec2 across{direction.y, direction.x};
    for (int aside_px = 0; aside_px < dot(size, across); aside_px += 3 * map.cell_px()) {
      const auto needle =
          sight_needle(map, polarity,
                       {corner + aside_px * across, direction, dot(size, direction),
                        static_cast<double>(map.cell_px()), 0.5 * dot(size, across)});
      if (needle && needle->length_px > kShortestNeedle * needle->width_px &&
          (!longest || needle->length_px > longest->length_px))
        longest = needle;
    }
  }
  return longest;
}

// Returns the needle, with the uncertainty of its edges.
std::pair<Needle, double> measure_lone_needle(const NamedPicture& picture,
                                              const MeasureSettings& settings, const Lens& lens) {
  Scene scene{region_of(picture, settings), lens, {}};
  const EdgeMap map(scene.image, lens, coarsest_cell_px(scene.image.bounds));
  for (const float polarity : {1.0F, -1.0F}) {
    auto needle = longest_needle(map, scene.image.bounds, polarity);
    if (!needle) continue;
    const Vec2 outward = perpendicular(needle->direction);
    const Edgel* side = map.find(
        needle->base + 0.5 * (needle->length_px * needle->direction + needle->width_px * outward),
        polarity * outward, 2.0 * map.cell_px());
    if (side == nullptr) continue;
    scene.style = first_style(polarity, side->contrast, map.cell_px());
    StraightEdgeMeter meter;
    for (int round = 0; round < 3 && needle; ++round) {
      scene.style.core_px = scene.style.core_for_blur() + 4;
      needle = measure_needle(scene, *needle, {.reach_px = 2.0 * map.cell_px() + 1}, meter);
      learn_style(meter.edges(), scene.style);
    }
    if (!needle || needle->taper_rad > kMostNeedleTaperRad) continue;
    // Two short, straight sides are too little to tell how much was clipped. It is often this much.
    const double blur_px = scene.style.blur_px;
    const double clipping_px = is_clipped(meter.edges(), scene.image) ? blur_px : 0;
    return {*needle,
            kUsualEdgeModel.position_sd_px({blur_px, clipping_px, scene.image.declares_curve}, {})};
  }
  throw CalibrationFailure(
      fmt::format("{}: no needle: no two straight, parallel sides were found", picture.name));
}

}  // namespace

CalibrationResult calibrate_by_sphere(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings, double diameter_mm) {
  CalibrationResult result{starting_calibration(pictures, settings, "sphere")};
  Calibration& calibration = result.calibration;
  // Twice: the second time the outline is round, so all of it is found.
  SphereFit sphere = fit_spheres(pictures, settings, calibration);
  result.residual_before_px = sphere.residual_before_px;
  for (int pass = 0; pass < 2; ++pass) {
    if (pass > 0) sphere = fit_spheres(pictures, settings, calibration);
    calibration.lens.aspect = sphere.fit.values[0];
    calibration.lens.skew = sphere.fit.values[1];
  }
  const double radius_px = sphere.fit.values[2];
  result.residual_px = root_mean_square(sphere.fit.residuals);
  if (result.residual_px > std::max(kRoughestSpherePx, kRoughestSphereShare * radius_px)) {
    throw CalibrationFailure(fmt::format(
        "the outline is {:.2f} px (rms) from that of one sphere; clean it, or calibrate "
        "the distortion with a grid first",
        result.residual_px));
  }
  constexpr std::size_t kBlocksPerOutline = 12;
  const double variance_px2 =
      square(result.residual_px) *
      correlation_factor(sphere.fit.residuals, kBlocksPerOutline * pictures.size());
  calibration.aspect_sd_share =
      std::max(std::sqrt(variance_px2 * sphere.fit.variances[0]), kLeastAspectSd);
  calibration.px_per_mm = 2 * radius_px / diameter_mm;
  calibration.scale_sd_share = std::hypot(settings.scale_sd_share, sphere.edge_sd_px / radius_px);
  return result;
}

CalibrationResult calibrate_by_needle(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings) {
  CalibrationResult result{starting_calibration(pictures, settings, "needle")};
  std::vector<double> widths_px;
  double edge_sd_px = 0;
  double mean_px = 0;
  for (const NamedPicture& picture : pictures) {
    const auto [needle, own_sd_px] =
        measure_lone_needle(picture, settings, result.calibration.lens);
    widths_px.push_back(needle.width_px);
    mean_px += needle.width_px / static_cast<double>(pictures.size());
    edge_sd_px = std::max(edge_sd_px, own_sd_px);
    result.residual_px =
        std::max(result.residual_px, 0.5 * std::sqrt(needle.width_variance_px2 * needle.points));
  }
  for (double& width_px : widths_px) width_px -= mean_px;
  result.residual_before_px = result.residual_px;
  result.calibration.px_per_mm = mean_px / *settings.needle_mm;
  result.calibration.scale_sd_share = std::hypot(settings.scale_sd_share, 2 * edge_sd_px / mean_px,
                                                 root_mean_square(widths_px) / mean_px);
  return result;
}

CalibrationResult calibrate_by_grid(std::span<const NamedPicture> pictures,
                                    const MeasureSettings& settings, double pitch_mm) {
  CalibrationResult result{starting_calibration(pictures, settings, "grid")};
  const LensParameters lens_parameters(result.calibration);
  std::vector<std::vector<GridPoint>> grids;
  std::vector<Vec2> pixels;
  std::vector<FitParameter> parameters = lens_parameters.start();
  constexpr std::size_t kPitch = LensParameters::kCount;  // then each picture's origin and turn
  parameters.push_back({0, 1e-4});
  for (const NamedPicture& picture : pictures) {
    const std::vector<GridPoint>& grid =
        grids.emplace_back(find_grid(region_of(picture, settings)));
    if (grid.size() < kFewestGridPoints) {
      throw CalibrationFailure(
          fmt::format("{}: no grid: at least {} dots or cells in a square pattern are needed",
                      picture.name, kFewestGridPoints));
    }
    for (const GridPoint& point : grid) pixels.push_back(point.pixel);
    const Vec2 way = grid[1].pixel - grid[0].pixel;
    const Vec2 step = grid[1].lattice;
    parameters[kPitch].start = length(way) / length(step);
    parameters.insert(parameters.end(), {{grid[0].pixel.x, 1e-3},
                                         {grid[0].pixel.y, 1e-3},
                                         {std::atan2(cross(step, way), dot(step, way)), 1e-6}});
  }
  const auto solve = [&](bool with_lens) {
    LeastSquaresFit fit = least_squares(
        parameters, [&](const std::vector<double>& values, std::vector<double>& residuals) {
          const Lens lens = with_lens ? lens_parameters.lens_at(values) : result.calibration.lens;
          for (std::size_t i = 0; i < grids.size(); ++i) {
            const double* own = &values[kPitch + 1 + 3 * i];
            const Vec2 step = values[kPitch] * Vec2{std::cos(own[2]), std::sin(own[2])};
            for (const GridPoint& point : grids[i]) {
              const Vec2 miss = lens.to_ideal(point.pixel) - Vec2{own[0], own[1]} -
                                point.lattice.x * step - point.lattice.y * perpendicular(step);
              residuals.insert(residuals.end(), {miss.x, miss.y});
            }
          }
          lens_parameters.add_priors(values, kUsualGridResidualPx, residuals);
          if (!with_lens) residuals.insert(residuals.end(), {values[0] - lens.aspect, values[1]});
        });
    fit = converged(std::move(fit), "no grid: the dots or cells lie on one line");
    return std::pair{fit, root_mean_square(std::span(fit.residuals).first(2 * pixels.size()))};
  };
  result.residual_before_px = solve(false).second;
  const auto [fit, residual_px] = solve(true);
  if (residual_px > kRoughestGridPx) {
    throw CalibrationFailure(fmt::format(
        "the grid is {:.2f} px (rms) from any that a lens could make; hold it flat and square "
        "to the camera, in focus",
        residual_px));
  }
  Calibration& calibration = result.calibration;
  lens_parameters.store(fit, residual_px, calibration);
  result.residual_px = residual_px;
  calibration.covered = box_around(pixels);
  calibration.aspect_sd_share = std::max(residual_px * std::sqrt(fit.variances[0]), kLeastAspectSd);
  calibration.px_per_mm = fit.values[kPitch] / pitch_mm;
  calibration.scale_sd_share = std::hypot(
      settings.scale_sd_share, residual_px * std::sqrt(fit.variances[kPitch]) / fit.values[kPitch]);
  return result;
}

}  // namespace tensio
