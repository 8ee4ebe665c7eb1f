// Takes snapshots of the frames that the tracker measures.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "measure/drop_fit.h"
#include "model/frame_source.h"
#include "model/measurement.h"
#include "present/digest/snapshot.h"

namespace tensio {

DropSketch sketch_of(const DropFit& drop);

SharedSnapshot snapshot_of(const Frame& frame, const std::optional<DropFit>& drop,
                           const Measurement& result);

// The latest frame for whoever watches: ten a second while someone does, and otherwise one. One
// thread offers, and any may take.
class Preview {
 public:
  // With `always`, a snapshot is taken whatever the rate.
  void offer(const Frame& frame, const std::optional<DropFit>& drop, const Measurement& result,
             bool always);

  // The newest snapshot, or null before the first frame. `serial` changes with each.
  SharedSnapshot latest(std::uint64_t& serial);

  static constexpr double kShortestIntervalS = 0.1;

 private:
  std::mutex mutex_;
  SharedSnapshot latest_;
  std::uint64_t serial_ = 0;
  double taken_s_ = 0;
  double watched_s_ = 0;
};

}  // namespace tensio
