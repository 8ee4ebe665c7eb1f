#include "scene/interpretation.h"

#include <algorithm>
#include <cmath>

#include "scene/holder_evidence.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// The nearest of the picture's four directions: up, down, left or right.
Vec2 upright_near(const DropPose& pose) {
  return DropPose{.axis_rad = pose.axis_rad - std::remainder(pose.axis_rad, kPi / 2)}.axis();
}

bool leans(Vec2 axis, Vec2 from) { return dot(axis, from) < std::cos(kScene.shape.free_lean_rad); }

bool hangs_clearly(const DropCandidate& drop) {
  return drop.pose.beta() < -kScene.shape.certain_beta && drop.free_arc.first_arc == 0;
}

class SceneReader {
 public:
  SceneReader(const EdgeMap& map, const Expectation& expected) : map_(map), expected_(expected) {}

  void read(const DropCandidate& candidate) {
    const Vec2 upright = upright_near(candidate.pose);
    const Vec2 axis = candidate.pose.axis();

    std::optional<SightedPlate> plate = plate_of(candidate, upright);
    if (!plate && leans(axis, upright)) plate = plate_of(candidate, axis);
    const bool stands = plate && stands_on(candidate, plate->line);
    const std::size_t known = interpretations_.size();
    add({candidate}, stands ? plate : std::nullopt);
    if (hangs_clearly(candidate)) return;
    if (!stands && axis.y < 0 && interpretations_.size() > known &&
        interpretations_.back().mirrored)
      read_as_image(candidate);
    // An outline whose apex is hidden may as well be a sessile drop with a needle in it.
    constexpr Vec2 kDown{0, 1};
    if (hides_its_apex(candidate) && dot(axis, kDown) < std::cos(kScene.shape.other_way_rad)) {
      if (const auto regrown = regrow(map_, candidate, kDown, std::nullopt))
        add({*regrown, true}, std::nullopt);
    }
    if (!stands) read_as_drop_and_image(candidate, upright);
    if (plate && (!stands || leans(axis, plate->line.inward))) {
      const auto regrown = regrow(map_, candidate, plate->line.inward, plate->line);
      if (regrown && stands_on(*regrown, plate->line)) add({*regrown, true}, plate);
    } else if (!plate && leans(axis, upright)) {
      if (const auto regrown = regrow(map_, candidate, upright, std::nullopt))
        add({*regrown, true}, std::nullopt);
    }
  }

  [[nodiscard]] bool has_explained_all() const { return explained_all_; }

  std::vector<Interpretation> ranked() && {
    for (Interpretation& outer : interpretations_) {
      if (std::ranges::any_of(interpretations_, [&](const Interpretation& inner) {
            return is_lit_field_of(outer, inner);
          }))
        outer.merit *= kScene.interpretation.lit_field_odds;
    }
    std::ranges::sort(interpretations_, std::greater{}, &Interpretation::merit);
    return std::move(interpretations_);
  }

 private:
  [[nodiscard]] double least_holder_px(const DropCandidate& drop) const {
    return std::max(kScene.interpretation.least_holder_cells * map_.cell_px(),
                    kScene.interpretation.least_holder * drop.half_width_px());
  }

  [[nodiscard]] std::optional<SightedPlate> plate_of(const DropCandidate& drop, Vec2 down) const {
    if (const auto& given = expected_.baseline) {
      const Vec2 normal = perpendicular(unit((*given)[1] - (*given)[0]));
      const Baseline line{(*given)[0], dot(normal, down) < 0 ? -normal : normal};
      const bool beyond_the_apex = dot(line.inward, down) > std::cos(kScene.shape.other_way_rad) &&
                                   dot(line.point - drop.pose.apex_px, line.inward) > 0;
      return beyond_the_apex ? std::optional(SightedPlate{line, drop.support_px}) : std::nullopt;
    }
    const std::optional<SightedPlate> plate = sight_plate(map_, drop, down);
    return plate && plate->length_px > least_holder_px(drop) ? plate : std::nullopt;
  }

