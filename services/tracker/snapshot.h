// How one frame was measured, in a form that outlasts the frame and that can be drawn.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "measure/drop_fit.h"
#include "model/frame_source.h"
#include "model/measurement.h"

namespace tensio {

// In the picture's own pixels.
struct DropSketch {
  struct Edge {
    Vec2 place_px;
    bool inlier = false;
    std::optional<double> residual_px;  // positive outside the fit; absent if no edge was found
    double along = 0;                   // -1 at the left end, 0 at the apex, 1 at the right end
  };

  std::vector<Edge> edges;
  std::vector<Vec2> fit_px;
  std::optional<std::array<Vec2, 2>> holder_px;
  std::vector<std::array<Vec2, 2>> needle_px;
  Region surroundings;  // the drop with some room around it, within the picture
};

DropSketch sketch_of(const DropFit& drop);

class Snapshot {
 public:
  Snapshot(const Frame& frame, const std::optional<DropFit>& drop, const Measurement& result);

  [[nodiscard]] ImageView image() const;

  std::uint64_t index;
  std::optional<double> time_s;
  std::string source;
  std::optional<DropSketch> sketch;
  Measurement measurement;

 private:
  GreyImage pixels_;
  int white_level_;
  double pixel_aspect_;
};

using SharedSnapshot = std::shared_ptr<const Snapshot>;

// The latest frame for whoever watches: ten a second while someone does, and otherwise one. One
// thread offers, and any may take.
class Preview {
 public:
  // With `always`, it is taken whatever the rate.
  void offer(const Frame& frame, const std::optional<DropFit>& drop, const Measurement& result,
             bool always);

  // Null before the first frame. `serial` changes with each.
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
