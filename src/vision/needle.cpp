#include "vision/needle.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kMostLeanDeg = 12;
constexpr double kLeastSideFacing = 0.98;  // cosine of 11 degrees, between an edgel and its side
constexpr int kFewestEdgelsPerSide = 4;
constexpr double kLeastShareOnSide = 0.35;
constexpr double kMostTaperRad = to_radians(12);

constexpr double kWallSpreadRad = to_radians(3);
constexpr double kWidestGlass = 4;  // times its bore

struct Candidate {
  double along;  // from the start of the search
  double aside;
  Vec2 outward;  // (aside, along)
};

struct Side {
  double distance_px = 0;  // from the drop's axis, at the start of the search
  int votes = 0;
  double first_px = 0;
  double last_px = 0;
};

// The straight edge with most edgels among those that lean by `slope`, on one side.
Side vote(const std::vector<Candidate>& candidates, double sign, double slope, double cell_px,
          const NeedleSearch& search) {
  const Vec2 outward = sign * unit({1, -slope});
  const auto distance_of = [&](const Candidate& c) {
    return dot(c.outward, outward) > kLeastSideFacing ? sign * (c.aside - slope * c.along) : -1.0;
  };
  const double bin_px = 0.5 * cell_px;
  std::vector<int> bins(static_cast<std::size_t>(search.most_radius_px / bin_px) + 2);
  for (const Candidate& candidate : candidates) {
    const double distance = distance_of(candidate);
    if (distance < search.least_radius_px || distance >= search.most_radius_px) continue;
    const auto bin = static_cast<std::size_t>(distance / bin_px);
    // A wall counts against every line that could be taken for it at another lean.
    const auto spread = static_cast<std::size_t>(
        candidate.along > 0 ? 0 : 1 - kWallSpreadRad * candidate.along / bin_px);
    for (std::size_t near = bin - std::min(bin, spread);
         near <= std::min(bin + 1 + spread, bins.size() - 1); ++near)
      bins[near] += candidate.along > 0 ? 1 : -1;
  }
  const auto side_at = [&](std::size_t bin) {
    Side side{.first_px = search.length_px};
    for (const Candidate& candidate : candidates) {
      const double distance = distance_of(candidate);
      if (candidate.along <= 0 || distance < search.least_radius_px ||
          std::abs(distance - bin_px * static_cast<double>(bin)) > bin_px)
        continue;
      ++side.votes;
      side.distance_px += (distance - side.distance_px) / side.votes;
      side.first_px = std::min(side.first_px, candidate.along);
      side.last_px = std::max(side.last_px, candidate.along);
    }
    return side;
  };
  const auto peak =
      static_cast<std::size_t>(std::max_element(bins.begin(), bins.end()) - bins.begin());
  const Side longest = side_at(peak);
  // A sleeve or a cuvette's wall does not begin where the needle does.
  for (std::size_t bin = bins.size() - 1; bin > peak + 3 && longest.votes >= kFewestEdgelsPerSide;
       --bin) {
    if (bins[bin] < kOuterEdgeShare * longest.votes || bins[bin - 1] > bins[bin]) continue;
    const Side outer = side_at(bin);
    if (std::abs(outer.first_px - longest.first_px) <
            0.2 * (longest.last_px - longest.first_px) + cell_px &&
        outer.distance_px < kWidestGlass * std::max(longest.distance_px, 2 * cell_px))
      return outer;
  }
  return longest;
}

}  // namespace

