// The holder does not move, so it is averaged over all frames: a scale that jitters would double
// into tension, and a tip that moves with the cycle would fake a modulus. A reading far from the
// average starts a new one.
#pragma once

#include <optional>

#include "scene/holder.h"

namespace tensio {

class HolderMemory {
 public:
  struct Change {
    bool moved = false;
    bool rescaled = false;
  };

  Change add(const Holder& seen, double drop_half_width_px);
  void forget() { *this = {}; }

  // Valid after the first `add`. Its needle is the last one seen, with the average width.
  [[nodiscard]] const Holder& holder() const { return holder_; }

 private:
  bool add_line(const Holder& seen, double drop_half_width_px);
  bool add_needle(const Needle& seen);

  Holder holder_;
  Vec2 point_;
  Vec2 inward_;
  double line_weight_ = 0;
  double best_sd_px_ = std::numeric_limits<double>::infinity();
  HolderKind best_kind_ = HolderKind::kOutOfView;
  double needle_points_ = 0;
};

}  // namespace tensio
