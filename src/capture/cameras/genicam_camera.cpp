// Finds a GenICam camera and sets it up. Each setting is checked, since a camera silently takes the
// nearest that it has.
#include <algorithm>
#include <utility>

#include <arv.h>
#include <fmt/format.h>

#include "capture/cameras/camera_openers.h"
#include "capture/cameras/genicam_stream.h"
#include "common/text.h"

namespace tensio {
namespace {

// Features of the standard naming convention that would change the edge, with the value that stops
// them.
struct GenicamAutomatism {
  const char* feature;
  const char* off;
  const char* name;
};

constexpr auto kGenicamAutomatisms = std::to_array<GenicamAutomatism>({
    {"ExposureAuto", "Off", "automatic exposure"},
    {"GainAuto", "Off", "automatic gain"},
    {"BalanceWhiteAuto", "Off", "automatic white balance"},
    {"GammaEnable", "false", "tone curve"},
    {"SharpnessEnable", "false", "sharpening"},
    {"SharpeningEnable", "false", "sharpening"},
});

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

  [[nodiscard]] ArvCamera* get() const { return camera_.get(); }

  // The camera's modes at the picture size that it is set to.
  [[nodiscard]] std::vector<CameraMode> modes() const {
    std::vector<CameraMode> modes;
    for (const GenicamFormat& format : formats()) modes.push_back(mode_of(format));
    return modes;
  }

  // Sets the best format that meets the wishes at this rate. More bits may allow fewer frames.
  GenicamFormat choose_format(const CameraWishes& wishes,
                              std::optional<double> frames_per_s) const {
    std::vector<CameraMode> offered;
    for (const GenicamFormat& format : formats()) {
      g_autoptr(GError) error = nullptr;
      arv_camera_set_pixel_format(get(), format.code, &error);
      if (error != nullptr) continue;
      const CameraMode& mode = offered.emplace_back(mode_of(format));
      if (meets(mode, wishes, mode.fastest > 0 ? frames_per_s : std::nullopt)) return format;
    }
    throw no_such_mode(offered);
  }

  [[nodiscard]] bool is_triggered() const {
    guint count = 0;
    g_autofree const char** triggers = arv_camera_dup_available_triggers(get(), &count, nullptr);
    const auto is_on = [&] {
      return g_strcmp0(arv_camera_get_string(get(), "TriggerMode", nullptr), "On") == 0;
    };
    return is_on() || std::any_of(triggers, triggers + count, [&](const char* trigger) {
             arv_camera_set_string(get(), "TriggerSelector", trigger, nullptr);
             return is_on();
           });
  }

  [[nodiscard]] std::optional<double> frames_per_s() const {
    if (arv_camera_is_frame_rate_available(get(), nullptr) == 0) return std::nullopt;
    return arv_camera_get_frame_rate(get(), nullptr);
  }

  // Switches the automatic controls off, and returns the names of those that stayed on.
  [[nodiscard]] std::vector<std::string> fix() const {
    std::vector<std::string> still_on;
    for (const GenicamAutomatism& automatism : kGenicamAutomatisms) {
      if (arv_camera_is_feature_available(get(), automatism.feature, nullptr) == 0) continue;
      auto* node = ARV_GC_FEATURE_NODE(
          arv_device_get_feature(arv_camera_get_device(get()), automatism.feature));
      arv_gc_feature_node_set_value_from_string(node, automatism.off, nullptr);
      if (g_strcmp0(arv_gc_feature_node_get_value_as_string(node, nullptr), automatism.off) != 0)
        still_on.emplace_back(automatism.name);
    }
    // A camera that has no switch for its curve has an exponent.
    if (arv_camera_is_feature_available(get(), "GammaEnable", nullptr) == 0 &&
        arv_camera_is_feature_available(get(), "Gamma", nullptr) != 0) {
      arv_camera_set_float(get(), "Gamma", 1, nullptr);
      if (std::abs(arv_camera_get_float(get(), "Gamma", nullptr) - 1) > 0.01)
        still_on.emplace_back("tone curve");
    }
    return still_on;
  }

