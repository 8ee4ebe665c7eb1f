// A frame, and what every source of frames has in common. capture/inputs.h opens them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/text.h"
#include "model/camera_wishes.h"
#include "model/diagnostics.h"
#include "model/image.h"

namespace tensio {

// A frame is valid until its source gives the next one.
struct Frame {
  ImageView image;
  std::uint64_t index = 0;
  std::optional<double> time_s;
  std::optional<double> arrival_unix_s;  // of a live frame
  std::uint64_t lost_before = 0;         // since the last frame given; `index` counts them
  std::string_view source;               // UTF-8
  bool new_scene = false;                // it has nothing to do with the frame before
  std::string_view fault;                // why there is no picture, if there is none
  std::optional<std::uint64_t> place;    // where its source could be opened again

  std::optional<double> temperature_c;
  bool needs_temperature = false;             // so that the lack of one is a fault
  std::optional<bool> temperature_is_steady;  // only a thermostat knows
  std::optional<double> surface_age_s;

  // The settings that a run file's frame was recorded with, as a serialised v1::Settings.
  std::string_view settings;
};

struct Bookmark {
  std::uint64_t index = 0;
  std::uint64_t place = 0;
};

// A seek goes to the first frame that is at or past both.
struct SeekTarget {
  std::optional<std::uint64_t> frame;
  std::optional<double> time_s;

  [[nodiscard]] bool is_reached(std::uint64_t index, std::optional<double> at_s) const {
    return index >= frame.value_or(0) && (!time_s || at_s.value_or(*time_s) >= *time_s);
  }
};

// A source is used by one thread.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // Waits for the next frame. Nothing at the end, or once a stop is requested. A fault that ends
  // the source throws UserError, after all the frames before it.
  virtual std::optional<Frame> next() = 0;

  // The progress from 0 to 1, if the length is known.
  [[nodiscard]] virtual std::optional<double> progress() const = 0;

  // About the time of the last frame, if that is known.
  [[nodiscard]] virtual std::optional<double> end_s() const { return std::nullopt; }

  // A live source sets its own pace.
  [[nodiscard]] virtual bool is_live() const = 0;
};

// Pictures that tensio has drawn on. They are passed over in a folder of stills.
inline constexpr std::string_view kOverlayEnding = ".overlay.png";

// The source of a run whose data are simulated.
inline constexpr const char* kRigName = "the virtual rig";

struct SourceOptions;

struct Input {
  enum class Kind {
    kStills,
    kVideoFile,
    kRunFile,
    kV4l2,
    kGenicam,
    kLibcamera,
    kRtsp,
    kPipeline,
    kBrowser,
    kVirtual
  };
  Kind kind;
  std::string name;  // as given
  std::vector<std::filesystem::path> stills;

  // Opens a source that lives in this process: the virtual rig, or the page's camera.
  std::function<std::unique_ptr<FrameSource>(const SourceOptions&)> open_own;

  [[nodiscard]] bool is_file() const { return kind <= Kind::kRunFile; }

  // UTF-8, and without any password.
  [[nodiscard]] std::string public_name() const {
    return is_file() ? valid_utf8(name) : without_passwords(valid_utf8(name));
  }
};

struct SourceOptions {
  // Sets a camera's rate. Of any other source it replaces the timestamps, and it makes a film of
  // stills, which are otherwise unrelated.
  std::optional<double> frames_per_s;

  CameraWishes camera;
  std::optional<double> stall_s;  // by default a few frames' time

  // This sink is called from within `next`.
  NoticeSink on_notice = log_notice;

  // A source that cannot start there starts at its beginning.
  std::optional<Bookmark> resume_at;

  int threads = 1;  // that may decode stills or MJPEG ahead
};

}  // namespace tensio
