#include "measure/folded_outline.h"

#include "common/statistics.h"

namespace tensio {
namespace {

constexpr std::size_t kFewestInAPlace = 2;
constexpr double kMostOffCentre = 0.25;  // of a place's width; more, and part of it is hidden

// Edges further than this from their neighbours, or sides from each other, are dirt.
constexpr double kLeastDirtPx = 0.4;
constexpr double kDirtInResiduals = 5;
constexpr double kSidesInDirts = 3;

// x is the mean place along the arc, and y the mean residual in pixels.
using PlaceMean = std::optional<Vec2>;

PlaceMean mean_without_dirt(const std::vector<Vec2>& edges, double dirt_px) {
  std::vector<double> residuals_px;
  residuals_px.reserve(edges.size());
  for (const Vec2 edge : edges) residuals_px.push_back(edge.y);
  const double middle_px = median(std::move(residuals_px));
  Vec2 sum;
  std::size_t count = 0;
  for (const Vec2 edge : edges) {
    if (std::abs(edge.y - middle_px) > dirt_px) continue;
    sum = sum + edge;
    ++count;
  }
  if (count < kFewestInAPlace) return std::nullopt;
  const Vec2 mean = (1 / static_cast<double>(count)) * sum;
  return std::abs(mean.x - std::floor(mean.x) - 0.5) < kMostOffCentre ? PlaceMean(mean)
                                                                      : std::nullopt;
}

// One side alone would put a lean of the picture into the outline.
PlaceMean folded(const PlaceMean& one, const PlaceMean& other, double dirt_px) {
  if (!one || !other || std::abs(one->y - other->y) > kSidesInDirts * dirt_px) return std::nullopt;
  return 0.5 * (*one + *other);
}

}  // namespace

SkinOutline folded_outline(const DropFit& drop, const FrameDoubts& doubts) {
  const double last_arc = drop.free_arc.mean_last_arc();
  std::array<PerSide<std::vector<Vec2>>, kOutlinePlaces> places;
  const OutlinePoints& points = drop.meter.points();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const float tag = drop.meter.edges()[i].tag;
    const double place = kOutlinePlaces * arc_of_tag(tag) / last_arc;
    if (points.precision(i) > 0 && place < kOutlinePlaces)
      places[static_cast<int>(place)][side_of_tag(tag)].push_back({place, points.residual_px(i)});
  }
  const double dirt_px = std::max(kLeastDirtPx, kDirtInResiduals * drop.fit.residual_px);
  std::array<PlaceMean, kOutlinePlaces + 2> means;  // with an empty one at each end
  for (int i = 0; i < kOutlinePlaces; ++i)
    means[i + 1] = folded(mean_without_dirt(places[i].minus, dirt_px),
                          mean_without_dirt(places[i].plus, dirt_px), dirt_px);

  const double height_px = drop.outline.pose().size_px * drop.outline.profile().at(last_arc).z;
  SkinOutline outline{.view = {height_px - drop.outline.to_local(drop.calibration.lens.centre_px).y,
                               static_cast<double>(drop.calibration.height_px),
                               doubts.radial_sd_share / drop.calibration.corner_px2(),
                               doubts.edge_sd_px}};
  for (int i = 0; i < kOutlinePlaces; ++i) {
    if (!means[i + 1]) continue;
    const Vec2 mean = *means[i + 1];
    const Vec2 span = means[i + 2].value_or(mean) - means[i].value_or(mean);
    const double residual_px = mean.y + (span.x > 0 ? span.y / span.x * (i + 0.5 - mean.x) : 0);
    const GuidePoint fitted = drop.outline.at_arc(1, last_arc * (i + 0.5) / kOutlinePlaces);
    const Vec2 local = drop.outline.to_local(fitted.position + residual_px * fitted.outward);
    outline.points_px[i] = {local.x, height_px - local.y};
  }
  return outline;
}

}  // namespace tensio
