#include <memory>

#include <fmt/format.h>

#include "capture/cameras/cameras.h"
#include "cli/command.h"
#include "common/log.h"
#include "host/parts.h"
#include "host/platform.h"

namespace tensio {
namespace {

ExitStatus list_cameras(bool local_only) {
  std::vector<CameraListing> cameras = list_v4l2_cameras();
  if constexpr (kGenicamPart.is_built) {
    if (!local_only) std::ranges::move(list_genicam_cameras(), std::back_inserter(cameras));
  } else if (!local_only) {
    log_line(kGenicamPart.refusal().what());
  }
  for (const CameraListing& camera : cameras) {
    fmt::print("{}  {}\n", printable(camera.source), printable(camera.name));
    for (const std::string_view mode : split(camera.modes, ';'))
      fmt::print("  {}\n", printable(mode));
  }
  if (!cameras.empty()) return kMeasured;
  log_line("no camera was found; an RTSP camera is not listed, but given by its address");
  if (runs_under_wsl() || runs_in_a_container())
    log_line("the computer's own webcam is reached through the workbench's page, in the browser");
  return kNothingMeasured;
}

}  // namespace

Command cameras_command() {
  const auto local_only = std::make_shared<bool>(false);
  return {"cameras",
          "List the V4L2 and GenICam cameras, with their sizes and frame rates",
          {},
          {{"v4l2-only", "", "Do not look for GenICam cameras, which broadcasts on the network",
            switch_into(*local_only)}},
          [local_only](const Words&) { return list_cameras(*local_only); }};
}

}  // namespace tensio
