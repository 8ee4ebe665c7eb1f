#include "scene/acquisition.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "scene/interpretation_trial.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

struct MapInterpretation {
  const EdgeMap* map;
  Interpretation interpretation;
};

// Adds a map's interpretations to those that wait, with the best first.
void add_interpretations(const EdgeMap& map, const Expectation& expected,
                         std::vector<MapInterpretation>& waiting) {
  for (const Interpretation& interpretation : read_scene(map, expected)) {
    for (MapInterpretation& earlier : waiting) {
      if (is_lit_field_of(earlier.interpretation, interpretation)) earlier.interpretation.merit = 0;
    }
    waiting.push_back({&map, interpretation});
  }
  std::ranges::sort(waiting, std::greater{},
                    [](const MapInterpretation& entry) { return entry.interpretation.merit; });
}

}  // namespace

std::variant<AcquiredDrop, Failure> acquire_drop(const ImageView& image, const Lens& lens,
                                                 const MeasureSettings& settings,
                                                 const std::optional<FilmGeometry>& film,
                                                 OutlineMeter& meter, HolderSurvey& survey) {
  Expectation expected{settings.geometry};
  if (const auto& given = settings.baseline_px)
    expected.baseline = {lens.to_ideal((*given)[0]), lens.to_ideal((*given)[1])};

  std::deque<EdgeMap> maps;
  std::vector<MapInterpretation> waiting;
  Failure failure = Failure::kBlank;
  double most_merit = 0;
  int cell_px = coarsest_cell_px(image.bounds);
  for (int level = 0; level < kScene.search.levels && cell_px > 0; ++level, cell_px /= 2) {
    const EdgeMap& map = maps.emplace_back(image, lens, cell_px);
    const bool blank = map.edgels().size() < kScene.search.fewest_edgels;
    if (blank && waiting.empty()) break;
    if (failure == Failure::kBlank) failure = Failure::kNoDrop;
    add_interpretations(map, expected, waiting);
    // The drop in a lit field may be too small for this map.
    const bool can_look_closer = !blank && level + 1 < kScene.search.levels && cell_px > 1;
    if (waiting.empty() || (can_look_closer && waiting.front().interpretation.may_be_a_lit_field()))
      continue;

    waiting.resize(
        std::min<std::size_t>(waiting.size(), kScene.interpretation.most_interpretations_tried));
    for (const auto& [its_map, interpretation] : std::exchange(waiting, {})) {
      if (interpretation.merit < kScene.interpretation.least_rival_merit * most_merit) break;
      auto outcome = InterpretationTrial(image, lens, settings, film, meter, survey)
                         .run(*its_map, interpretation);
      const Failure* cause = std::get_if<Failure>(&outcome);
      // The other outlines of a front-lit picture are no more to be trusted than its best.
      if (cause == nullptr || *cause == Failure::kFrontLit) return outcome;
      most_merit =
          std::max(most_merit, interpretation.merit * (*cause == Failure::kNotADropShape
                                                           ? kScene.interpretation.least_rival_merit
                                                           : 1));
      if (failure == Failure::kNoDrop) failure = *cause;
    }
  }
  return failure;
}

}  // namespace tensio
