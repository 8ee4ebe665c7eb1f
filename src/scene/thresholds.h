// Every threshold by which this folder interprets a picture. Its other files may write no number
// but 0, 0.5, 1 and 2, and tools/check_tree.py holds them to that. Lengths are shares of the drop's
// half width unless their names say otherwise, and a cell is a pixel of the edge map.
// docs/scenes.md has the method.
#pragma once

#include <array>
#include <cstddef>

#include "common/numbers.h"

namespace tensio {

// The tests by which a profile lies on the edge map well enough to be a candidate for the drop.
struct OutlineThresholds {
  // An edgel bears the profile out within this many cells, plus its misfit within these bounds.
  double tolerance_cells = 0.6;
  double tolerance_residuals = 2;
  double least_tolerance = 0.005;
  double most_tolerance = 0.02;

  // The cost of a place with no edge, against 1 for a place with one: between places that have one,
  // and past the end of the shorter side.
  double miss_cost = 0.6;
  double lack_cost = 0.4;

  double least_support_cells = 20;
  double least_half_width_cells = 5;
  double least_support_share = 0.45;

  // A lens bends the edge of a plate by less.
  double least_turn_rad = to_radians(9);
};

// An interpretation's merit is the length of edge that it explains, times the root of that edge's
// contrast, times each of these odds that applies.
struct InterpretationThresholds {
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

  // If an interpretation cannot be measured the next is tried, unless it is this much poorer.
  // Against one that was no drop at all, this counts twice.
  double least_rival_merit = 0.4;
  int most_interpretations_tried = 3;

  double plate_near_cells = 3;  // an outline that ends this near a plate stands on it
};

// The conclusions that a shape's beta alone allows.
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

  double other_way_rad = kPi / 4;  // an axis that is further from a direction points another way
  double overhang_rad = to_radians(100);
  double shortest_capped_needle_widths = 0.3;  // less may be a drop's mirror image
  double steep_lean_rad = to_radians(20);

  // An axis that leans further from its plate's normal is held to that, unless that alone makes
  // it misfit by over this length, and this many times as much.
  double free_lean_rad = to_radians(3);
  double leaning_misfit = 0.003;
  double leaning_misfit_ratio = 2;
};

// The tests of where the traced edge ends at its holder.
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

  // Nor may such a drop's outline go on past its holder for this length, with this share of its
  // contrast either way.
  double onward_reach = 0.2;
  double least_onward_contrast = 0.2;

  int places_per_side = 12;

  double level_clearances = 1.2;  // levels are read this far from the edge
};

// The search of the whole picture.
struct SearchThresholds {
  // The search starts on the coarsest map, and looks twice as close each time for a small drop.
  int levels = 3;
  std::size_t fewest_edgels = 12;
};

// The first guess of a profile from one convex arc.
struct SeedThresholds {
  // Beta from -0.53 to 3e11. Each is a row of the table, so that it costs one integration.
  std::array<double, 13> ladder = {-1.5, -1.25, -1.0, -0.625, 0.0,  1.25, 2.5,
                                   4.0,  6.0,   9.0,  14.0,   21.0, 28.5};

  // Every shape of the ladder gets this steep, so all are judged on the same edgels.
  int steepest_deg = 94;

  // A flat top's direction says little about which point of it an edgel is.
  double flattest_deg = 5;
  std::size_t most_edgels = 64;
  std::size_t fewest_edgels = 6;
  double least_spread_deg = 12;

  // A short arc fits every shape; this leans it toward the round ones. In cells per unit of index.
  double exotic_shape_cost = 0.01;

  double largest_size_in_pictures = 8;
};

// The growth of a seed, on the edge map, into a candidate for the drop.
struct CandidateThresholds {
  std::size_t most_seeds = 12;
  std::size_t most_paired_seeds = 5;

  // Each round looks this share of the drop's half width from the profile, and this much further
  // along it than the edges have borne out so far.
  std::array<double, 8> reaches = {0.15, 0.1, 0.06, 0.05, 0.04, 0.04, 0.04, 0.04};
  double growth_arc = 0.1;
  double most_last_growth = 0.25;
  double edgel_sd_cells = 0.15;
  int most_samples_per_side = 80;
  std::size_t most_candidates = 8;
  double least_share_of_best = 0.08;

