#include "capture/cameras/v4l2_controls.h"

#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"

namespace tensio {
namespace {

struct Automatism {
  std::uint32_t id;
  int off;
  const char* name;
};

constexpr auto kAutomatisms = std::to_array<Automatism>({
    {V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL, "automatic exposure"},
    {V4L2_CID_EXPOSURE_AUTO_PRIORITY, 0, "variable frame rate"},
    {V4L2_CID_AUTOGAIN, 0, "automatic gain"},
    {V4L2_CID_FOCUS_AUTO, 0, "autofocus"},
    {V4L2_CID_AUTO_WHITE_BALANCE, 0, "automatic white balance"},
    {V4L2_CID_BACKLIGHT_COMPENSATION, 0, "backlight compensation"},
    {V4L2_CID_SHARPNESS, 0, "sharpening"},
});

struct ManualControl {
  std::uint32_t id;
  const char* name;
  std::optional<double> wish;
  double per_step = 1;
  const char* unit = "";
};

std::optional<v4l2_queryctrl> range_of(int descriptor, std::uint32_t id) {
  v4l2_queryctrl range{.id = id};
  const bool has_it = ioctl(descriptor, VIDIOC_QUERYCTRL, &range) == 0 &&
                      (range.flags & V4L2_CTRL_FLAG_DISABLED) == 0;
  return has_it ? std::optional(range) : std::nullopt;
}

std::optional<int> value_of(int descriptor, std::uint32_t id) {
  v4l2_control control{.id = id};
  return ioctl(descriptor, VIDIOC_G_CTRL, &control) == 0 ? std::optional(control.value)
                                                         : std::nullopt;
}

// The control is read back, since some cameras accept a value and keep their own. A driver may
// round it.
bool takes(int descriptor, const v4l2_queryctrl& range, int value) {
  v4l2_control control{range.id, value};
  const bool accepted = ioctl(descriptor, VIDIOC_S_CTRL, &control) == 0;
  const std::optional<int> now = value_of(descriptor, range.id);
  return now ? std::abs(*now - value) < std::max(range.step, 1) : accepted;
}

void meet_wish(int descriptor, const ManualControl& control) {
  const std::optional<v4l2_queryctrl> range = range_of(descriptor, control.id);
  if (!range) throw UserError("the camera's {} cannot be set", control.name);
  const auto steps = std::llround(*control.wish / control.per_step);
  if (steps < range->minimum || steps > range->maximum) {
    throw UserError("the camera's {} runs from {:g} to {:g}{}", control.name,
                    range->minimum * control.per_step, range->maximum * control.per_step,
                    control.unit);
  }
  if (takes(descriptor, *range, static_cast<int>(steps))) return;
  throw UserError("the camera refuses that {}, and stays at {:g}{}", control.name,
                  value_of(descriptor, control.id).value_or(0) * control.per_step, control.unit);
}

}  // namespace

std::vector<std::string> V4l2Controls::fix(int descriptor) {
  std::vector<std::string> still_on;
  for (const Automatism& automatism : kAutomatisms) {
    const std::optional<v4l2_queryctrl> range = range_of(descriptor, automatism.id);
    if (range && !takes(descriptor, *range, std::max(automatism.off, range->minimum)))
      still_on.emplace_back(automatism.name);
  }
  constexpr double kMsPerExposureStep = 0.1;
  for (const ManualControl& control :
       {ManualControl{V4L2_CID_EXPOSURE_ABSOLUTE, "exposure", wishes_.exposure_ms,
                      kMsPerExposureStep, " ms"},
        {V4L2_CID_GAIN, "gain", wishes_.gain},
        {V4L2_CID_FOCUS_ABSOLUTE, "focus", wishes_.focus},
        {V4L2_CID_WHITE_BALANCE_TEMPERATURE, "white balance"}}) {
    const std::optional<v4l2_queryctrl> range = range_of(descriptor, control.id);
    if (control.wish) {
      meet_wish(descriptor, control);
    } else if (range && held_.contains(control.id)) {
      takes(descriptor, *range, held_[control.id]);
    } else if (const std::optional<int> value = value_of(descriptor, control.id)) {
      held_[control.id] = *value;
    }
  }
  return still_on;
}

}  // namespace tensio
