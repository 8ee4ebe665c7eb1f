#include "tracker/camera_event.h"

#include "settings/calibration_file.h"

namespace tensio {

Calibration learnt_calibration(const DropTracker& tracker) {
  Calibration calibration = tracker.camera();
  calibration.made_from.append(calibration.made_from.empty() ? "film" : ", then film");
  calibration.curve = tracker.settings().curve;
  // A readout that was not seen is left for a later film, which may move faster, to find.
  if (calibration.readout_s == 0) calibration.readout_sd_s.reset();
  return calibration;
}

v1::Event camera_event(const Frame& frame, const DropTracker& tracker) {
  const Calibration calibration = learnt_calibration(tracker);
  v1::Event event;
  v1::Camera& camera = *event.mutable_camera();
  camera.set_frame(frame.index);
  if (frame.time_s) camera.set_time_s(*frame.time_s);
  camera.set_frames(tracker.learner().estimate().frames);
  camera.set_pixel_aspect(calibration.lens.aspect);
  camera.set_pixel_aspect_uncertainty(calibration.aspect_sd_share);
  camera.set_skew(calibration.lens.skew);
  if (calibration.readout_sd_s) {
    camera.set_readout_s(calibration.readout_s);
    camera.set_readout_uncertainty_s(*calibration.readout_sd_s);
  }
  camera.set_calibration(calibration_text(calibration));
  return event;
}

}  // namespace tensio
