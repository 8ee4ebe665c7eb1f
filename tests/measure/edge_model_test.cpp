#include <gtest/gtest.h>

#include "measure/drop_tracker.h"
#include "measure/edge_model.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

// It takes the edge for exact until it has seen a frame.
class LearningEdgeModel : public EdgeModel {
 public:
  [[nodiscard]] bool is_biased(const Lens& /*lens*/) const override { return has_learnt_; }
  [[nodiscard]] double brightward_px(const Lens& /*lens*/, Vec2 /*pixel*/) const override {
    return has_learnt_ ? 0.4 : 0;
  }
  [[nodiscard]] double position_sd_px(const EdgeSigns& /*signs*/,
                                      const Calibration& /*calibration*/) const override {
    return has_learnt_ ? 0.05 : 0.5;
  }
  void learn(const DropFit& /*drop*/) override { has_learnt_ = true; }

 private:
  bool has_learnt_ = false;
};

TEST(EdgeModel, AnotherOneMovesTheOutlineAndSetsItsTermInTheBudget) {
  const Shot shot(hanging_drop(), {});
  MeasureSettings settings = shot.by_needle();
  settings.px_per_mm = shot.measure(settings).px_per_mm;
  settings.needle_mm.reset();
  const GreyImage picture = shot.picture();
  DropTracker tracker(settings, std::make_unique<LearningEdgeModel>());
  const Measurement first = tracker.measure(picture.view());
  const Measurement second = tracker.measure(picture.view());

  // A shell on the surface adds its thickness times the area to the volume.
  const double shell_mm3 = 0.4 / *settings.px_per_mm * *first.area_mm2;
  EXPECT_NEAR(*second.volume_mm3 - *first.volume_mm3, shell_mm3, 0.1 * shell_mm3);
  const Measurement usual = DropTracker(settings).measure(picture.view());
  EXPECT_NEAR(first.effects[kTensionByEdge] / usual.effects[kTensionByEdge], 0.5 / usual.edge_sd_px,
              1e-6);
  EXPECT_EQ(second.edge_sd_px, 0.05);
}

}  // namespace
}  // namespace tensio::test
