// What the user asks of a camera.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace tensio {

enum class CameraFormat { kRaw, kRaw16, kMjpeg };
inline constexpr std::array<std::string_view, 3> kCameraFormatNames = {"raw", "raw16", "mjpeg"};

// A value that is not given is left to the camera, or to tensio's choice among its modes.
struct CameraWishes {
  std::optional<double> exposure_ms;
  std::optional<std::array<int, 2>> size_px;
  std::optional<CameraFormat> format;
  std::optional<std::array<int, 2>> offset_px;  // of a smaller picture on a GenICam sensor
  std::optional<double> gain;                   // these two in the camera's own units
  std::optional<int> focus;

  [[nodiscard]] bool any() const {
    return exposure_ms || size_px || format || offset_px || gain || focus;
  }
};

}  // namespace tensio