  double shape_index_sd = 0.7;  // how far one round may change the shape
  double tolerance_sd = 3;      // a fit ends at a smaller step
  int most_iterations = 10;
  double least_growth_share = 0.1;  // of `growth_arc`; with less it is full-grown
  double axis_sd_rad = 0.1;
  double same_axis_rad = to_radians(8);  // two candidates within both of these are one
  double same_apex = 0.15;
  double whole_side_share = 0.8;               // of the longer side
  double own_axis_turn_rad = to_radians(120);  // an arc that turns further has an axis of its own
  double own_axis_lean_rad = to_radians(15);   // which is tried if it leans further
  double least_seed_share = 0.4;               // of the best support so far
};

// The search of the edge map for a plate, mirror image, pedestal or needle.
struct EvidenceThresholds {
  // The outline's end is known to a cell or two, so what carries on is sought from each of these.
  std::array<int, 4> end_shifts_cells = {-3, -1, 1, 3};
  int leans = 24;  // of a plate, to each side
  int places_per_side = 6;

  double least_flank_reach_cells = 8;
  double most_flank_setback_cells = 3;
  double plate_from_height_share = 0.6;  // a plate is sought from here to just beyond the outline
  double plate_beyond = 0.6;
  double least_plate_beyond_cells = 3;
  double least_plate_reach_cells = 12;
  double poorer_side_weight = 1.75;  // a plate shows on both sides
  double better_side_weight = 0.25;
  int steepest_pedestal_deg = 150;
  int pedestal_step_deg = 10;
  double neck_arc = 0.1;              // a neck may narrow for this much further
  double needle_length_in_necks = 4;  // a needle is sought over the longer of these two
  double needle_length = 1.2;
  double thinnest_needle_in_necks = 0.6;
  double widest_needle_in_necks = 3;
  double widest_needle = 1.5;
  double farthest_needle = 0.6;
  double widest_dosing_needle = 1.2;
};

// The growth of a candidate into the outline, on the picture's own pixels.
struct GrowthThresholds {
  int style_rounds = 4;
  int rounds = 6;
  int most_tip_rounds = 4;
  double acquiring_arc = 0.2;  // far enough to see past dirt
  double least_outline_share = 0.4;
  double least_straying_share = 0.6;
  double whole_share = 0.97;

  // Wings are kept if they raise the misfit's variance by less than this, which bounds the shift
  // that uneven surroundings can cause to a third of one point's noise.
  double most_wing_misfit = 1.2;
  double stray_in_misfits = 3;

  double roughness_in_misfits = 3;
  double longest_wing = 0.25;
  double wing_misfit_quantile = 0.7;
};

// The search for the place where the edge leaves the profile.
struct EndThresholds {
  // The error of a holder known only from where the outline breaks off.
  double break_sd_px = 2.5;
  // Blur bends the outline away this many standard deviations before a corner.
  double shoulder_blurs = 1.5;

  int bins = 512;
  double least_tolerance_px = 0.3;
  double tolerance_in_sd = 4;

  // Scatter is taken between points this far apart, as neighbours share their errors.
  std::size_t scatter_lag = 5;

  // An edge costs its squared distance in tolerances, up to 1. What explains nothing costs this.
  double chance_cost = 0.6;

  // Where a neck runs smoothly into the needle both fit, and the needle is taken.
  double needle_lead = 0.04;
  int settling_points = 5;     // the outline may have drifted before the first point
  double gain = 0.25;          // the share of each miss that the drift takes up
  double most_step_px = 0.06;  // from one point to the next: 3 degrees is a corner
  float spoilt_cost = 0.1F;    // against 1 for an edge that agrees

  double most_step_in_tolerances = 0.05;
  double followed_tolerances = 3;  // a larger miss does not move the drift
  std::size_t scatter_samples = 64;
};

// The edge as it is followed row by row, with no profile.
struct TraceThresholds {
  std::size_t most_points = 256;
  double rows_per_half_width = 110;
  int samples_per_side = 16;
  double most_slope = 6;  // a flatter edge hardly crosses the rows
  std::size_t slope_rows = 3;
  std::size_t reference_rows = 8;

  double most_noise_share = 0.3;  // of the contrast; a stronger edge is never noise
  double first_gap_factor = 3;    // gaps may be this much longer in the reference rows
  double wing_blurs = 1.5;
};

// Corners and ends of a traced edge.
struct CornerThresholds {
  int fewest_before = 6;
  int fewest_after = 3;
  double rounded_blurs = 0.9;  // either side of a corner
  double least_scatter_px = 0.04;

