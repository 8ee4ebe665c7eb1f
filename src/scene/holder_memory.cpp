#include "scene/holder_memory.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "scene/thresholds.h"

namespace tensio {

HolderMemory::Change HolderMemory::add(const Holder& seen, double drop_half_width_px) {
  // Where the outline merely ends says nothing about the holder, so what is known of that is kept.
  const Vec2 before = placed_;
  const bool is_first = line_weight_ == 0;
  Change change{.moved = seen.is_seen() && add_line(seen, drop_half_width_px),
                .rescaled = seen.needle && add_needle(*seen.needle)};
  change.shifted = change.moved || (!is_first && std::abs(dot(placed_ - before, inward_)) >
                                                     kScene.memory.least_shift_px);
  holder_.point = seen.is_seen() ? placed_ : seen.point;
  holder_.inward = seen.is_seen() ? inward_ : seen.inward;
  holder_.kind = seen.kind;
  holder_.sd_px = seen.sd_px;
  holder_.half_width_px = seen.half_width_px;
  holder_.at_kink = seen.at_kink;
  holder_.is_opaque = seen.is_opaque;
  holder_.flank = seen.flank;
  holder_.traced = seen.traced;
  holder_.miss_px = seen.miss_px;
  holder_.contact_rad = seen.contact_rad;
  return change;
}

bool HolderMemory::add_line(const Holder& seen, double drop_half_width_px) {
  const double offset_px = dot(seen.point - point_, inward_);
  // A vague sighting neither moves nor blurs a holder that has been seen sharply, unless it
  // is far off. So too a plate's edge beyond a mirror's baseline.
  const bool vaguer = best_sd_px_ < kScene.memory.sharp_sd_px &&
                      (seen.sd_px > (seen.kind == HolderKind::kRim ? kScene.memory.sharp_sd_px
                                                                   : kScene.memory.vague_sd_px) ||
                       (seen.kind == HolderKind::kPlate && best_kind_ == HolderKind::kRim));
  const double doubt_px =
      vaguer ? std::max(kScene.memory.doubt_share * drop_half_width_px,
                        seen.kind == HolderKind::kNeedle ? 2 * seen.half_width_px : 0)
             : 0;
  const bool moved =
      line_weight_ > 0 &&
      (std::abs(dot(seen.point - placed_, inward_)) >
           std::max({kScene.memory.least_move_px, doubt_px,
                     kScene.memory.move_in_sd * std::max(seen.sd_px, best_sd_px_)}) ||
       (!vaguer && dot(seen.inward, inward_) < std::cos(kScene.memory.least_turn_rad)));
  const double weight = vaguer && !moved ? 0 : 1 / square(seen.sd_px);
  line_weight_ = moved ? weight : line_weight_ * (1 - 1 / kScene.memory.remembered_frames) + weight;
  if (moved || (!vaguer && seen.sd_px < best_sd_px_)) {
    best_sd_px_ = seen.sd_px;
    best_kind_ = seen.kind;
  }
  const double kept = 1 - weight / line_weight_;
  point_ = seen.point - kept * offset_px * inward_;
  inward_ = unit(kept * inward_ + (1 - kept) * seen.inward);
  const double followed = vaguer ? 0 : seen.followed_share();
  placed_ = point_ + followed * (seen.point - point_);
  return moved;
}

bool HolderMemory::add_needle(const Needle& seen) {
  const Needle before = holder_.needle.value_or(seen);
  const bool rescaled =
      std::abs(seen.width_px - before.width_px) >
      std::max(kScene.memory.least_rescale_px, kScene.memory.least_rescale_share * before.width_px);
  needle_points_ = (rescaled ? 0 : needle_points_) + seen.points;
  const double fresh = seen.points / needle_points_;
  Needle& needle = holder_.needle.emplace(seen);
  needle.width_px = std::lerp(before.width_px, seen.width_px, fresh);
  needle.taper_rad = std::lerp(before.taper_rad, seen.taper_rad, fresh);
  needle.width_variance_px2 =
      square(1 - fresh) * before.width_variance_px2 + square(fresh) * seen.width_variance_px2;
  return rescaled;
}

}  // namespace tensio
