// Tries one interpretation of a picture on its full pixels: fits the outline, finds the holder, and
// refuses what turns out to be no drop.
#pragma once

#include "scene/acquisition.h"
#include "scene/interpretation.h"
#include "scene/outline_growth.h"

namespace tensio {

class InterpretationTrial {
 public:
  InterpretationTrial(const ImageView& image, const Lens& lens, const MeasureSettings& settings,
                      const std::optional<FilmGeometry>& film, OutlineMeter& meter,
                      HolderSurvey& survey)
      : growth_(image, lens, settings.looks_past_dirt, meter),
        settings_(settings),
        film_(film),
        meter_(meter),
        survey_(survey) {}

  std::variant<AcquiredDrop, Failure> run(const EdgeMap& map, const Interpretation& interpretation);

 private:
  bool fit(const Interpretation& interpretation, int cell_px);
  [[nodiscard]] bool has_a_drops_shape() const;
  [[nodiscard]] bool can_hang(const Interpretation& interpretation) const;
  void choose_holder(const EdgeMap& map, const Interpretation& interpretation);
  bool use_given_baseline(const std::array<Vec2, 2>& points_px);

  OutlineGrowth growth_;
  const MeasureSettings& settings_;
  std::optional<FilmGeometry> film_;
  OutlineMeter& meter_;
  HolderSurvey& survey_;
  bool hanging_ = true;
  Holder holder_;
};

}  // namespace tensio
