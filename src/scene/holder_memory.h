// What is remembered of the holder from frame to frame. The needle's width is averaged, since a
// scale that jitters would double into tension. Its place is each frame's own where that is seen
// sharply, since a holder shakes, creeps and flexes with the stroke. Otherwise it is the recent
// average.
#pragma once

#include <optional>

#include "scene/holder.h"

namespace tensio {

class HolderMemory {
 public:
  struct Change {
    bool shifted = false;  // far enough for the outline to need scanning again
    bool moved = false;    // further than any shaking
    bool rescaled = false;
  };

  Change add(const Holder& seen, double drop_half_width_px);
  void forget() { *this = {}; }

  // The averaged holder, valid after the first `add`. Its needle is the last one seen, with the
  // average width.
  [[nodiscard]] const Holder& holder() const { return holder_; }

 private:
  bool add_line(const Holder& seen, double drop_half_width_px);
  bool add_needle(const Needle& seen);

  Holder holder_;
  Vec2 point_;
  Vec2 inward_;
  Vec2 placed_;  // between the average and the last sighting
  double line_weight_ = 0;
  double best_sd_px_ = std::numeric_limits<double>::infinity();
  HolderKind best_kind_ = HolderKind::kOutOfView;
  double needle_points_ = 0;
};

}  // namespace tensio
