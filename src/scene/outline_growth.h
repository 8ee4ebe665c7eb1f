// Takes a candidate from the edge map to the full picture: learns what its edges look like, and
// fits as much of its outline as follows the profile.
#pragma once

#include "scene/holder_survey.h"

namespace tensio {

class OutlineGrowth {
 public:
  // The meter is borrowed, and holds the axis or not as the last fit did.
  OutlineGrowth(const ImageView& image, const Lens& lens, bool looks_past_dirt, OutlineMeter& meter)
      : scene_{image, lens, {}}, looks_past_dirt_(looks_past_dirt), meter_(meter) {}

  bool fit_outline(const DropCandidate& candidate, int cell_px);

  // The fallback for an outline that misfits by more than its blur. It is taken as far as the edge
  // map has seen it.
  bool fit_straying_outline(const DropCandidate& candidate, int cell_px);

  // An outline that misfits stops growing early. Once its holder is known, it is fitted all the
  // way.
  void reach(const Holder& holder);

  // The shape's own axis is gravity's, unless the drop is so round that any distortion turns it. It
  // is then held to `down`, if that is known. False if the axis was left as it was.
  bool settle_axis(std::optional<Vec2> down);

  // The fit that found the tip may have bent to take in some of the needle. Without that part it
  // crosses the needle's radius elsewhere.
  void settle_tip(Holder& holder, HolderSurvey& survey);

  void choose_wings(const Holder& holder);

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] const DropPose& pose() const { return fit_.pose; }
  [[nodiscard]] const FreeArc& free_arc() const { return free_arc_; }
  [[nodiscard]] DropInScene drop(const DropOutline& outline) const {
    return {scene_, outline, free_arc_, fit_.residual_px};
  }

 private:
  bool learn_edges(int cell_px);
  bool grow_outline();
  bool grow_past_dirt();
  void refit_whole(const DropCandidate& candidate);
  std::optional<PoseFit> refit(const DropPose& start, bool holds_axis);

  template <typename FreeArcOf>
  bool fit_along(const FreeArcOf& free_arc_of, const KeepOut& keep_out);

  Scene scene_;
  bool looks_past_dirt_;
  OutlineMeter& meter_;
  PoseFit fit_;
  FreeArc free_arc_;
};

}  // namespace tensio