  // Each sets what is wished for, and otherwise fills the wish in with what the camera has, so that
  // it can be set up in the same way after it has lost its power.
  void expose(std::optional<double>& exposure_ms) const {
    adjust({"exposure", " ms", 1e3, arv_camera_is_exposure_time_available,
            arv_camera_get_exposure_time_bounds, arv_camera_get_exposure_time,
            arv_camera_set_exposure_time},
           exposure_ms);
  }

  void amplify(std::optional<double>& gain) const {
    adjust({"gain", "", 1, arv_camera_is_gain_available, arv_camera_get_gain_bounds,
            arv_camera_get_gain, arv_camera_set_gain},
           gain);
  }

  void crop(CameraWishes& wishes) const {
    std::array<int, 2> sensor_px{};
    arv_camera_get_sensor_size(get(), &sensor_px[0], &sensor_px[1], nullptr);
    const std::array<int, 2> steps_px = {
        std::max(arv_camera_get_x_offset_increment(get(), nullptr), 1),
        std::max(arv_camera_get_y_offset_increment(get(), nullptr), 1)};
    auto [offset_px, size_px] = region();
    if (wishes.size_px && wishes.size_px != size_px) {
      size_px = *wishes.size_px;
      for (const int i : {0, 1})
        offset_px[i] = (sensor_px[i] - size_px[i]) / 2 / steps_px[i] * steps_px[i];
    }
    offset_px = wishes.offset_px.value_or(offset_px);
    const bool fits = size_px[0] + std::max(offset_px[0], 0) <= sensor_px[0] &&
                      size_px[1] + std::max(offset_px[1], 0) <= sensor_px[1];
    if (fits && region() != std::pair(offset_px, size_px))
      arv_camera_set_region(get(), offset_px[0], offset_px[1], size_px[0], size_px[1], nullptr);
    if (region() != std::pair(offset_px, size_px)) {
      throw UserError(
          "the camera does not take this size and offset; its sensor is {}x{}, with "
          "sizes in steps of {} and {}, and offsets of {} and {}",
          sensor_px[0], sensor_px[1], arv_camera_get_width_increment(get(), nullptr),
          arv_camera_get_height_increment(get(), nullptr), steps_px[0], steps_px[1]);
    }
    wishes.offset_px = offset_px;
    wishes.size_px = size_px;
  }

 private:
  struct Feature {
    const char* name;
    const char* unit;
    double per_unit;
    gboolean (*is_available)(ArvCamera*, GError**);
    void (*bounds)(ArvCamera*, double*, double*, GError**);
    double (*read)(ArvCamera*, GError**);
    void (*write)(ArvCamera*, double, GError**);
  };

  void adjust(const Feature& feature, std::optional<double>& wish) const {
    if (feature.is_available(get(), nullptr) == 0) {
      if (wish) throw UserError("the camera's {} cannot be set", feature.name);
      return;
    }
    const double present = feature.read(get(), nullptr) / feature.per_unit;
    wish = wish.value_or(present);
    if (*wish == present) return;
    double least = 0;
    double most = 0;
    feature.bounds(get(), &least, &most, nullptr);
    if (*wish < least / feature.per_unit || *wish > most / feature.per_unit)
      throw UserError("the camera's {} runs from {:g} to {:g}{}", feature.name,
                      least / feature.per_unit, most / feature.per_unit, feature.unit);
    g_autoptr(GError) error = nullptr;
    feature.write(get(), *wish * feature.per_unit, &error);
    if (error != nullptr)
      throw UserError("the camera refuses the {}: {}", feature.name, error->message);
  }

