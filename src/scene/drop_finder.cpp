#include "scene/drop_finder.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"
#include "fit/pose_fit.h"
#include "scene/seed_pose.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

struct Sample {
  int side;
  int node;
  bool visible;
  const Edgel* edgel;
};

class Growth {
 public:
  Growth(const EdgeMap& map, float polarity) : map_(map), polarity_(polarity) {}

  void hold_axis(const std::optional<Baseline>& plate) {
    axis_sd_rad_ = kHeldAxisSdRad;
    plate_ = plate;
  }

  std::optional<DropCandidate> grow(const SeedPose& seed) {
    DropCandidate candidate{
        .pose = seed.pose, .free_arc = {0, {seed.last_arc, seed.last_arc}}, .polarity = polarity_};
    bool settled = false;
    for (std::size_t round = 0; round < kScene.candidate.reaches.size(); ++round) {
      const FreeArc before = candidate.free_arc;
      const DropOutline outline(candidate.pose);
      const double half_width_px = outline.half_width_px(before.mean_last_arc());
      if (half_width_px < 0.5 * kScene.outline.least_half_width_cells * map_.cell_px())
        return std::nullopt;
      sample(outline,
             std::max(before.last_arc.minus, before.last_arc.plus) +
                 (round > 0 ? kScene.candidate.growth_arc : 0),
             kScene.candidate.reaches[round] * half_width_px);
      const auto fit = fit_pose(points_, candidate.pose,
                                {.least_scale = 1,
                                 .shape_index_sd = kScene.candidate.shape_index_sd,
                                 .axis_sd_rad = axis_sd_rad_,
                                 .tolerance_sd = kScene.candidate.tolerance_sd,
                                 .most_iterations = kScene.candidate.most_iterations});
      if (!fit) return std::nullopt;
      // A fit that has run away has left its samples behind.
      settled = std::abs(std::log(fit->pose.size_px / candidate.pose.size_px)) <
                kScene.candidate.most_last_growth;
      candidate.pose = fit->pose;
      candidate.misfit_px = fit->residual_px;
      judge(kScene.outline.tolerance_cells * map_.cell_px() +
                std::clamp(kScene.outline.tolerance_residuals * fit->residual_px,
                           kScene.outline.least_tolerance * half_width_px,
                           kScene.outline.most_tolerance * half_width_px),
            candidate);
      if (round > 1 && settled &&
          candidate.free_arc.mean_last_arc() <
              before.mean_last_arc() +
                  kScene.candidate.least_growth_share * kScene.candidate.growth_arc)
        break;
    }
    const DropOutline outline(candidate.pose);
    const double half_width_px = outline.half_width_px(candidate.free_arc.mean_last_arc());
    const bool convincing =
        settled &&
        outline.profile().at(candidate.free_arc.mean_last_arc()).angle_rad >
            kScene.outline.least_turn_rad &&
        candidate.support_px > kScene.outline.least_support_cells * map_.cell_px() &&
        share_ > kScene.outline.least_support_share &&
        half_width_px > kScene.outline.least_half_width_cells * map_.cell_px();
    return convincing ? std::optional(candidate) : std::nullopt;
  }

 private:
  void sample(const DropOutline& outline, double last_arc, double reach_px) {
    const int last = std::min(static_cast<int>(last_arc * kProfileIntervals), kProfileIntervals);
    const double node_px = outline.pose().size_px / kProfileIntervals;
    stride_ = std::max(static_cast<int>(map_.cell_px() / node_px),
                       last / kScene.candidate.most_samples_per_side + 1);
    samples_.clear();
    for (const int side : kSides) {
      for (int node = stride_ / 2; node <= last && outline.nodes().sin[node] >= 0;
           node += stride_) {
        const GuidePoint point = outline.at_node(side, node);
        if (plate_ && dot(point.position - plate_->point, plate_->inward) > -0.5 * map_.cell_px())
          break;
        const bool visible = map_.covers(point.position);
        samples_.push_back(
            {side, node, visible,
             visible ? map_.find(point.position, polarity_ * point.outward, reach_px) : nullptr});
      }
    }
    points_.resize(
        std::count_if(samples_.begin(), samples_.end(), [](const Sample& s) { return s.edgel; }));
    std::size_t i = 0;
    for (const Sample& sample : samples_) {
      if (sample.edgel == nullptr) continue;
      points_.set(i++, static_cast<float>(sample.edgel->position.x),
                  static_cast<float>(sample.edgel->position.y),
                  static_cast<float>(1 / (kScene.candidate.edgel_sd_cells * map_.cell_px())),
                  static_cast<float>(sample.node));
    }
  }

