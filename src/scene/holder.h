// What the drop is attached to, and so where its area and volume end. Ideal coordinates.
#pragma once

#include <limits>
#include <optional>

#include "fit/drop_outline.h"
#include "scene/thresholds.h"
#include "vision/needle.h"

namespace tensio {

enum class HolderKind {
  kOutOfView,   // the outline runs off the picture
  kNotReached,  // the silhouette goes on where the profile cannot follow
  kNeedle,
  kUnclearTip,  // a hanging drop's outline breaks off, but not at two straight sides
  kPlate,       // its edge is seen beside the drop
  kRim,         // a resting drop's outline breaks off: at a pedestal, or at its mirror image
  kGiven,       // the user's baseline
};

struct Holder {
  HolderKind kind = HolderKind::kOutOfView;

  // The line at which the drop ends: the needle's tip, or the baseline.
  Vec2 point;
  Vec2 inward;           // unit normal, from the drop into the holder
  double sd_px = 1;      // of that line, as measured in one frame
  bool at_kink = false;  // it is where the profile crosses the needle's radius
  double half_width_px = std::numeric_limits<double>::infinity();

  bool is_opaque = true;  // a plate that is as dark as the drop

  // The needle that holds a hanging drop. For a resting drop, it is the dosing needle or pedestal
  // that gives the scale.
  std::optional<Needle> needle;

  // For a rim: the outward normal of the edge that carries on from each end of the outline.
  PerSide<std::optional<Vec2>> flank;

  // True if the holder's place comes from the feet of the traced edge, so each frame has to be
  // traced.
  bool traced = false;

  // If the edge has left the profile by its end, these give the distance and the edge's own contact
  // angles.
  double miss_px = 0;
  PerSide<std::optional<double>> contact_rad;

  // The degree to which the line follows each frame's own sighting and not the average, from 0 to
  // 1. Where the outline only fades into its holder, the place where it seems to end slides with
  // the cycle.
  [[nodiscard]] double followed_share() const {
    return std::clamp(kScene.memory.unfollowed_sd_px - sd_px, 0.0, 1.0);
  }

  [[nodiscard]] bool is_seen() const {
    return kind != HolderKind::kOutOfView && kind != HolderKind::kNotReached;
  }

  [[nodiscard]] KeepOut keep_out() const {
    return is_seen() ? KeepOut{point, inward, half_width_px, is_opaque && kind != HolderKind::kRim}
                     : KeepOut{};
  }

  [[nodiscard]] FreeArc free_arc_of(const DropOutline& outline, double first_arc) const {
    return {first_arc,
            {outline.arc_at_line(-1, point, inward), outline.arc_at_line(1, point, inward)}};
  }
};

}  // namespace tensio
