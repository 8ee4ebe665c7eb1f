#include "scene/holder_evidence.h"

#include <algorithm>
#include <cmath>

#include "scene/thresholds.h"

namespace tensio {
namespace {

// A holder is level, so a side that ends sooner has only lost its edge.
double further_end(const DropCandidate& drop) {
  return std::max(drop.free_arc.last_arc.minus, drop.free_arc.last_arc.plus);
}

// The length over which the edges bear out a curve, which `place_at` gives by the distance along
// it. Where that is still within a cell of the profile, it says nothing.
template <typename Curve>
double borne_out_px(const EdgeMap& map, const DropCandidate& drop, const DropOutline& outline,
                    int side, double from_arc, const Curve& place_at) {
  const double cell_px = map.cell_px();
  const double reach_px =
      std::max(kScene.interpretation.flank_reach * outline.half_width_px(from_arc),
               kScene.evidence.least_flank_reach_cells * cell_px);
  double tally_px = 0;
  double most_px = 0;
  for (double along_px = 2 * cell_px;
       along_px < reach_px &&
       tally_px > most_px - kScene.evidence.most_flank_setback_cells * cell_px;
       along_px += cell_px) {
    const GuidePoint point = place_at(along_px);
    const GuidePoint own =
        outline.at_arc(side, std::min(from_arc + along_px / drop.pose.size_px, 1.0));
    if (length(point.position - own.position) < cell_px) continue;
    const Edgel* edgel = map.find(point.position, drop.polarity * point.outward, cell_px);
    const bool hit = edgel != nullptr &&
                     std::abs(dot(edgel->position - point.position, point.outward)) < cell_px;
    tally_px += hit ? cell_px : -kScene.outline.miss_cost * cell_px;
    most_px = std::max(most_px, tally_px);
  }
  return most_px;
}

// Twice what the poorer side shows, since a holder is there on both.
template <typename Measure>
double on_both_sides_px(const EdgeMap& map, const DropCandidate& drop, const Measure& measure_px) {
  PerSide<double> most_px;
  for (const int side : kSides) {
    for (const int cells : kScene.evidence.end_shifts_cells) {
      const double arc = further_end(drop) + cells * map.cell_px() / drop.pose.size_px;
      if (arc > 0 && arc < 1) most_px[side] = std::max(most_px[side], measure_px(side, arc));
    }
    if (most_px[side] == 0) break;
  }
  return 2 * std::min(most_px.minus, most_px.plus);
}

}  // namespace

std::optional<SightedPlate> sight_plate(const EdgeMap& map, const DropCandidate& drop, Vec2 down) {
  const DropOutline outline(DropOutline(drop.pose).turned_to(down));
  const double cell_px = map.cell_px();
  const double half_width_px = drop.half_width_px();
  const double last_arc = further_end(drop);
  const double end_px = drop.pose.size_px * outline.profile().at(last_arc).z;
  const double top_px = kScene.evidence.plate_from_height_share * drop.pose.size_px *
                        outline.profile().at(drop.free_arc.mean_last_arc()).z;
  const double bottom_px = end_px + std::max(kScene.evidence.plate_beyond * half_width_px,
                                             kScene.evidence.least_plate_beyond_cells * cell_px);
  const double reach_px = std::max(kScene.interpretation.plate_reach * half_width_px,
                                   kScene.evidence.least_plate_reach_cells * cell_px);
  const double most_lean_rad = kScene.interpretation.most_plate_lean_rad;

  std::vector<Vec2> places;
  for (const Edgel& edgel : map.edgels()) {
    const Vec2 place = outline.to_local(edgel.position);
    const double beside_px = std::abs(place.x) - half_width_px - cell_px;
    if (beside_px > 0 && beside_px < reach_px &&
        -drop.polarity * dot(edgel.brighter, down) > std::cos(2 * most_lean_rad))
      places.push_back(place);
  }
  std::optional<SightedPlate> best;
  constexpr std::size_t kSpareBins = 3;  // not a threshold
  std::vector<PerSide<int>> votes(static_cast<std::size_t>((bottom_px - top_px) / (0.5 * cell_px)) +
                                  kSpareBins);
  for (int step = 0; step <= 2 * kScene.evidence.leans; ++step) {
    // Level first, so that it wins a tie.
    const int lean = step % 2 == 0 ? step / 2 : -(step + 1) / 2;
    const double slope = std::tan(most_lean_rad * lean / kScene.evidence.leans);
    std::ranges::fill(votes, PerSide<int>{});
    for (const Vec2 place : places) {
      const double depth_px = place.y - slope * place.x;
      if (depth_px < top_px || depth_px >= bottom_px) continue;
      const auto bin = static_cast<std::size_t>((depth_px - top_px) / (0.5 * cell_px));
      for (const std::size_t near : {bin, bin + 1}) ++votes[near][place.x < 0 ? -1 : 1];
    }
    for (std::size_t bin = 0; bin < votes.size(); ++bin) {
      const auto [fewer, more] = std::minmax(votes[bin].minus, votes[bin].plus);
      const double length_px = cell_px * (kScene.evidence.poorer_side_weight * fewer +
                                          kScene.evidence.better_side_weight * more);
      if (length_px <= (best ? best->length_px : 0)) continue;
      best = {{outline.from_local({0, top_px + 0.5 * cell_px * static_cast<double>(bin)}),
               unit(down - slope * outline.across())},
              length_px};
    }
  }
  return best;
}

double mirror_image_px(const EdgeMap& map, const DropCandidate& drop) {
  const DropOutline outline(drop.pose);
  const Vec2 axis = outline.axis();
  return on_both_sides_px(map, drop, [&](int side, double arc) {
    const Vec2 foot = outline.at_arc(side, arc).position;
    return borne_out_px(map, drop, outline, side, arc, [&](double along_px) {
      const GuidePoint real =
          outline.at_arc(side, std::max(arc - along_px / drop.pose.size_px, 0.0));
      return GuidePoint{real.position - 2 * dot(real.position - foot, axis) * axis,
                        real.outward - 2 * dot(real.outward, axis) * axis};
    });
  });
}

double pedestal_px(const EdgeMap& map, const DropCandidate& drop) {
  const DropOutline outline(drop.pose);
  double most_px = 0;
  // The flanks that are tried run from a level shelf to an undercut. One that turns further would
  // close the outline.
  for (int degrees = 0; degrees <= kScene.evidence.steepest_pedestal_deg;
       degrees += kScene.evidence.pedestal_step_deg) {
    const double angle_rad = to_radians(degrees);
    if (std::abs(angle_rad - outline.profile().at(further_end(drop)).angle_rad) <
        kScene.interpretation.least_corner_rad)
      continue;
    most_px = std::max(most_px, on_both_sides_px(map, drop, [&](int side, double arc) {
                         const Vec2 foot = outline.at_arc(side, arc).position;
                         const Vec2 outward = side * std::sin(angle_rad) * outline.across() -
                                              std::cos(angle_rad) * outline.axis();
                         return borne_out_px(map, drop, outline, side, arc, [&](double along_px) {
                           return GuidePoint{foot + along_px * onward(side, outward), outward};
                         });
                       }));
  }
  return most_px;
}

NeedleSearch search_beyond(const DropOutline& outline, double last_arc, double cell_px) {
  const double size_px = outline.pose().size_px;
  const ProfilePoint end = outline.profile().at(last_arc);
  const double half_width_px = outline.half_width_px(last_arc);
  const double narrowest_px =
      size_px * std::min(end.x, outline.profile().at(last_arc + kScene.evidence.neck_arc).x);
  return {
      .from = outline.from_local({0, size_px * end.z}),
      .direction = outline.axis(),
      .length_px = std::max(kScene.evidence.needle_length_in_necks * size_px * end.x,
                            kScene.evidence.needle_length * half_width_px),
      .least_radius_px = std::max(cell_px, kScene.evidence.thinnest_needle_in_necks * narrowest_px),
      .most_radius_px = std::max(kScene.evidence.widest_needle_in_necks * size_px * end.x,
                                 kScene.evidence.widest_needle * half_width_px),
      .wall_radius_px = half_width_px + cell_px};
}

double needle_px(const EdgeMap& map, const DropCandidate& drop) {
  const NeedleSearch search =
      search_beyond(DropOutline(drop.pose), further_end(drop), map.cell_px());
  const std::optional<Needle> needle = sight_needle(map, drop.polarity, search);
  if (!needle ||
      length(needle->base - search.from) > kScene.evidence.farthest_needle * drop.half_width_px())
    return 0;
  return static_cast<double>(needle->points) * map.cell_px();
}

// A dosing needle may stand anywhere over the drop. Of a glass needle, each wall looks like a
// thinner one.
std::optional<Needle> sight_dosing_needle(const EdgeMap& map, float polarity,
                                          const DropOutline& outline, double last_arc,
                                          double reach_px) {
  const double half_width_px = outline.half_width_px(last_arc);
  std::optional<Needle> best;
  for (int place = -kScene.evidence.places_per_side; place <= kScene.evidence.places_per_side;
       ++place) {
    const std::optional<Needle> needle = sight_needle(
        map, polarity,
        {.from = outline.from_local({half_width_px * place / kScene.evidence.places_per_side, 0}),
         .direction = -outline.axis(),
         .length_px = reach_px,
         .least_radius_px = 0,
         .most_radius_px = kScene.evidence.widest_dosing_needle * half_width_px,
         .wall_radius_px = 0,
         .most_off_centre = 1});
    if (!needle) continue;
    const bool holds_best = best && needle->width_px > best->width_px &&
                            needle->points > kOuterEdgeShare * best->points &&
                            std::abs(dot(needle->base - best->base, outline.axis())) <
                                best->width_px + 2 * map.cell_px();
    const bool within_best =
        best &&
        std::abs(cross(best->direction, needle->base - best->base)) < 0.5 * best->width_px &&
        best->points > kOuterEdgeShare * needle->points;
    if (!best || holds_best || (needle->points > best->points && !within_best)) best = needle;
  }
  return best;
}

}  // namespace tensio
