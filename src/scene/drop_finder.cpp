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

constexpr std::size_t kMostSeeds = 12;
constexpr std::size_t kMostPairedSeeds = 5;

// Each round looks this share of the drop's half width from the profile, and this much further
// along it than the edges have borne out so far.
constexpr std::array kReaches = {0.15, 0.1, 0.06, 0.05, 0.04, 0.04, 0.04, 0.04};
constexpr double kGrowthArc = 0.1;
constexpr double kMostLastGrowth = 0.25;

constexpr double kEdgelSdCells = 0.15;
constexpr int kMostSamplesPerSide = 80;

constexpr std::size_t kMostCandidates = 8;
constexpr double kLeastShareOfBest = 0.08;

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
        .pose = seed.pose, .stretch = {0, {seed.last_arc, seed.last_arc}}, .polarity = polarity_};
    bool settled = false;
    for (std::size_t round = 0; round < kReaches.size(); ++round) {
      const Stretch before = candidate.stretch;
      const DropOutline outline(candidate.pose);
      const double half_width_px = outline.half_width_px(before.mean_last_arc());
      if (half_width_px < 0.5 * kScene.outline.least_half_width_cells * map_.cell_px())
        return std::nullopt;
      sample(outline,
             std::max(before.last_arc.minus, before.last_arc.plus) + (round > 0 ? kGrowthArc : 0),
             kReaches[round] * half_width_px);
      const auto fit = fit_pose(points_, candidate.pose,
                                {.least_scale = 1,
                                 .shape_index_sd = 0.7,
                                 .axis_sd_rad = axis_sd_rad_,
                                 .tolerance_sd = 3,
                                 .most_iterations = 10});
      if (!fit) return std::nullopt;
      // A fit that has run away has left its samples behind.
      settled = std::abs(std::log(fit->pose.size_px / candidate.pose.size_px)) < kMostLastGrowth;
      candidate.pose = fit->pose;
      candidate.misfit_px = fit->residual_px;
      judge(kScene.outline.tolerance_cells * map_.cell_px() +
                std::clamp(kScene.outline.tolerance_residuals * fit->residual_px,
                           kScene.outline.least_tolerance * half_width_px,
                           kScene.outline.most_tolerance * half_width_px),
            candidate);
      if (round > 1 && settled &&
          candidate.stretch.mean_last_arc() < before.mean_last_arc() + 0.1 * kGrowthArc)
        break;
    }
    const DropOutline outline(candidate.pose);
    const double half_width_px = outline.half_width_px(candidate.stretch.mean_last_arc());
    const bool convincing =
        settled &&
        outline.profile().at(candidate.stretch.mean_last_arc()).angle_rad >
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
    stride_ = std::max(static_cast<int>(map_.cell_px() / node_px), last / kMostSamplesPerSide + 1);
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
                  static_cast<float>(1 / (kEdgelSdCells * map_.cell_px())),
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
    candidate.stretch = {};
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
        candidate.stretch.last_arc[sample.side] =
            static_cast<double>(sample.node) / kProfileIntervals;
      }
    }
    const int hidden = std::min(first_hit.minus, first_hit.plus);
    if (hidden > stride_)
      candidate.stretch.first_arc = static_cast<double>(hidden) / kProfileIntervals;
    candidate.contrast = median(std::move(contrasts));
    // One side alone fits many shapes, so what the other should show and does not counts against
    // it.
    const double last_node = kProfileIntervals * std::max(candidate.stretch.last_arc.minus,
                                                          candidate.stretch.last_arc.plus);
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
  double axis_sd_rad_ = 0.1;
  std::optional<Baseline> plate_;
  double share_ = 0;
};

// The clearer of two like outlines is the one in focus.
double clarity_of(const DropCandidate& candidate) {
  return candidate.support_px * std::sqrt(candidate.contrast) *
         (candidate.polarity < 0 ? kScene.reading.bright_inside_odds : 1);
}

bool is_same(const DropCandidate& a, const DropCandidate& b) {
  return a.polarity == b.polarity && dot(a.pose.axis(), b.pose.axis()) > std::cos(to_radians(8)) &&
         length(a.pose.apex_px - b.pose.apex_px) < 0.15 * a.half_width_px();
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
  const PerSide<double>& last = candidate.stretch.last_arc;
  return candidate.stretch.first_arc == 0 &&
         std::min(last.minus, last.plus) > 0.8 * std::max(last.minus, last.plus);
}

// The four directions of the picture, and the arc's own axis if that is far from all of them.
std::vector<double> axes_to_try(const ConvexArc& arc) {
  std::vector<double> axes = {0, kPi, kPi / 2, -kPi / 2};
  const Vec2 middle = -arc.polarity * arc.edgels[arc.edgels.size() / 2]->brighter;
  const double own_rad = std::atan2(middle.x, -middle.y);
  if (arc.turn_rad > to_radians(120) &&
      std::abs(std::remainder(own_rad, kPi / 2)) > to_radians(15)) {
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
      if (!seed || (best != found.end() && 2 * seed->pose.size_px < 0.4 * best->support_px))
        continue;
      if (const auto candidate = growth.grow(*seed)) enter(*candidate, found);
    }
  };
  const std::vector<ConvexArc> arcs = find_convex_arcs(map, kMostSeeds);
  for (const ConvexArc& arc : arcs) try_seed(arc, axes_to_try(arc));

  // A needle through the apex cuts the outline in two, and neither half alone says how wide it is.
  const std::size_t paired =
      !found.empty() && is_whole(found.front()) ? 0 : std::min(arcs.size(), kMostPairedSeeds);
  for (std::size_t first = 0; first < paired; ++first) {
    for (std::size_t second = first + 1; second < paired; ++second) {
      if (arcs[first].polarity != arcs[second].polarity) continue;
      ConvexArc both = arcs[first];
      both.edgels.insert(both.edgels.end(), arcs[second].edgels.begin(), arcs[second].edgels.end());
      try_seed(both, {0, kPi});
    }
  }
  while (
      found.size() > kMostCandidates ||
      (!found.empty() && clarity_of(found.back()) < kLeastShareOfBest * clarity_of(found.front())))
    found.pop_back();
  return found;
}

std::optional<DropCandidate> regrow(const EdgeMap& map, const DropCandidate& candidate, Vec2 axis,
                                    const std::optional<Baseline>& plate) {
  const DropOutline outline(candidate.pose);
  const double last_arc =
      std::max(candidate.stretch.last_arc.minus, candidate.stretch.last_arc.plus);
  Growth growth(map, candidate.polarity);
  growth.hold_axis(plate);
  return growth.grow({outline.turned_to(axis), last_arc});
}

}  // namespace tensio
