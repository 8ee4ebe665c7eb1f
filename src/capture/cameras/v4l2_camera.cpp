// The device is asked directly, because v4l2src passes over a setting that it cannot make.
#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include <fmt/format.h>

#include "capture/cameras/camera_openers.h"
#include "capture/cameras/v4l2_controls.h"
#include "common/descriptor.h"
#include "common/text.h"

namespace tensio {
namespace {

struct PixelFormat {
  std::uint32_t code;
  CameraFormat format;
  const char* caps;
};

// The best first: grey, then those with a luma plane.
constexpr auto kPixelFormats = std::to_array<PixelFormat>({
    {V4L2_PIX_FMT_GREY, CameraFormat::kRaw, "video/x-raw,format=GRAY8"},
    {V4L2_PIX_FMT_NV12, CameraFormat::kRaw, "video/x-raw,format=NV12"},
    {V4L2_PIX_FMT_YUV420, CameraFormat::kRaw, "video/x-raw,format=I420"},
    {V4L2_PIX_FMT_YUYV, CameraFormat::kRaw, "video/x-raw,format=YUY2"},
    {V4L2_PIX_FMT_UYVY, CameraFormat::kRaw, "video/x-raw,format=UYVY"},
    {V4L2_PIX_FMT_RGB24, CameraFormat::kRaw, "video/x-raw,format=RGB"},
    {V4L2_PIX_FMT_BGR24, CameraFormat::kRaw, "video/x-raw,format=BGR"},
    {V4L2_PIX_FMT_SBGGR8, CameraFormat::kRaw, "video/x-bayer,format=bggr"},
    {V4L2_PIX_FMT_SGBRG8, CameraFormat::kRaw, "video/x-bayer,format=gbrg"},
    {V4L2_PIX_FMT_SGRBG8, CameraFormat::kRaw, "video/x-bayer,format=grbg"},
    {V4L2_PIX_FMT_SRGGB8, CameraFormat::kRaw, "video/x-bayer,format=rggb"},
    {V4L2_PIX_FMT_Y16, CameraFormat::kRaw16, "video/x-raw,format=GRAY16_LE"},
    {V4L2_PIX_FMT_MJPEG, CameraFormat::kMjpeg, "image/jpeg"},
    {V4L2_PIX_FMT_JPEG, CameraFormat::kMjpeg, "image/jpeg"},
});

double rate_of(const v4l2_fract& interval) {
  return interval.numerator > 0 ? static_cast<double>(interval.denominator) / interval.numerator
                                : 0;
}

class Device {
 public:
  explicit Device(std::string path)
      : path_(std::move(path)), file_(open(path_.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)) {
    if (!file_) {
      fault_ = fmt::format("{}{}", std::strerror(errno),
                           errno == EACCES ? "; join the group 'video'" : "");
    } else if (!ask(VIDIOC_QUERYCAP, about_) ||
               (about_.device_caps & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) ==
                   0) {
      fault_ = "not a V4L2 camera; 'tensio cameras' lists them";
    }
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& fault() const { return fault_; }
  [[nodiscard]] bool is_open() const { return static_cast<bool>(file_); }
  [[nodiscard]] std::string name() const {
    return valid_utf8(reinterpret_cast<const char*>(about_.card));
  }

  // The number of a device can change when it is plugged in again; its socket does not.
  [[nodiscard]] std::string identity() const {
    return name() + reinterpret_cast<const char*>(about_.bus_info);
  }

  // A sensor that can be cropped freely offers two modes: the whole, and the size that is wished
  // for.
  [[nodiscard]] std::vector<CameraMode> modes(const CameraWishes& wishes) const {
    std::vector<CameraMode> modes;
    for (const PixelFormat& format : kPixelFormats) {
      for (v4l2_frmsizeenum size{.pixel_format = format.code}; ask(VIDIOC_ENUM_FRAMESIZES, size);
           ++size.index) {
        if (size.type == V4L2_FRMSIZE_TYPE_DISCRETE) {
          add_rates(format, size.discrete.width, size.discrete.height, modes);
          continue;
        }
        add_rates(format, size.stepwise.max_width, size.stepwise.max_height, modes);
        if (wishes.size_px) add_rates(format, (*wishes.size_px)[0], (*wishes.size_px)[1], modes);
      }
    }
    return modes;
  }

  [[nodiscard]] int descriptor() const { return file_.get(); }

 private:
  template <typename Argument>
  bool ask(unsigned long request, Argument& argument) const {
    return ioctl(file_.get(), request, &argument) == 0;
  }

  void add_rates(const PixelFormat& format, std::uint32_t width, std::uint32_t height,
                 std::vector<CameraMode>& modes) const {
    CameraMode mode{
        format.format, format.caps, {static_cast<int>(width), static_cast<int>(height)}};
    v4l2_frmivalenum interval{.pixel_format = format.code, .width = width, .height = height};
    for (; ask(VIDIOC_ENUM_FRAMEINTERVALS, interval); ++interval.index) {
      const bool fixed = interval.type == V4L2_FRMIVAL_TYPE_DISCRETE;
      mode.slowest = rate_of(fixed ? interval.discrete : interval.stepwise.max);
      mode.fastest =
          std::max(mode.slowest, rate_of(fixed ? interval.discrete : interval.stepwise.min));
      modes.push_back(mode);
    }
    if (interval.index == 0) modes.push_back(mode);
  }

  std::string path_;
  Descriptor file_;
  v4l2_capability about_{};
  std::string fault_;
};

// All cameras, also those that cannot be opened. A camera's second node, for metadata, is left out.
std::vector<Device> all_devices() {
  constexpr int kMostNodes = 256;
  std::vector<Device> devices;
  for (int node = 0; node < kMostNodes; ++node) {
    const std::string path = fmt::format("/dev/video{}", node);
    if (access(path.c_str(), F_OK) != 0) continue;
    Device device(path);
    if (device.fault().empty() || !device.is_open()) devices.push_back(std::move(device));
  }
  return devices;
}

Device find_by_name(std::string_view name) {
  std::vector<Device> devices = all_devices();
  std::erase_if(devices, [&](const Device& device) {
    return lower_case(device.name()).find(lower_case(name)) == std::string::npos;
  });
  if (devices.size() == 1) return std::move(devices.front());
  throw UserError("{} this name; 'tensio cameras' lists them",
                  devices.empty() ? "no camera has" : "several cameras have");
}

Device find_again(const std::string& path, const std::string& identity) {
  if (Device device(path); device.identity() == identity) return device;
  for (Device& device : all_devices()) {
    if (device.identity() == identity) return std::move(device);
  }
  throw UserError("it is not in the socket that it was in");
}

}  // namespace

std::vector<CameraListing> list_v4l2_cameras() {
  std::vector<CameraListing> cameras;
  for (const Device& device : all_devices()) {
    cameras.push_back({device.path(), device.name(),
                       device.is_open() ? describe(device.modes({})) : device.fault()});
  }
  return cameras;
}

CameraOpener v4l2_opener(const std::string& source, const SourceOptions& options) {
  const Device first = source.starts_with(kV4l2Prefix)
                           ? find_by_name(source.substr(kV4l2Prefix.size()))
                           : Device(source);
  if (!first.fault().empty()) throw UserError(first.fault());
  if (options.camera.offset_px)
    throw UserError("--camera-offset is for GenICam cameras; use --roi");
  return [path = first.path(), identity = first.identity(), options,
          controls = V4l2Controls(options.camera)]() mutable {
    const Device device = find_again(path, identity);
    const CameraMode mode =
        choose_mode(device.modes(options.camera), options.camera, options.frames_per_s);
    say_what_stays_on(controls.fix(device.descriptor()), options);
    // V4L2 numbers the frames that the sensor took, so a gap is a loss in the driver.
    return std::make_unique<DecodedStream>(StreamPlan{
        .source = "v4l2src name=tensio_source" + filter_for(mode),
        .pace = StreamPlan::Pace::kLive,
        .prepare =
            [path = device.path()](const MediaPipeline& pipeline) {
              g_object_set(pipeline.element("tensio_source"), "device", path.c_str(), nullptr);
            },
        .offsets_count_frames = true});
  };
}

}  // namespace tensio