  // The picture's offset and size on the sensor.
  [[nodiscard]] std::pair<std::array<int, 2>, std::array<int, 2>> region() const {
    std::array<int, 2> offset_px{};
    std::array<int, 2> size_px{};
    arv_camera_get_region(get(), &offset_px[0], &offset_px[1], &size_px[0], &size_px[1], nullptr);
    return {offset_px, size_px};
  }

  [[nodiscard]] std::vector<GenicamFormat> formats() const {
    guint count = 0;
    g_autofree gint64* offered = arv_camera_dup_available_pixel_formats(get(), &count, nullptr);
    std::vector<GenicamFormat> formats;
    for (const GenicamFormat& format : kGenicamFormats) {
      if (std::count(offered, offered + count, format.code) > 0) formats.push_back(format);
    }
    return formats;
  }

  [[nodiscard]] CameraMode mode_of(const GenicamFormat& format) const {
    CameraMode mode{.format = format.bits > 8 ? CameraFormat::kRaw16 : CameraFormat::kRaw,
                    .size_px = region().second};
    if (frames_per_s())
      arv_camera_get_frame_rate_bounds(get(), &mode.slowest, &mode.fastest, nullptr);
    return mode;
  }

  std::unique_ptr<ArvCamera, void (*)(gpointer)> camera_{nullptr, g_object_unref};
};

std::string text_of(const char* text) { return valid_utf8(text != nullptr ? text : ""); }

std::string only_camera() {
  arv_update_device_list();
  if (arv_get_n_devices() == 1) return text_of(arv_get_device_id(0));
  throw UserError("{} GenICam cameras answer; 'tensio cameras' lists them", arv_get_n_devices());
}

}  // namespace

std::vector<CameraListing> list_genicam_cameras() {
  arv_update_device_list();
  std::vector<CameraListing> cameras;
  cameras.reserve(arv_get_n_devices());
  for (unsigned int i = 0; i < arv_get_n_devices(); ++i) {
    cameras.push_back(
        {std::string(kGenicamPrefix) + text_of(arv_get_device_id(i)),
         fmt::format("{} {} at {}", text_of(arv_get_device_vendor(i)),
                     text_of(arv_get_device_model(i)), text_of(arv_get_device_address(i)))});
  }
  for (CameraListing& camera : cameras) {
    try {
      camera.modes = describe(Camera(camera.source.substr(kGenicamPrefix.size())).modes());
    } catch (const UserError& error) {
      camera.modes = error.what();
    }
  }
  return cameras;
}

CameraOpener genicam_opener(const std::string& source, const SourceOptions& options) {
  const std::string named = source.substr(kGenicamPrefix.size());
  if (options.camera.focus)
    throw UserError("--focus is for V4L2 cameras; turn the lens's own ring");
  return [id = named.empty() ? only_camera() : named, options, frames_per_s = options.frames_per_s,
          wishes = options.camera]() mutable {
    const Camera camera(id);
    const bool triggered = camera.is_triggered();
    if (triggered && options.frames_per_s)
      throw UserError(
          "the camera waits for a trigger, which --fps would switch off; leave --fps out");
    // The rate that it is set to suits its link, and the highest may not.
    if (!frames_per_s) frames_per_s = camera.frames_per_s();
    const std::optional<double> rate = triggered ? std::nullopt : frames_per_s;

    say_what_stays_on(camera.fix(), options);
    camera.expose(wishes.exposure_ms);
    camera.amplify(wishes.gain);
    camera.crop(wishes);  // before the rate's bounds are read, as a smaller picture can come faster
    const GenicamFormat format = camera.choose_format(wishes, rate);
    if (rate && !camera.frames_per_s()) throw UserError("the camera's rate cannot be set");
    if (rate) arv_camera_set_frame_rate(camera.get(), *rate, nullptr);
    arv_camera_set_acquisition_mode(camera.get(), ARV_ACQUISITION_MODE_CONTINUOUS, nullptr);
    return start_genicam_stream(camera.get(), format, rate, options.on_notice);
  };
}

}  // namespace tensio
