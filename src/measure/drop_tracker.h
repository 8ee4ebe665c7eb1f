// Measures a drop in frame after frame. Each frame starts from the last, and the whole picture is
// searched again whenever that fails, so a drop may jump, fall off or come back. Only the holder,
// the geometry and the camera are learnt from earlier frames: tension is never averaged. A followed
// frame does not allocate.
//
//   DropTracker tracker({.delta_rho_kg_per_m3 = 997, .needle_mm = 0.7176});
//   const Measurement result = tracker.measure(image);
//
// One thread at a time.
#pragma once

#include <optional>

#include "measure/camera_learner.h"
#include "measure/drop_fit.h"
#include "measure/pose_forecast.h"
#include "scene/acquisition.h"
#include "scene/holder_memory.h"

namespace tensio {

// Points `scene` at the part of the picture that is to be measured, and sets its lens. It fills
// `calibration` in from the settings, or else from the picture.
Failure set_scene(const ImageView& image, const MeasureSettings& settings, Scene& scene,
                  Calibration& calibration);

class DropTracker {
 public:
  explicit DropTracker(const MeasureSettings& settings)
      : DropTracker(settings, make_edge_model(settings)) {}
  DropTracker(MeasureSettings settings, std::unique_ptr<EdgeModel> edge_model)
      : settings_(std::move(settings)),
        edge_model_(std::move(edge_model)),
        scene_{.edge_bias = edge_model_.get()} {}

  // A rolling shutter can be learnt and corrected only in frames that have a time.
  Measurement measure(const ImageView& image, std::optional<double> time_s = std::nullopt);

  // Prepares for a picture of another drop by the same camera.
  void forget_drop();

  // The calibration that the next frame will be measured with, and how it came about.
  [[nodiscard]] Calibration camera() const;
  [[nodiscard]] const CameraLearner& learner() const { return learner_; }
  [[nodiscard]] bool camera_changed() const { return camera_changed_; }  // by the last frame

  // Uses all frames so far, which `measure` does only now and then.
  void settle_camera();

  [[nodiscard]] const MeasureSettings& settings() const { return settings_; }
  void set_densities(std::optional<double> delta_rho_kg_per_m3,
                     std::optional<double> ambient_kg_per_m3) {
    settings_.delta_rho_kg_per_m3 = delta_rho_kg_per_m3;
    settings_.ambient_kg_per_m3 = ambient_kg_per_m3;
  }

  // The fit behind the last measurement, if that succeeded. It refers to that frame's pixels.
  [[nodiscard]] std::optional<DropFit> last_fit() const;

  // Whether the last measurement needed no search of the whole picture.
  [[nodiscard]] bool followed() const { return followed_; }

 private:
  // The quality of the fit when the drop was found. A much worse one means that the drop has been
  // lost.
  struct FirstFit {
    double first_arc = 0;
    bool hanging = true;
    double inlier_share = 0;
    double residual_px = 0;
    float blur_px = 0;
    double reach_px = 0;
    std::optional<double> clipping_px;
    PoseForecast forecast;
    int forecasts_held = 0;  // up to the last frame
  };

  bool follow(FirstFit& first_fit);
  bool fit_where_forecast(const FirstFit& first_fit, const DropOutline& forecast);
  bool locate_and_fit(const FirstFit& first_fit, const DropOutline& before,
                      const FreeArc& free_arc);
  Failure acquire();
  void forget_place();
  void settle_geometry();
  bool undo_rolling_shutter(Holder& seen, double first_arc);
  void adopt_camera();
  bool fit_outline(DropOutline expected, const Holder& holder, double first_arc, bool is_followed);
  [[nodiscard]] double inlier_share() const;

  MeasureSettings settings_;
  std::unique_ptr<EdgeModel> edge_model_;
  Calibration calibration_;
  Scene scene_;
  OutlineMeter meter_;
  HolderSurvey survey_;
  HolderMemory memory_;
  HolderMemory::Change change_;
  std::optional<FirstFit> first_fit_;
  PoseFit fit_;
  DropOutline outline_{DropPose{}};
  bool followed_ = false;

  std::optional<FilmGeometry> film_;
  FilmGeometry seen_;
  int agreeing_frames_ = 0;
  bool was_misread_ = false;  // the last frame, so that the next is read afresh

  std::optional<double> time_s_;
  OutlineMotion motion_;
  CameraLearner learner_;
  Calibration given_;
  bool camera_changed_ = false;
};

}  // namespace tensio
