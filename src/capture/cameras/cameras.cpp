#include "capture/cameras/cameras.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gst/gst.h>

#include "common/errors.h"

namespace tensio {
namespace {

// This tolerance lets a wish for 30 frames a second find a camera's 29.97.
constexpr double kRateTolerance = 1.002;

// Over USB 2, the largest pictures come too slowly to follow an oscillation or to steer a pump.
constexpr double kSlowestUsefulRate = 10;

}  // namespace

bool meets(const CameraMode& mode, const CameraWishes& wishes, std::optional<double> frames_per_s) {
  return mode.size_px == wishes.size_px.value_or(mode.size_px) &&
         mode.format == wishes.format.value_or(mode.format) &&
         (!frames_per_s || (*frames_per_s <= mode.fastest * kRateTolerance &&
                            *frames_per_s >= mode.slowest / kRateTolerance));
}

UserError no_such_mode(const std::vector<CameraMode>& offered) {
  return UserError(offered.empty() ? "the camera has no pixel format that can be read"
                                   : "the camera has no such mode; it has " + describe(offered));
}

CameraMode choose_mode(std::vector<CameraMode> modes, const CameraWishes& wishes,
                       std::optional<double> frames_per_s) {
  const std::vector<CameraMode> offered = modes;
  std::erase_if(modes, [&](const CameraMode& mode) { return !meets(mode, wishes, frames_per_s); });
  if (modes.empty()) throw no_such_mode(offered);
  for (CameraMode& mode : modes) {
    mode.slowest = mode.fastest =
        std::clamp(frames_per_s.value_or(mode.fastest), mode.slowest, mode.fastest);
  }
  return std::ranges::max(modes, {}, [](const CameraMode& mode) {
    return std::tuple(std::min(mode.fastest * kRateTolerance, kSlowestUsefulRate),
                      mode.size_px[0] * mode.size_px[1], -static_cast<int>(mode.format),
                      mode.fastest);
  });
}

std::string describe(const std::vector<CameraMode>& modes) {
  std::map<std::pair<CameraFormat, std::array<int, 2>>, std::set<std::pair<double, double>>> rates;
  for (const CameraMode& mode : modes)
    rates[{mode.format, mode.size_px}].emplace(mode.slowest, mode.fastest);
  std::vector<std::string> texts;
  for (const auto& [picture, ranges] : rates) {
    std::string& text =
        texts.emplace_back(fmt::format("{} {}", kCameraFormatNames[static_cast<int>(picture.first)],
                                       fmt::join(picture.second, "x")));
    const char* joint = " at ";
    for (const auto& [slowest, fastest] : ranges) {
      if (fastest == 0) continue;
      text += fmt::format("{}{:.4g}", std::exchange(joint, ", "), slowest);
      if (fastest > slowest) text += fmt::format(" to {:.5g}", fastest);
    }
  }
  return fmt::format("{}", fmt::join(texts, "; "));
}

std::string filter_for(const CameraMode& mode) {
  std::string text =
      fmt::format(" ! {},width={},height={}", mode.caps, mode.size_px[0], mode.size_px[1]);
  if (mode.fastest > 0) {
    gint frames = 0;
    gint seconds = 1;
    gst_util_double_to_fraction(mode.fastest, &frames, &seconds);
    text += fmt::format(",framerate={}/{}", frames, seconds);
  }
  return mode.caps.starts_with("video/x-bayer") ? text + " ! bayer2rgb" : text;
}

}  // namespace tensio