std::optional<Needle> sight_needle(const EdgeMap& map, float polarity, const NeedleSearch& search) {
  const Vec2 across = perpendicular(search.direction);
  // An edgel can vote only on the side that it faces.
  std::array<std::vector<Candidate>, 2> candidates;
  std::array<int, 2> ahead{};
  for (const Edgel& edgel : map.edgels()) {
    const Vec2 offset = edgel.position - search.from;
    const Vec2 outward = polarity * edgel.brighter;
    const Candidate candidate{dot(offset, search.direction),
                              dot(offset, across),
                              {dot(outward, across), dot(outward, search.direction)}};
    const bool beside_the_drop =
        candidate.along > -search.length_px && std::abs(candidate.aside) > search.wall_radius_px;
    if ((candidate.along > 0 || beside_the_drop) && candidate.along < search.length_px &&
        std::abs(candidate.outward.x) > 0.9) {
      const int side = candidate.outward.x > 0 ? 1 : 0;
      candidates[side].push_back(candidate);
      ahead[side] += static_cast<int>(candidate.along > 0);
    }
  }
  if (std::min(ahead[0], ahead[1]) < kFewestEdgelsPerSide) return std::nullopt;

  std::optional<Needle> best;
  int most_votes = 0;
  for (int step = 0; step <= 2 * kMostLeanDeg; ++step) {
    // Upright first, so that it wins a tie: 0, -1, 1, -2, ... degrees.
    const int lean_deg = step % 2 == 0 ? step / 2 : -(step + 1) / 2;
    const double slope = std::tan(to_radians(lean_deg));
    const Side left = vote(candidates[0], -1, slope, map.cell_px(), search);
    if (left.votes < kFewestEdgelsPerSide || left.votes * ahead[1] <= most_votes) continue;
    const Side right = vote(candidates[1], 1, slope, map.cell_px(), search);
    const double radius_px = 0.5 * (left.distance_px + right.distance_px);
    const double off_centre_px = 0.5 * (right.distance_px - left.distance_px);
    if (std::min(left.votes, right.votes) < kFewestEdgelsPerSide ||
        left.votes * right.votes <= most_votes ||
        std::abs(off_centre_px) > search.most_off_centre * radius_px + map.cell_px()) {
      continue;
    }
    most_votes = left.votes * right.votes;
    const Vec2 way = search.direction + slope * across;
    const double first_px = std::max(left.first_px, right.first_px);
    best = Needle{.base = search.from + off_centre_px * across + first_px * way,
                  .direction = unit(way),
                  .length_px = (std::min(left.last_px, right.last_px) - first_px) * length(way),
                  .width_px = 2 * radius_px / length(way),
                  .points = left.votes + right.votes};
  }
  return best && best->length_px > 0 ? best : std::nullopt;
}

std::optional<Needle> measure_needle(const Scene& scene, const Needle& expected,
                                     const StraightEdgeMeter::Sampling& sampling,
                                     StraightEdgeMeter& meter) {
  std::array<StraightEdge, 2> sides;
  for (int i = 0; i < 2; ++i) {
    const Vec2 outward = (2.0 * i - 1) * perpendicular(expected.direction);
    const Vec2 from = expected.base + 0.5 * expected.width_px * outward;
    const EdgeSegment segment{from, from + expected.length_px * expected.direction, outward};
    const auto side = meter.measure(scene, {&segment, 1}, sampling);
    if (!side || side->share < kLeastShareOnSide) return std::nullopt;
    sides[i] = *side;
  }
  const Vec2 across = unit(sides[1].outward - sides[0].outward);
  const Vec2 direction = -perpendicular(across);
  const Vec2 centre = 0.5 * (sides[0].centre + sides[1].centre);
  const Needle needle{.base = centre + dot(expected.base - centre, direction) * direction,
                      .direction = direction,
                      .length_px = expected.length_px,
                      .width_px = dot(sides[1].centre - sides[0].centre, across),
                      .width_variance_px2 = sides[0].variance_px2 + sides[1].variance_px2,
                      .taper_rad = std::asin(std::abs(cross(sides[0].outward, sides[1].outward))),
                      .points = sides[0].points + sides[1].points};
  if (needle.width_px <= 0 || needle.taper_rad > kMostTaperRad) return std::nullopt;
  return needle;
}

}  // namespace tensio
