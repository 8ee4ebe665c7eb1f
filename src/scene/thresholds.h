// Every threshold by which a picture is read. Lengths are shares of the drop's half width unless
// their names say otherwise, and a cell is a pixel of the edge map. docs/scenes.md has the method.
#pragma once

#include "common/numbers.h"

namespace tensio {

// When a profile lies on the edge map well enough to be a candidate for the drop.
struct OutlineThresholds {
  // An edgel bears the profile out within this many cells, plus its misfit within these bounds.
  double tolerance_cells = 0.6;
  double tolerance_residuals = 2;
  double least_tolerance = 0.005;
  double most_tolerance = 0.02;

  // What a place with no edge costs, against 1 for a place with one: between places that have one,
  // and past the end of the shorter side.
  double miss_cost = 0.6;
  double lack_cost = 0.4;

  double least_support_cells = 20;
  double least_half_width_cells = 5;
  double least_support_share = 0.45;

  // A lens bends the edge of a plate by less.
  double least_turn_rad = to_radians(9);
};

// A reading's merit is the length of edge that it explains, times the root of that edge's contrast,
// times each of these odds that applies.
struct ReadingThresholds {
  // Drops are nearly always lit from behind, and a bright disc is more often the lamp. That is all
  // but certain if a dark drop on a holder lies within it.
  double bright_inside_odds = 0.55;
  double lit_field_odds = 0.05;

  double sideways_odds = 0.7;
  double unheld_odds = 0.6;       // its outline ends in view, and at nothing
  double hidden_apex_odds = 0.4;  // it is in view, and nothing hides it
  double cut_apex_odds = 0.65;    // it is out of view
  double pierced_odds = 0.7;      // a needle hides it
  double image_odds = 0.8;        // apex down and on no plate, as the image of a sessile drop is
  double round_lean_odds = 0.6;   // a round outline fits at any angle, so a lean says little
  double slight_lean_odds = 0.95;
  double lopsided_odds = 0.6;  // one side is in view, and under `least_side_share` of the other
  double least_side_share = 0.6;
  double unexpected_way_up_odds = 0.6;
  double unexpected_shape_odds = 0.4;

  // A holder has to show this much edge, and counts for no more than the outline does.
  double least_holder_cells = 6;
  double least_holder = 0.3;
  double holder_weight = 0.6;

  // With no plate or needle, a smaller share of all the edges is a chance bump in some other one.
  double least_lone_share = 0.06;

  // A plainly hanging drop that makes up this share of them with its needle leaves room for no
  // rival, and none is read.
  double sole_share = 0.75;

  double least_hidden_apex = 0.12;  // less is dirt
  double widest_dosing_needle = 1.3;
  double plate_reach = 1.2;  // how far beside the drop its plate is sought
  double flank_reach = 0.5;  // and how far on from its outline a mirror image or pedestal
  double least_corner_rad = to_radians(20);  // a flank that turns less is more outline
  double most_plate_lean_rad = to_radians(12);

  // If a reading cannot be measured the next is tried, unless it is this much poorer. Against one
  // that was no drop at all, this counts twice.
  double least_rival_merit = 0.4;
  int most_readings_tried = 3;
};

// What the shape alone says, by its beta.
struct ShapeThresholds {
  double shaped_beta = 0.05;    // less says nothing of whether it hangs or rests
  double clear_beta = 0.1;      // more speaks against the other geometry
  double certain_beta = 0.2;    // more outweighs a plate, or the film so far
  double round_beta = 0.3;      // less leaves the axis to any distortion
  double bare_needle_beta = 1;  // a flatter cap is the needle's own rounded end

  // A solid's rounded corner fits as the rim of a puddle whose capillary length is a few blurs.
  double least_capillary_length_blurs = 5;

  // A cap that misfits by more of its height is a chance edge. One that hangs has nothing to hide
  // more of its arc than this.
  double most_misfit_of_height = 0.03;
  double most_hidden_arc = 0.3;

  double overhang_rad = to_radians(100);
  double shortest_capped_needle_widths = 0.3;  // less may be a drop's mirror image
  double steep_lean_rad = to_radians(20);

  // An axis that leans further from its plate's normal is held to that, unless that alone makes
  // it misfit by over this length, and this many times as much.
  double free_lean_rad = to_radians(3);
  double leaning_misfit = 0.003;
  double leaning_misfit_ratio = 2;
};

// Where the traced edge ends at its holder.
struct FootThresholds {
  double faintest_share = 0.08;  // of the outline's own contrast
  double longest_gap = 0.04;     // a glint or a speck

  // A circle through this much edge before a corner is compared with this much after it.
  double before = 0.35;
  double after = 0.09;
  double least_turn_rad = to_radians(11);
  double least_turn_sd = 5;

  // Two feet make a baseline if it leans less than this from the plate, or else from the level.
  double lean_from_plate_rad = to_radians(2.5);
  double lean_from_level_rad = to_radians(9);

  // Feet that are further from a plate's edge, in blurs, show that this is its near or far edge:
  // corners, and places where the edge only ends.
  double corner_off_plate_blurs = 1.5;
  double end_off_plate_blurs = 4;
  double mirror_like_rad = to_radians(30);  // within this of upright, an image is like more drop

  // Past this miss at the foot, the angle is the traced edge's and not the profile's. Past the
  // larger one, a neck has not reached its needle.
  double least_miss_px = 2;
  double least_miss = 0.012;
  double most_neck_miss = 0.015;
  double most_departure_rad =
      to_radians(35);  // an edge that turns further from it is no longer the drop
};

// A drop that is no silhouette shows reflections and its surroundings, whose edges pass for its
// own. It is measured only if it fits well and, if it rests, ends at a sharp holder.
struct LightThresholds {
  double most_rim_share = 0.45;  // of the light beside it, in a silhouette
  double most_resting_misfit = 0.003;
  double most_hanging_misfit = 0.008;
  double most_holder_sd = 0.015;

  // Nor may its outline go on past that for this long, with this share of its contrast either way.
  double onward_reach = 0.2;
  double least_onward_contrast = 0.2;
};

struct SceneThresholds {
  OutlineThresholds outline;
  ReadingThresholds reading;
  ShapeThresholds shape;
  FootThresholds foot;
  LightThresholds light;

  // A film has its geometry once this many frames in a row have shown it with its holder.
  int frames_to_settle = 3;
};

inline constexpr SceneThresholds kScene;

}  // namespace tensio
