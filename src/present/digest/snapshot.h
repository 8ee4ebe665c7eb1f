// How one frame was measured, in a form that outlasts the frame and that can be drawn.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/vec2.h"
#include "model/frame_source.h"
#include "model/measurement.h"

namespace tensio {

// A drop's edge, fit and holder, in the picture's own pixels.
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

class Snapshot {
 public:
  Snapshot(const Frame& frame, std::optional<DropSketch> drop, Measurement result)
      : index(frame.index),
        time_s(frame.time_s),
        source(frame.source),
        sketch(std::move(drop)),
        measurement(std::move(result)),
        pixels_(frame.image),
        white_level_(frame.image.white_level),
        pixel_aspect_(frame.image.pixel_aspect) {}

  [[nodiscard]] ImageView image() const {
    ImageView view = pixels_.view();
    view.white_level = white_level_;
    view.pixel_aspect = pixel_aspect_;
    return view;
  }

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

}  // namespace tensio
