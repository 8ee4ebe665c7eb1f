// Whole interpretations of a picture: which outline is the drop, which way is down, and what holds
// it. They are ranked by how much of the picture's edges each explains, so that a long arc does not
// win over a drop with its plate, mirror image or needle. thresholds.h has the odds.
#pragma once

#include <optional>
#include <vector>

#include "model/geometry.h"
#include "scene/drop_finder.h"

namespace tensio {

// One hypothesis of which outline is the drop and what holds it, good to about a cell of the edge
// map.
struct Interpretation {
  DropCandidate drop;
  bool holds_axis = false;  // to the plate's normal or the picture's own, and not by the shape
  std::optional<Baseline> plate;
  bool mirrored = false;
  bool hangs_on_needle = false;
  bool pierced = false;  // a needle hides its apex
  bool held = false;     // by anything that is seen
  double merit = 0;

  [[nodiscard]] bool may_be_a_lit_field() const {
    return drop.polarity < 0 && !plate && !hangs_on_needle;
  }
};

// The facts that are known before the picture is looked at.
struct Expectation {
  std::optional<Geometry> geometry;             // only settles doubtful cases
  std::optional<std::array<Vec2, 2>> baseline;  // ideal coordinates
};

// The picture's interpretations, with the best first.
std::vector<Interpretation> read_scene(const EdgeMap& map, const Expectation& expected);

// Whether `outer` is the lamp or a window, with `inner` in front of it.
bool is_lit_field_of(const Interpretation& outer, const Interpretation& inner);

}  // namespace tensio
