// Finding cameras, and choosing among their modes.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/errors.h"
#include "model/camera_wishes.h"

namespace tensio {

struct CameraMode {
  CameraFormat format = CameraFormat::kRaw;
  std::string caps;  // without size and rate
  std::array<int, 2> size_px{};

  // The range of frames a second. Its ends are equal unless the rate can be set freely, and zero if
  // it is not known.
  double slowest = 0;
  double fastest = 0;
};

struct CameraListing {
  std::string source;  // what to give to tensio
  std::string name;
  std::string modes;  // or why they cannot be read
};

// Looking for GigE cameras broadcasts on every network that the machine is on.
std::vector<CameraListing> list_v4l2_cameras();
std::vector<CameraListing> list_genicam_cameras();

bool meets(const CameraMode& mode, const CameraWishes& wishes, std::optional<double> frames_per_s);
UserError no_such_mode(const std::vector<CameraMode>& offered);

// The largest picture that meets the wishes at 10 frames a second or more, at its highest rate, and
// uncompressed if it can be. The mode that comes back has one rate. Throws UserError, saying what
// the camera has.
CameraMode choose_mode(std::vector<CameraMode> modes, const CameraWishes& wishes,
                       std::optional<double> frames_per_s);

// "raw 640x480 at 30, 60; mjpeg 1280x720 at 30"
std::string describe(const std::vector<CameraMode>& modes);

// The part of a pipeline that follows the camera's element and asks it for this mode.
std::string filter_for(const CameraMode& mode);

}  // namespace tensio
