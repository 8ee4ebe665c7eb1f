// What the user asks of a camera.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace tensio {

enum class CameraFormat { kRaw, kRaw16, kMjpeg };
inline constexpr std::array<std::string_view, 3> kCameraFormatNames = {"raw", "raw16", "mjpeg"};

// What is not given is left to the camera, or to tensio's choice among its modes.
struct CameraWishes {
  std::optional<double> exposure_ms;
  std::optional<std::array<int, 2>> size_px;
  std::optional<CameraFormat> format;
};

}  // namespace tensio
