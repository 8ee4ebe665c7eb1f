// Where a drop that moves smoothly will be in the next frame: on the cubic through its last four
// poses. It only says where to look, and so smooths nothing.
#pragma once

#include <optional>

#include "fit/drop_outline.h"

namespace tensio {

class PoseForecast {
 public:
  void add(const DropPose& pose) {
    poses_ = {poses_[1], poses_[2], poses_[3], pose};
    count_ = std::min(count_ + 1, poses_.size());
  }
  void forget() { count_ = 0; }

  [[nodiscard]] std::optional<DropPose> next() const {
    if (count_ < poses_.size()) return std::nullopt;
    const auto ahead = [&](auto member) {
      return 4.0 * (poses_[3].*member + poses_[1].*member) - 6.0 * (poses_[2].*member) -
             poses_[0].*member;
    };
    return DropPose{ahead(&DropPose::apex_px), ahead(&DropPose::size_px),
                    ahead(&DropPose::shape_index), ahead(&DropPose::axis_rad)};
  }

 private:
  std::array<DropPose, 4> poses_;  // the newest last
  std::size_t count_ = 0;
};

}  // namespace tensio
