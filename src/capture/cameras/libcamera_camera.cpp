// A Raspberry Pi's camera, through GStreamer's libcamerasrc. That has a property for each control
// only from libcamera 0.4 on, so each is looked for.
#include <gst/gst.h>

#include "capture/cameras/camera_openers.h"

namespace tensio {
namespace {

// The size that tensio asks for, since libcamera's default is the largest picture, which comes
// slowly.
constexpr std::array<int, 2> kUsualLibcameraSizePx = {1280, 960};

class LibcameraControls {
 public:
  explicit LibcameraControls(GstElement* source) : source_(G_OBJECT(source)) {}

  // Returns false if this version of libcamera has no such control.
  bool set(const char* name, const std::string& value) const {
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(source_), name) == nullptr) return false;
    gst_util_set_object_arg(source_, name, value.c_str());
    return true;
  }

  void fix(const char* name, const std::string& value, const char* option) const {
    if (!set(name, value))
      throw UserError("this libcamerasrc cannot set --{}; it needs libcamera 0.4 or later", option);
    set((std::string(name) + "-mode").c_str(), "manual");
  }

 private:
  GObject* source_;
};

// Returns the controls that stay automatic. An exposure cannot be read back before the stream
// starts, and so cannot be held where it is.
std::vector<std::string> set_controls(GstElement* source, const CameraWishes& wishes) {
  const LibcameraControls controls(source);
  std::vector<std::string> automatic;
  if (wishes.exposure_ms && wishes.gain) controls.set("ae-enable", "false");
  if (wishes.exposure_ms)
    controls.fix("exposure-time", std::to_string(std::lround(1e3 * *wishes.exposure_ms)),
                 "exposure-ms");
  if (wishes.gain) controls.fix("analogue-gain", fmt::format("{}", *wishes.gain), "gain");
  if (!wishes.exposure_ms) automatic.emplace_back("exposure (give --exposure-ms)");
  if (!wishes.gain) automatic.emplace_back("gain (give --gain)");
  if (!controls.set("awb-enable", "false")) automatic.emplace_back("white balance");
  if (!controls.set("sharpness", "0")) automatic.emplace_back("sharpening");
  return automatic;
}

}  // namespace

CameraOpener libcamera_opener(const std::string& source, const SourceOptions& options) {
  const CameraWishes& wishes = options.camera;
  if (wishes.offset_px || wishes.focus ||
      wishes.format.value_or(CameraFormat::kRaw) != CameraFormat::kRaw)
    throw UserError(
        "a libcamera source takes a size, a rate, an exposure and a gain, and no offset, focus or "
        "format");
  const double rate = options.frames_per_s.value_or(0);
  // The first plane is the grey picture.
  const CameraMode mode{CameraFormat::kRaw, "video/x-raw,format={I420,NV12,YUY2}",
                        wishes.size_px.value_or(kUsualLibcameraSizePx), rate, rate};
  return [name = source.substr(kLibcameraPrefix.size()), mode, options] {
    const auto prepare = [name, options](const MediaPipeline& pipeline) {
      GstElement* camera = pipeline.element("tensio_source");
      if (!name.empty()) g_object_set(camera, "camera-name", name.c_str(), nullptr);
      say_what_stays_on(set_controls(camera, options.camera), options);
    };
    return std::make_unique<DecodedStream>(
        StreamPlan{.source = "libcamerasrc name=tensio_source" + filter_for(mode),
                   .pace = StreamPlan::Pace::kLive,
                   .prepare = prepare,
                   .offsets_count_frames = true,
                   .copies_frames = true});
  };
}

}  // namespace tensio
