#include "scene/outline_growth.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/statistics.h"
#include "fit/consensus.h"
#include "scene/thresholds.h"

namespace tensio {

bool OutlineGrowth::fit_outline(const DropCandidate& candidate, int cell_px) {
  fit_.pose = candidate.pose;
  free_arc_ = candidate.free_arc;
  scene_.style = first_style(candidate.polarity, candidate.contrast, cell_px);

  if (!learn_edges(cell_px)) return false;
  if (looks_past_dirt_) return grow_past_dirt();
  if (!grow_outline()) return false;
  if (candidate.free_arc.is_even() && !free_arc_.is_even()) refit_whole(candidate);
  return true;
}

// A smooth misfit can pass for dirt on one side, and the axis then leans toward the other.
void OutlineGrowth::refit_whole(const DropCandidate& candidate) {
  const std::tuple before(fit_, free_arc_, scene_.style);
  const double arc = std::min({candidate.free_arc.last_arc.minus, candidate.free_arc.last_arc.plus,
                               free_arc_.mean_last_arc()});
  free_arc_.last_arc = {arc, arc};
  scene_.style.roughness_px +=
      static_cast<float>(kScene.growth.roughness_in_misfits * fit_.residual_px);
  fit_.pose = candidate.pose;
  const bool whole =
      fit_along([&] { return free_arc_; }, KeepOut{}) &&
      fit_.inliers > kScene.growth.whole_share * static_cast<double>(meter_.edges().size());
  if (whole) {
    free_arc_.last_arc = candidate.free_arc.last_arc;
  } else {
    std::tie(fit_, free_arc_, scene_.style) = before;
  }
}

bool OutlineGrowth::fit_straying_outline(const DropCandidate& candidate, int cell_px) {
  fit_.pose = candidate.pose;
  free_arc_ = candidate.free_arc;
  scene_.style.roughness_px = static_cast<float>(candidate.misfit_px);
  scene_.style.stray_px =
      static_cast<float>(kScene.growth.stray_in_misfits * candidate.misfit_px + cell_px);
  scene_.style.core_px = scene_.style.core_for_blur();
  return fit_along([&] { return free_arc_; }, KeepOut{}) &&
         fit_.inliers >
             kScene.growth.least_straying_share * static_cast<double>(meter_.edges().size());
}

template <typename FreeArcOf>
bool OutlineGrowth::fit_along(const FreeArcOf& free_arc_of, const KeepOut& keep_out) {
  for (int round = 0; round < kScene.growth.most_tip_rounds; ++round) {
    meter_.scan(scene_, DropOutline(fit_.pose), free_arc_of(), keep_out);
    const auto fit = meter_.fit(fit_.pose);
    if (!fit) return false;
    fit_ = *fit;
    meter_.learn(scene_.style);
    scene_.style.core_px = scene_.style.core_for_blur();
  }
  return true;
}

// Widens the window until it holds the whole edge, whose blur is not known yet.
bool OutlineGrowth::learn_edges(int cell_px) {
  EdgeStyle& style = scene_.style;
  for (int round = 0; round < kScene.growth.style_rounds; ++round) {
    style.core_px = style.core_for_blur();
    const auto located =
        meter_.locate(scene_, DropOutline(fit_.pose), free_arc_, 2.0 * cell_px + 1);
    if (!located) return false;
    fit_ = *located;
    meter_.refine_located(scene_);
    const auto valid = std::count_if(meter_.edges().begin(), meter_.edges().end(),
                                     [](const EdgePoint& edge) { return edge.weight > 0; });
    if (2 * static_cast<std::size_t>(valid) < meter_.edges().size()) {
      style.blur_px *= 2;
      continue;
    }
    learn_style(meter_.edges(), style);
    if (round > 0 && style.core_for_blur() == style.core_px) break;
  }
  style.core_px = style.core_for_blur();
  return true;
}

// Fits what is known to be outline, and takes in as much more as then follows the fit.
bool OutlineGrowth::grow_outline() {
  OutlineEndFinder ends;
  for (int round = 0; round < kScene.growth.rounds; ++round) {
    const double margin = scene_.style.clearance_px() / fit_.pose.size_px;
    const FreeArc before = free_arc_;
    meter_.scan(scene_, DropOutline(fit_.pose),
                {before.first_arc > 0 ? before.first_arc + margin : 0,
                 {before.last_arc.minus - margin, before.last_arc.plus - margin}},
                KeepOut{});
    const auto fit = meter_.fit(fit_.pose);
    if (!fit || fit->inliers <
                    kScene.growth.least_outline_share * static_cast<double>(meter_.edges().size()))
      return false;
    fit_ = *fit;
    meter_.learn(scene_.style);
    scene_.style.core_px = scene_.style.core_for_blur();

    const DropOutline outline(fit_.pose);
    const double half_turn = outline.profile().arc_at_angle(kPi);
    const double most_arc = fit_.pose.shape_index > 0 ? half_turn : 1;
    ends.scan(scene_, outline,
              {0,
               {std::min(before.last_arc.minus + kScene.growth.acquiring_arc, most_arc),
                std::min(before.last_arc.plus + kScene.growth.acquiring_arc, most_arc)}},
              0.5 * (before.first_arc + std::max(before.last_arc.minus, before.last_arc.plus)));
    free_arc_ = {ends.start(), {ends.end_of(-1), ends.end_of(1)}};
    if (free_arc_.first_arc < 2 * margin) free_arc_.first_arc = 0;
    if (std::abs(free_arc_.mean_last_arc() - before.mean_last_arc()) +
            std::abs(free_arc_.first_arc - before.first_arc) <
        2 * margin)
      break;
  }
  if (free_arc_.first_arc > 0)
    free_arc_.first_arc += scene_.style.clearance_px() / fit_.pose.size_px;
  return free_arc_.mean_last_arc() > free_arc_.first_arc;
}

// Grows an outline of which much is spoilt. It goes on as far as either side comes back to the
// profile, so it does not notice an outline that bends away from it.
bool OutlineGrowth::grow_past_dirt() {
  const double seen_arc = std::max(free_arc_.last_arc.minus, free_arc_.last_arc.plus);
  free_arc_ = {0, {seen_arc, seen_arc}};
  for (int round = 0; round < kScene.growth.rounds; ++round) {
    fit_.pose = consensus_pose(scene_, fit_.pose, free_arc_.mean_last_arc());
    const double margin = scene_.style.clearance_px() / fit_.pose.size_px;
    meter_.scan(scene_, DropOutline(fit_.pose),
                {0, {free_arc_.last_arc.minus - margin, free_arc_.last_arc.plus - margin}},
                KeepOut{});
    const auto fit = meter_.fit(fit_.pose);
    if (!fit) return false;
    fit_ = *fit;
    learn_style(meter_.edges(), scene_.style);
    const DropOutline outline(fit_.pose);
    const double most_arc = fit_.pose.shape_index > 0 ? outline.profile().arc_at_angle(kPi) : 1;
    meter_.scan(scene_, outline, {0, {most_arc, most_arc}}, KeepOut{});
    meter_.compare(outline);
    const double end = last_agreement(meter_, fit_.residual_px);
    const bool settled = round > 1 && std::abs(end - free_arc_.mean_last_arc()) < margin;
    free_arc_ = {0, {end, end}};
    if (settled) break;
  }
  return free_arc_.mean_last_arc() > 0;
}

void OutlineGrowth::reach(const Holder& holder) {
  const auto whole = [&] {
    return holder.free_arc_of(DropOutline(fit_.pose), free_arc_.first_arc);
  };
  const double short_arc = std::max(whole().last_arc.minus - free_arc_.last_arc.minus,
                                    whole().last_arc.plus - free_arc_.last_arc.plus);
  if (short_arc * fit_.pose.size_px < scene_.style.core_px) return;
  fit_along(whole, holder.keep_out());
  free_arc_ = whole();
}

// Fits again to the edges that the last fit was made to.
std::optional<PoseFit> OutlineGrowth::refit(const DropPose& start, bool holds_axis) {
  const double margin = scene_.style.clearance_px() / fit_.pose.size_px;
  meter_.scan(
      scene_, DropOutline(fit_.pose),
      {free_arc_.first_arc, {free_arc_.last_arc.minus - margin, free_arc_.last_arc.plus - margin}},
      KeepOut{});
  meter_.hold_axis(holds_axis);
  return meter_.fit(start);
}

void OutlineGrowth::settle_tip(Holder& holder, HolderSurvey& survey) {
  for (int round = 0; round < kScene.growth.most_tip_rounds; ++round) {
    const DropOutline before(fit_.pose);
    meter_.scan(scene_, before, holder.free_arc_of(before, free_arc_.first_arc), holder.keep_out());
    const auto fit = meter_.fit(fit_.pose);
    if (!fit) return;
    fit_.pose = fit->pose;
    meter_.learn(scene_.style);
    const DropOutline after(fit_.pose);
    const Holder tip = survey.needle_tip(
        {scene_, after, holder.free_arc_of(after, free_arc_.first_arc), fit->residual_px},
        *holder.needle, holder.sd_px < 1);
    const double moved_px = std::abs(dot(tip.point - holder.point, tip.inward));
    holder = tip;
    if (moved_px < tip.sd_px || tip.kind != HolderKind::kNeedle) return;
  }
}

void OutlineGrowth::choose_wings(const Holder& holder) {
  const DropOutline outline(fit_.pose);
  EdgeStyle& style = scene_.style;
  const FreeArc free_arc = holder.free_arc_of(outline, free_arc_.first_arc);
  const double size_px = outline.pose().size_px;
  const ProfilePoint end = outline.profile().at(free_arc.mean_last_arc());
  const double room_px =
      std::min({kScene.growth.longest_wing * outline.half_width_px(free_arc.mean_last_arc()),
                0.5 * size_px * end.z, size_px * end.x});
  const int most_px = std::min(style.core_px + 2, static_cast<int>(room_px) - style.core_px / 2);
  const int wing_px = most_px - most_px % EdgeStyle::kWingStepPx;
  if (wing_px <= 0) return;

  const auto misfit_with = [&](int wings) {
    style.wing_px = wings;
    meter_.scan(scene_, outline, free_arc, holder.keep_out());
    std::vector<float> misfits;
    for (const EdgePoint& edge : meter_.edges()) {
      if (edge.weight > 0) misfits.push_back(edge.misfit);
    }
    return quantile_in_place(std::span(misfits), kScene.growth.wing_misfit_quantile);
  };
  const float without = misfit_with(0);
  if (misfit_with(wing_px) > kScene.growth.most_wing_misfit * without) style.wing_px = 0;
}

bool OutlineGrowth::settle_axis(std::optional<Vec2> down) {
  const ShapeThresholds& shape = kScene.shape;
  const auto leans = [&](const DropPose& pose, double by_rad) {
    return down && dot(pose.axis(), *down) < std::cos(by_rad);
  };
  const DropOutline outline(fit_.pose);
  const double misfit_px = shape.leaning_misfit * outline.half_width_px(free_arc_.mean_last_arc());
  const bool adrift = down && std::abs(fit_.pose.beta()) < shape.round_beta &&
                      (meter_.holds_axis() || fit_.residual_px > misfit_px);
  if (!meter_.holds_axis() && !adrift && !leans(fit_.pose, shape.free_lean_rad)) return false;

  std::optional<PoseFit> chosen = refit(fit_.pose, false);
  if (down && (!chosen || adrift || leans(chosen->pose, shape.free_lean_rad))) {
    const std::optional<PoseFit> held = refit(outline.turned_to(*down), true);
    const bool may_lean = chosen && chosen->residual_px < misfit_px &&
                          !leans(chosen->pose, kScene.interpretation.most_plate_lean_rad);
    meter_.hold_axis(
        held && (!may_lean || held->residual_px < std::max(misfit_px, shape.leaning_misfit_ratio *
                                                                          chosen->residual_px)));
    if (meter_.holds_axis()) chosen = held;
  }
  if (!chosen) return false;
  // The ends of the free arc keep their places on the outline, and are measured along the new axis.
  const DropOutline turned(chosen->pose);
  for (const int side : kSides)
    free_arc_.last_arc[side] = turned.arc_at_line(
        side, outline.at_arc(side, free_arc_.last_arc[side]).position, turned.axis());
  fit_ = *chosen;
  return true;
}

}  // namespace tensio
