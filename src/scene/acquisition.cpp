#include "scene/acquisition.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "scene/reading_trial.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// The search starts on the coarsest map, and looks twice as close each time for a small drop.
constexpr int kSearchLevels = 3;

struct MapReading {
  const EdgeMap* map;
  SceneReading reading;
};

// Keeps the best first.
void add_readings(const EdgeMap& map, const Expectation& expected,
                  std::vector<MapReading>& waiting) {
  for (const SceneReading& reading : read_scene(map, expected)) {
    for (MapReading& earlier : waiting) {
      if (is_lit_field_of(earlier.reading, reading)) earlier.reading.merit = 0;
    }
    waiting.push_back({&map, reading});
  }
  std::ranges::sort(waiting, std::greater{},
                    [](const MapReading& entry) { return entry.reading.merit; });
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
  std::vector<MapReading> waiting;
  Failure failure = Failure::kBlank;
  double most_merit = 0;
  int cell_px = coarsest_cell_px(image.bounds);
  for (int level = 0; level < kSearchLevels && cell_px > 0; ++level, cell_px /= 2) {
    const EdgeMap& map = maps.emplace_back(image, lens, cell_px);
    constexpr std::size_t kFewestEdgels = 12;
    const bool blank = map.edgels().size() < kFewestEdgels;
    if (blank && waiting.empty()) break;
    if (failure == Failure::kBlank) failure = Failure::kNoDrop;
    add_readings(map, expected, waiting);
    // The drop in a lit field may be too small for this map.
    const bool can_look_closer = !blank && level + 1 < kSearchLevels && cell_px > 1;
    if (waiting.empty() || (can_look_closer && waiting.front().reading.may_be_a_lit_field()))
      continue;

    waiting.resize(std::min<std::size_t>(waiting.size(), kScene.reading.most_readings_tried));
    for (const auto& [its_map, reading] : std::exchange(waiting, {})) {
      if (reading.merit < kScene.reading.least_rival_merit * most_merit) break;
      auto outcome =
          ReadingTrial(image, lens, settings, film, meter, survey).run(*its_map, reading);
      const Failure* cause = std::get_if<Failure>(&outcome);
      // The other outlines of a front-lit picture are no more to be trusted than its best.
      if (cause == nullptr || *cause == Failure::kFrontLit) return outcome;
      most_merit = std::max(most_merit, reading.merit * (*cause == Failure::kNotADropShape
                                                             ? kScene.reading.least_rival_merit
                                                             : 1));
      if (failure == Failure::kNoDrop) failure = *cause;
    }
  }
  return failure;
}

}  // namespace tensio
