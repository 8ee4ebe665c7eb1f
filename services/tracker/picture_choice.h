// Picks a few frames of a run of unknown length to show in its report: the first, a later one, and
// the first with each new kind of trouble. Of unrelated stills it takes the first dozen.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "measure/drop_fit.h"
#include "model/frame_source.h"
#include "model/measurement.h"
#include "present/digest/snapshot.h"

namespace tensio {

class PictureChoice {
 public:
  void offer(const Frame& frame, const std::optional<DropFit>& drop, const Measurement& result);
  [[nodiscard]] std::vector<SharedSnapshot> chosen() const;

 private:
  std::vector<SharedSnapshot> kept_;
  SharedSnapshot later_;
  std::uint64_t offered_ = 0;
  Warnings seen_;
  bool failure_seen_ = false;
};

}  // namespace tensio
