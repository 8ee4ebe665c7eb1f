// Finds the holder in one picture, given the drop's fit. It keeps its buffers, so looking again at
// a known holder does not allocate. One thread at a time.
#pragma once

#include <optional>

#include "scene/drop_finder.h"
#include "scene/holder.h"
#include "scene/outline_end.h"

namespace tensio {

// A fitted drop in its picture.
struct DropInScene {
  const Scene& scene;
  const DropOutline& outline;
  FreeArc free_arc;  // where the outline is thought to end
  double residual_px;

  // Whether a point of the outline is well inside the picture.
  [[nodiscard]] bool shows(int side, double arc) const {
    return scene.image.bounds.holds(scene.lens.to_pixel(outline.at_arc(side, arc).position),
                                    scene.style.core_px);
  }
};

class HolderSurvey {
 public:
  void reserve_for(const Region& bounds) { ends_.reserve_for(bounds); }

  // Finds a hanging drop's needle and its tip.
  Holder find_needle(const DropInScene& drop, const EdgeMap& map);

  // The tip of a needle that is known. `trust_arc` spares looking for the outline's end.
  Holder needle_tip(const DropInScene& drop, const Needle& needle, bool trust_arc);

  // Finds a resting drop's plate, or its feet on a mirror or pedestal. `sighted` is the plate as
  // the edge map shows it.
  Holder find_baseline(const DropInScene& drop, const EdgeMap& map,
                       const std::optional<Baseline>& sighted);

  // A baseline that is known otherwise, with the angles at it.
  static Holder with_contacts(const DropInScene& drop, Holder holder);

  // A needle over or in a resting drop, or else a cylindrical pedestal under it.
  std::optional<Needle> find_scale_needle(const DropInScene& drop, const EdgeMap& map);

  // The holder `known` in a later frame; nothing if it is no longer near where it was.
  std::optional<Holder> look_again(const DropInScene& drop, const Holder& known);

 private:
  static bool curves_onward(const DropInScene& drop, const EdgeMap& map);
  static Holder out_of_view(const DropInScene& drop);
  std::optional<Needle> measure_sighted(const Scene& scene, const EdgeMap& map,
                                        const NeedleSearch& search);
  void scan_ends(const DropInScene& drop);

  Holder unclear_tip(const DropInScene& drop);
  static std::optional<Holder> traced_tip(const DropInScene& drop, const Needle& needle,
                                          double from_arc);
  std::optional<Holder> plate(const DropInScene& drop, const Baseline& guess,
                              const StraightEdgeMeter::Sampling& sampling);
  std::optional<Holder> baseline_again(const DropInScene& drop, const Holder& known,
                                       const StraightEdgeMeter::Sampling& sampling);
  Holder rim(const DropInScene& drop, const PerSide<std::optional<Vec2>>& flank);
  std::optional<StraightEdge> measure_flank(const DropInScene& drop, int side, double arc,
                                            Vec2 outward);
  std::optional<Vec2> find_flank(const DropInScene& drop, int side);

  OutlineEndFinder ends_;
  StraightEdgeMeter straight_;
  double phase_ = 0;
};

}  // namespace tensio