  // Each side ends where its running score has risen furthest.
  void judge(double tolerance_px, DropCandidate& candidate) {
    struct Tally {
      double score = 0;
      int hits = 0;
      int visible = 0;
    };
    PerSide<Tally> running;
    PerSide<Tally> kept;
    PerSide<double> lowest;
    PerSide<double> best_rise;
    PerSide<int> first_hit{kProfileIntervals, kProfileIntervals};
    std::vector<float> contrasts;
    std::size_t i = 0;
    candidate.free_arc = {};
    for (const Sample& sample : samples_) {
      if (!sample.visible) continue;
      const bool hit = sample.edgel != nullptr && std::abs(points_.residual_px(i++)) < tolerance_px;
      Tally& tally = running[sample.side];
      tally.score += hit ? 1 : -kScene.outline.miss_cost;
      tally.hits += static_cast<int>(hit);
      ++tally.visible;
      lowest[sample.side] = std::min(lowest[sample.side], tally.score);
      if (!hit) continue;
      contrasts.push_back(sample.edgel->contrast);
      first_hit[sample.side] = std::min(first_hit[sample.side], sample.node);
      if (tally.score - lowest[sample.side] > best_rise[sample.side]) {
        best_rise[sample.side] = tally.score - lowest[sample.side];
        kept[sample.side] = tally;
        candidate.free_arc.last_arc[sample.side] =
            static_cast<double>(sample.node) / kProfileIntervals;
      }
    }
    const int hidden = std::min(first_hit.minus, first_hit.plus);
    if (hidden > stride_)
      candidate.free_arc.first_arc = static_cast<double>(hidden) / kProfileIntervals;
    candidate.contrast = median(std::move(contrasts));
    // One side alone fits many shapes, so what the other should show and does not counts against
    // it.
    const double last_node = kProfileIntervals * std::max(candidate.free_arc.last_arc.minus,
                                                          candidate.free_arc.last_arc.plus);
    const auto due = std::count_if(samples_.begin(), samples_.end(), [&](const Sample& s) {
      return s.visible && s.node <= last_node;
    });
    const double lacking = static_cast<double>(due) - kept.minus.visible - kept.plus.visible;
    candidate.support_px =
        (kept.minus.score + kept.plus.score - kScene.outline.lack_cost * lacking) * stride_ *
        candidate.pose.size_px / kProfileIntervals;
    share_ = (kept.minus.hits + kept.plus.hits) /
             std::max<double>(kept.minus.visible + kept.plus.visible, 1);
  }

  const EdgeMap& map_;
  float polarity_;
  std::vector<Sample> samples_;
  OutlinePoints points_;
  int stride_ = 1;
  double axis_sd_rad_ = kScene.candidate.axis_sd_rad;
  std::optional<Baseline> plate_;
  double share_ = 0;
};

// The clearer of two like outlines is the one in focus.
double clarity_of(const DropCandidate& candidate) {
  return candidate.support_px * std::sqrt(candidate.contrast) *
         (candidate.polarity < 0 ? kScene.interpretation.bright_inside_odds : 1);
}

bool is_same(const DropCandidate& a, const DropCandidate& b) {
  return a.polarity == b.polarity &&
         dot(a.pose.axis(), b.pose.axis()) > std::cos(kScene.candidate.same_axis_rad) &&
         length(a.pose.apex_px - b.pose.apex_px) < kScene.candidate.same_apex * a.half_width_px();
}