  double least_before_blurs = 10;
  double least_after_blurs = 5;
  double least_sd_px = 0.3;  // a corner's error has these parts; the last three grow as it flattens
  double shallow_sd_px = 0.12;
  double sd_in_blurs = 0.1;
  double sd_in_scatters = 1.5;
  int sharpening_rounds = 3;
  double sharpened_from_blurs = 1.2;
  double faded_share = 0.7;
  int crossing_steps = 4;
  double fading_blurs = 4;       // the last of an edge, over which it fades
  double vague_contrast = 0.35;  // an end is vague from where the contrast is this low
  double vague_shift_share = 0.3;
  double vague_sd_share = 0.4;
  double fading_turn_share = 0.75;  // of the turn to upright
  std::size_t most_feet = 8;
  double foot_reach_blurs = 3;
  int foot_steps = 3;
  double flattest_rad = 0.1;
  double least_span_in_sd = 6;  // between two feet
};

// A hanging drop's needle, and its tip.
struct NeedleThresholds {
  // The places at which a needle is measured, per side and frame. They move on each frame, so the
  // average covers it.
  int followed_places = 16;
  double followed_reach_px = 5;

  // Where the outline meets the needle at less than this sine, their crossing is ill determined.
  double least_kink = 0.1;
  double kink_sd_px = 0.15;  // across the needle
  double shoulder_sd_px = 1.5;

  // Dirt or a wet film can hide the last of the neck, up to this share of the drop's half width.
  double most_hidden_neck = 0.3;

  // A silhouette that turns this much further where the profile has lost it has not met its holder.
  // Nor has one that ends this many times as wide as the needle.
  double onward_turn_rad = to_radians(25);
  int onward_steps = 4;  // a corner of the holder turns for fewer
  double widest_join = 1.15;
  std::array<double, 2> second_look_arcs = {0.06, 0.12};
  double most_pedestal_taper_rad = to_radians(2);
  double least_misfit_px = 0.15;

  double most_neck_radius = 4;
  double smooth_neck_sd_share = 0.7;  // of the length over which neck and needle agree
  double end_scan_clearances = 4;
  double second_look_taper_divisor = 4;
  double shortest_pedestal_widths = 0.25;
};

// A resting drop's plate, rim or mirror image.
struct BaselineThresholds {
  double least_plate_share = 0.35;
  double roughest_plate_px = 1;
  double plate_sd_px = 0.2;
  double opaque_share = 0.8;  // of the drop's contrast

  // An edge that is more blurred than the drop is not at its distance, and may be this share of
  // that off.
  double defocus_share = 0.7;

  // The edge that carries on from the outline's end is measured between these many clearances from
  // it.
  double flank_from = 1.2;
  double flank_to = 4.5;
  double least_flank_share = 0.7;
  double least_corner = 0.12;  // sine of the angle between outline and flank
  double corner_sd_px = 0.5;
  double flank_sd_px = 0.28;
  double mirror_match_rad = to_radians(15);
  int flank_step_deg = 20;
  double clear_miss_sd = 6;  // an arc that scatters more has dirt or a corner in it
  double flattest_rad = to_radians(12);
  double searched_half_widths = 1.2;
  double followed_half_widths = 0.2;

  double rim_curvature_share = 0.6;
  double passed_corner_blurs = 3;
  double one_foot_lean_rad = to_radians(1.5);
  double traced_back_blurs = 13;
  double traced_on_blurs = 10;
  double plate_length = 0.6;  // on each side
  double least_plate_length_px = 40.0;
  double most_flank_turn_rad = kPi / 6;  // from the direction in which it was sought
  int corner_steps = 3;
};

// The tests of whether a holder has moved, or a needle has changed its width.
struct MemoryThresholds {
  // A shaking bench moves the holder by less than this.
  double least_move_px = 6;
  double least_shift_px = 1;
  double remembered_frames = 1000;
  double move_in_sd = 4;
  double least_turn_rad = to_radians(6);
  double unfollowed_sd_px = 2.5;  // a vaguer holder is placed by its average alone
  double sharp_sd_px = 1;
  double vague_sd_px = 2;
  double doubt_share = 0.3;  // of the drop's half width

  // A rough needle's width differs this much from one set of places to another.
  double least_rescale_share = 0.01;
  double least_rescale_px = 0.6;
};

struct SceneThresholds {
  OutlineThresholds outline;
  InterpretationThresholds interpretation;
  ShapeThresholds shape;
  FootThresholds foot;
  LightThresholds light;
  SearchThresholds search;
  SeedThresholds seed;
  CandidateThresholds candidate;
  EvidenceThresholds evidence;
  GrowthThresholds growth;
  EndThresholds end;
  TraceThresholds trace;
  CornerThresholds corner;
  NeedleThresholds needle;
  BaselineThresholds baseline;
  MemoryThresholds memory;

  // A film has its geometry once this many frames in a row have shown it with its holder.
  int frames_to_settle = 3;
};

inline constexpr SceneThresholds kScene;

}  // namespace tensio
