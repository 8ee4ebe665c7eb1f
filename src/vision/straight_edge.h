// Measures an edge that should be straight: a side of the needle, or the plate.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "vision/edge_fitter.h"

namespace tensio {

// A place where a straight edge is sought, in ideal coordinates.
struct EdgeSegment {
  Vec2 from;
  Vec2 to;
  Vec2 outward;
};

struct StraightEdge {
  Vec2 centre;  // of the points that lie on it
  Vec2 outward;
  double rms_px = 0;
  double variance_px2 = 0;  // of the centre, along `outward`
  double share = 0;         // of the places looked at that lie on it
  int points = 0;

  [[nodiscard]] double distance_px(Vec2 point) const { return dot(point - centre, outward); }
};

// Keeps its buffers between calls, so repeated measurements do not allocate.
class StraightEdgeMeter {
 public:
  struct Sampling {
    double reach_px = 4;       // how far from the segments the edge may be
    int most_places = 2000;    // per segment; never more than one a pixel
    double phase = 0.5;        // in [0, 1): moves the places along, to vary them between frames
    bool is_expected = false;  // the edge was on the segments a frame ago
  };

  // Fits one line through all `segments`, robust to dirt. Nothing if too few points lie on one.
  std::optional<StraightEdge> measure(const Scene& scene, std::span<const EdgeSegment> segments,
                                      const Sampling& sampling);

  // The edge points of the last measurement.
  [[nodiscard]] std::span<const EdgePoint> edges() const { return edges_; }

 private:
  std::vector<GuidePoint> guide_;
  ScanLines lines_;
  std::vector<EdgePoint> edges_;
};

}  // namespace tensio