// Keeps the list in order, with the clearer of two that are the same.
void enter(DropCandidate candidate, std::vector<DropCandidate>& found) {
  candidate.pose.axis_rad = std::remainder(candidate.pose.axis_rad, 2 * kPi);
  const auto twin = std::ranges::find_if(
      found, [&](const DropCandidate& other) { return is_same(other, candidate); });
  if (twin == found.end()) {
    found.push_back(candidate);
  } else if (clarity_of(candidate) > clarity_of(*twin)) {
    *twin = candidate;
  }
  std::ranges::sort(found, std::greater{}, clarity_of);
}

bool is_whole(const DropCandidate& candidate) {
  const PerSide<double>& last = candidate.free_arc.last_arc;
  return candidate.free_arc.first_arc == 0 &&
         std::min(last.minus, last.plus) >
             kScene.candidate.whole_side_share * std::max(last.minus, last.plus);
}

// The four directions of the picture, and the arc's own axis if that is far from all of them.
std::vector<double> axes_to_try(const ConvexArc& arc) {
  std::vector<double> axes = {0, kPi, kPi / 2, -kPi / 2};
  const Vec2 middle = -arc.polarity * arc.edgels[arc.edgels.size() / 2]->brighter;
  const double own_rad = std::atan2(middle.x, -middle.y);
  if (arc.turn_rad > kScene.candidate.own_axis_turn_rad &&
      std::abs(std::remainder(own_rad, kPi / 2)) > kScene.candidate.own_axis_lean_rad) {
    axes.push_back(own_rad);
  }
  return axes;
}

}  // namespace

std::vector<DropCandidate> find_drops(const EdgeMap& map) {
  std::vector<DropCandidate> found;
  const auto try_seed = [&](const ConvexArc& arc, const std::vector<double>& axes_rad) {
    Growth growth(map, arc.polarity);
    for (const double axis_rad : axes_rad) {
      const auto seed = seed_pose(arc, axis_rad, map.cell_px());
      // Both sides of the whole profile are the most that a seed could ever show.
      const auto best = std::ranges::find_if(
          found, [&](const DropCandidate& other) { return other.polarity >= arc.polarity; });
      if (!seed || (best != found.end() &&
                    2 * seed->pose.size_px < kScene.candidate.least_seed_share * best->support_px))
        continue;
      if (const auto candidate = growth.grow(*seed)) enter(*candidate, found);
    }
  };
  const std::vector<ConvexArc> arcs = find_convex_arcs(map, kScene.candidate.most_seeds);
  for (const ConvexArc& arc : arcs) try_seed(arc, axes_to_try(arc));

  // A needle through the apex cuts the outline in two, and neither half alone says how wide it is.
  const std::size_t paired = !found.empty() && is_whole(found.front())
                                 ? 0
                                 : std::min(arcs.size(), kScene.candidate.most_paired_seeds);
  for (std::size_t first = 0; first < paired; ++first) {
    for (std::size_t second = first + 1; second < paired; ++second) {
      if (arcs[first].polarity != arcs[second].polarity) continue;
      ConvexArc both = arcs[first];
      both.edgels.insert(both.edgels.end(), arcs[second].edgels.begin(), arcs[second].edgels.end());
      try_seed(both, {0, kPi});
    }
  }
  while (found.size() > kScene.candidate.most_candidates ||
         (!found.empty() && clarity_of(found.back()) <
                                kScene.candidate.least_share_of_best * clarity_of(found.front())))
    found.pop_back();
  return found;
}

std::optional<DropCandidate> regrow(const EdgeMap& map, const DropCandidate& candidate, Vec2 axis,
                                    const std::optional<Baseline>& plate) {
  const DropOutline outline(candidate.pose);
  const double last_arc =
      std::max(candidate.free_arc.last_arc.minus, candidate.free_arc.last_arc.plus);
  Growth growth(map, candidate.polarity);
  growth.hold_axis(plate);
  return growth.grow({outline.turned_to(axis), last_arc});
}

}  // namespace tensio