  // Whatever has a mirror image may itself be the image.
  void read_as_image(const DropCandidate& image) {
    const DropOutline outline(image.pose);
    const double height_px =
        image.pose.size_px * outline.profile().at(image.free_arc.mean_last_arc()).z;
    DropCandidate real = image;
    real.pose.apex_px = outline.from_local({0, 2 * height_px});
    real.pose.axis_rad += kPi;
    const Baseline mirror{outline.from_local({0, height_px}), real.pose.axis()};
    if (const auto drop = regrow(map_, real, mirror.inward, mirror)) add({*drop}, std::nullopt);
  }

  // Near 90 degrees the two make one round outline.
  void read_as_drop_and_image(const DropCandidate& candidate, Vec2 upright) {
    const DropOutline outline(DropOutline(candidate.pose).turned_to(upright));
    if (upright.y < 0.5 || outline.profile().at(candidate.free_arc.mean_last_arc()).angle_rad <
                               kPi - kScene.foot.mirror_like_rad)
      return;
    const Baseline waist{outline.at_arc(1, outline.profile().arc_at_angle(kPi / 2)).position,
                         upright};
    if (const auto half = regrow(map_, candidate, upright, waist)) add({*half, true}, std::nullopt);
  }

  // Whether both sides come down to the plate, but for a corner that blur or dirt hides.
  [[nodiscard]] bool stands_on(const DropCandidate& drop, const Baseline& plate) const {
    const DropOutline outline(drop.pose);
    const double near_px = kScene.interpretation.plate_near_cells * map_.cell_px() +
                           kScene.interpretation.least_holder * drop.half_width_px();
    return std::ranges::all_of(kSides, [&](int side) {
      const Vec2 end = outline.at_arc(side, drop.free_arc.last_arc[side]).position;
      return std::abs(dot(end - plate.point, plate.inward)) < near_px ||
             runs_out_of_view(drop, side);
    });
  }

  [[nodiscard]] bool runs_out_of_view(const DropCandidate& drop, int side) const {
    const double arc =
        std::min(drop.free_arc.last_arc[side] + least_holder_px(drop) / drop.pose.size_px, 1.0);
    return !map_.covers(DropOutline(drop.pose).at_arc(side, arc).position);
  }

  [[nodiscard]] bool hides_its_apex(const DropCandidate& drop) const {
    const double arc = drop.free_arc.first_arc - kScene.interpretation.least_hidden_apex *
                                                     drop.half_width_px() / drop.pose.size_px;
    const DropOutline outline(drop.pose);
    return arc > 0 && map_.covers(outline.at_arc(-1, arc).position) &&
           map_.covers(outline.at_arc(1, arc).position);
  }

  void add(Interpretation interpretation, const std::optional<SightedPlate>& plate) {
    const DropCandidate& drop = interpretation.drop;
    const double least_px = least_holder_px(drop);
    const bool apex_hidden = hides_its_apex(drop);
    double pierced_px = 0;
    if (apex_hidden && map_.covers(drop.pose.apex_px)) {
      const auto needle =
          sight_dosing_needle(map_, drop.polarity, DropOutline(drop.pose),
                              drop.free_arc.mean_last_arc(), 2 * drop.half_width_px());
      interpretation.pierced =
          needle &&
          needle->width_px < kScene.interpretation.widest_dosing_needle * drop.half_width_px() &&
          needle->points * map_.cell_px() > least_px;
      if (interpretation.pierced) pierced_px = needle->points * map_.cell_px();
    }
    const double image_px = mirror_image_px(map_, drop);
    double holder_px = std::max(plate ? plate->length_px : 0, image_px);
    if (holder_px < drop.support_px && !interpretation.pierced) {
      const double sides_px = needle_px(map_, drop);
      interpretation.hangs_on_needle = sides_px > least_px && drop.pose.beta() < 0;
      holder_px = std::max(holder_px, sides_px);
    }
    if (holder_px < least_px) holder_px = pedestal_px(map_, drop);
    if (plate) interpretation.plate = plate->line;
    interpretation.mirrored = image_px > least_px;
    interpretation.held = holder_px > least_px;

    holder_px += pierced_px;
    const double explained_px = drop.support_px + kScene.interpretation.holder_weight *
                                                      std::min(holder_px, drop.support_px);
    interpretation.merit =
        explained_px * std::sqrt(drop.contrast) * odds_of(interpretation) *
        (apex_hidden && !interpretation.pierced ? kScene.interpretation.hidden_apex_odds : 1);
    const double all_edges_px = static_cast<double>(map_.edgels().size()) * map_.cell_px();
    explained_all_ |= interpretation.hangs_on_needle && !plate && hangs_clearly(drop) &&
                      odds_of(interpretation) >= 1 &&
                      drop.support_px + holder_px > kScene.interpretation.sole_share * all_edges_px;
    if (plate || interpretation.hangs_on_needle ||
        explained_px > kScene.interpretation.least_lone_share * all_edges_px)
      interpretations_.push_back(interpretation);
  }

