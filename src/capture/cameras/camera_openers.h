// How each kind of camera is set up and streamed from.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "capture/cameras/cameras.h"
#include "capture/video/decoded_stream.h"

namespace tensio {

inline constexpr std::string_view kV4l2Prefix = "v4l2:";
inline constexpr std::string_view kGenicamPrefix = "genicam:";
inline constexpr std::string_view kLibcameraPrefix = "libcamera:";

// Called for each opening. It sets the camera up again, as one that was unplugged has forgotten its
// settings, and it finds the same camera or none. Throws UserError.
using CameraOpener = std::function<std::unique_ptr<FrameStream>()>;

inline void say_what_stays_on(const std::vector<std::string>& names, const SourceOptions& options) {
  if (!names.empty())
    options.on_notice({Notice::kCameraNotFixed, fmt::format("{}", fmt::join(names, ", "))});
}

// `source` is a device's path, or the prefix and (part of) its name.
CameraOpener v4l2_opener(const std::string& source, const SourceOptions& options);

// `source` is the prefix and the camera's id or address; the prefix alone if there is only one.
CameraOpener genicam_opener(const std::string& source, const SourceOptions& options);

// `source` is the prefix and libcamera's name for the camera; the prefix alone for its first.
CameraOpener libcamera_opener(const std::string& source, const SourceOptions& options);

}  // namespace tensio
