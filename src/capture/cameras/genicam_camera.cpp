// The camera is asked directly, because aravissrc silently takes the nearest setting that it has.
#include <algorithm>

#include <arv.h>
#include <fmt/core.h>

#include "capture/cameras/camera_plans.h"
#include "common/text.h"

namespace tensio {
namespace {

// Grey first, since a Bayer mosaic blurs the edge.
constexpr auto kGenicamFormats = std::to_array<ArvPixelFormat>(
    {ARV_PIXEL_FORMAT_MONO_8, ARV_PIXEL_FORMAT_MONO_16, ARV_PIXEL_FORMAT_RGB_8_PACKED,
     ARV_PIXEL_FORMAT_BAYER_RG_8, ARV_PIXEL_FORMAT_BAYER_BG_8, ARV_PIXEL_FORMAT_BAYER_GR_8,
     ARV_PIXEL_FORMAT_BAYER_GB_8});

class Camera {
 public:
  explicit Camera(const std::string& id) {
    g_autoptr(GError) error = nullptr;
    camera_.reset(arv_camera_new(id.c_str(), &error));
    if (camera_) return;
    throw UserError(g_error_matches(error, ARV_DEVICE_ERROR, ARV_DEVICE_ERROR_NOT_FOUND) != 0
                        ? "no such camera answers; 'tensio cameras' lists them"
                        : error->message);
  }

  // At the size that it is set to, or the one wished for if the sensor has it.
  [[nodiscard]] std::vector<CameraMode> modes(const CameraWishes& wishes) const {
    CameraMode mode;
    arv_camera_get_region(camera_.get(), nullptr, nullptr, &mode.size_px[0], &mode.size_px[1],
                          nullptr);
    if (wishes.size_px) {
      resize(*wishes.size_px);
      mode.size_px = *wishes.size_px;
    }
    if (arv_camera_is_frame_rate_available(camera_.get(), nullptr) != 0)
      arv_camera_get_frame_rate_bounds(camera_.get(), &mode.slowest, &mode.fastest, nullptr);
    guint count = 0;
    g_autofree gint64* offered =
        arv_camera_dup_available_pixel_formats(camera_.get(), &count, nullptr);
    std::vector<CameraMode> modes;
    for (const ArvPixelFormat format : kGenicamFormats) {
      if (std::count(offered, offered + count, format) == 0) continue;
      mode.format = format == ARV_PIXEL_FORMAT_MONO_16 ? CameraFormat::kRaw16 : CameraFormat::kRaw;
      mode.caps = arv_pixel_format_to_gst_caps_string(format);
      std::erase(mode.caps, ' ');
      modes.push_back(mode);
    }
    return modes;
  }

  [[nodiscard]] double frames_per_s() const {
    return arv_camera_get_frame_rate(camera_.get(), nullptr);
  }

  void expose_for(double exposure_ms) const {
    if (arv_camera_is_exposure_time_available(camera_.get(), nullptr) == 0)
      throw UserError("the camera's exposure cannot be set");
    double least_us = 0;
    double most_us = 0;
    arv_camera_get_exposure_time_bounds(camera_.get(), &least_us, &most_us, nullptr);
    if (1e3 * exposure_ms < least_us || 1e3 * exposure_ms > most_us) {
      throw UserError(fmt::format("the camera's exposure runs from {:g} to {:g} ms", least_us / 1e3,
                                  most_us / 1e3));
    }
    if (arv_camera_is_exposure_auto_available(camera_.get(), nullptr) != 0)
      arv_camera_set_exposure_time_auto(camera_.get(), ARV_AUTO_OFF, nullptr);
    g_autoptr(GError) error = nullptr;
    arv_camera_set_exposure_time(camera_.get(), 1e3 * exposure_ms, &error);
    if (error != nullptr)
      throw UserError(fmt::format("the camera refuses the exposure: {}", error->message));
  }

 private:
  // Before the rate's bounds are read, as a smaller picture can come faster.
  void resize(const std::array<int, 2>& size_px) const {
    std::array<int, 2> sensor_px{};
    arv_camera_get_sensor_size(camera_.get(), &sensor_px[0], &sensor_px[1], nullptr);
    std::array<int, 2> taken_px{};
    if (size_px[0] <= sensor_px[0] && size_px[1] <= sensor_px[1]) {
      arv_camera_set_region(camera_.get(), -1, -1, size_px[0], size_px[1], nullptr);
      arv_camera_get_region(camera_.get(), nullptr, nullptr, &taken_px[0], &taken_px[1], nullptr);
    }
    if (taken_px == size_px) return;
    throw UserError(fmt::format(
        "the camera does not take this size; its sensor is {}x{}, in steps of {} and {}",
        sensor_px[0], sensor_px[1], arv_camera_get_width_increment(camera_.get(), nullptr),
        arv_camera_get_height_increment(camera_.get(), nullptr)));
  }

  std::unique_ptr<ArvCamera, void (*)(gpointer)> camera_{nullptr, g_object_unref};
};

std::string text_of(const char* text) { return valid_utf8(text != nullptr ? text : ""); }

std::string only_camera() {
  arv_update_device_list();
  if (arv_get_n_devices() == 1) return text_of(arv_get_device_id(0));
  throw UserError(
      fmt::format("{} GenICam cameras answer; 'tensio cameras' lists them", arv_get_n_devices()));
}

}  // namespace

std::vector<CameraListing> list_genicam_cameras() {
  arv_update_device_list();
  std::vector<CameraListing> cameras;
  for (unsigned int i = 0; i < arv_get_n_devices(); ++i) {
    cameras.push_back(
        {std::string(kGenicamPrefix) + text_of(arv_get_device_id(i)),
         fmt::format("{} {} at {}", text_of(arv_get_device_vendor(i)),
                     text_of(arv_get_device_model(i)), text_of(arv_get_device_address(i)))});
  }
  for (CameraListing& camera : cameras) {
    try {
      camera.modes = describe(Camera(camera.source.substr(kGenicamPrefix.size())).modes({}));
    } catch (const UserError& error) {
      camera.modes = error.what();
    }
  }
  return cameras;
}

CameraPlanner genicam_planner(const std::string& source, const SourceOptions& options) {
  const std::string named = source.substr(kGenicamPrefix.size());
  return [id = named.empty() ? only_camera() : named, frames_per_s = options.frames_per_s,
          wishes = options.camera]() mutable {
    const Camera camera(id);
    if (wishes.exposure_ms) camera.expose_for(*wishes.exposure_ms);
    std::vector<CameraMode> modes = camera.modes(wishes);
    // The rate that it is set to suits its link, and the highest may not.
    for (CameraMode& mode : modes) {
      if (!frames_per_s && mode.fastest > 0) mode.slowest = mode.fastest = camera.frames_per_s();
    }
    const CameraMode mode = choose_mode(modes, wishes, frames_per_s);
    wishes.size_px = mode.size_px;
    if (mode.fastest > 0) frames_per_s = mode.fastest;
    return StreamPlan{.source = "aravissrc name=tensio_source" + filter_for(mode),
                      .pace = StreamPlan::Pace::kLive,
                      .prepare = [id](const MediaPipeline& pipeline) {
                        g_object_set(pipeline.element("tensio_source"), "camera-name", id.c_str(),
                                     nullptr);
                        // With a clock, it holds frames back to their timestamps, and so falls ever
                        // further behind a camera whose own clock runs fast.
                        gst_pipeline_use_clock(GST_PIPELINE(pipeline.get()), nullptr);
                      }};
  };
}

}  // namespace tensio