  [[nodiscard]] double odds_of(const Interpretation& interpretation) const {
    const InterpretationThresholds& by = kScene.interpretation;
    const DropCandidate& drop = interpretation.drop;
    const double beta = drop.pose.beta();
    const double apex_down = std::cos(drop.pose.axis_rad);
    const bool sideways = std::abs(apex_down) < std::cos(kScene.shape.other_way_rad);
    const Vec2 level =
        interpretation.plate ? interpretation.plate->inward : upright_near(drop.pose);
    const std::optional<Geometry> geometry = expected_.geometry;
    double odds = 1;
    const auto weigh = [&](bool applies, double factor) { odds *= applies ? factor : 1; };
    weigh(drop.polarity < 0, by.bright_inside_odds);
    weigh(sideways, by.sideways_odds);
    weigh(interpretation.pierced, by.pierced_odds);
    weigh(!map_.covers(drop.pose.apex_px), by.cut_apex_odds);
    for (const int side : kSides)
      weigh(drop.free_arc.last_arc[side] < by.least_side_share * drop.free_arc.last_arc[-side] &&
                !runs_out_of_view(drop, side),
            by.lopsided_odds);
    weigh(std::abs(beta) < kScene.shape.round_beta && leans(drop.pose.axis(), level),
          by.slight_lean_odds);
    weigh(!interpretation.held && !(runs_out_of_view(drop, -1) && runs_out_of_view(drop, 1)),
          by.unheld_odds);
    weigh(!geometry && interpretation.held && !interpretation.plate &&
              !interpretation.hangs_on_needle && apex_down > 0 && beta > -kScene.shape.shaped_beta,
          by.image_odds);
    weigh(std::abs(beta) < kScene.shape.round_beta &&
              dot(drop.pose.axis(), level) < std::cos(by.most_plate_lean_rad),
          by.round_lean_odds);
    weigh(geometry && (sideways || (apex_down > 0) != has_apex_below(*geometry)),
          by.unexpected_way_up_odds);
    weigh(geometry && (hangs(*geometry) ? beta : -beta) > kScene.shape.clear_beta,
          by.unexpected_shape_odds);
    return odds;
  }

  const EdgeMap& map_;
  const Expectation& expected_;
  std::vector<Interpretation> interpretations_;
  bool explained_all_ = false;
};

}  // namespace

bool is_lit_field_of(const Interpretation& outer, const Interpretation& inner) {
  if (!outer.may_be_a_lit_field() || inner.drop.polarity < 0 || !inner.held) return false;
  const DropOutline field(outer.drop.pose);
  const Vec2 place = field.to_local(inner.drop.pose.apex_px);
  const double half_width_px = outer.drop.half_width_px();
  return place.y > 0 && place.y < 2 * half_width_px && std::abs(place.x) < half_width_px;
}

std::vector<Interpretation> read_scene(const EdgeMap& map, const Expectation& expected) {
  SceneReader reader(map, expected);
  for (const DropCandidate& candidate : find_drops(map)) {
    reader.read(candidate);
    if (reader.has_explained_all()) break;
  }
  return std::move(reader).ranked();
}

}  // namespace tensio
