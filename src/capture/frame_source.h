// Where frames come from: stills, a video file, a camera or a user's GStreamer pipeline.
//
//   for (const Input& input : group_inputs(words)) {
//     const auto source = open_source(input, {});
//     while (const auto frame = source->next()) tracker.measure(frame->image);
//   }
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vision/image.h"

namespace tensio {

// Valid until the source's next frame.
struct Frame {
  ImageView image;
  std::uint64_t index = 0;
  std::optional<double> time_s;
  std::optional<double> arrival_unix_s;  // of a live frame
  std::uint64_t lost_before = 0;         // since the last frame given; `index` counts them
  std::string_view source;               // UTF-8
  bool new_scene = false;                // it has nothing to do with the frame before
  std::string_view fault;                // why there is no picture, if there is none
};

// Used by one thread.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // Waits for the next frame. Nothing at the end, or once a stop is requested. A fault that ends
  // the source throws UserError, after all the frames before it.
  virtual std::optional<Frame> next() = 0;

  // From 0 to 1, if the length is known.
  [[nodiscard]] virtual std::optional<double> progress() const = 0;

  // A live source sets its own pace.
  [[nodiscard]] virtual bool is_live() const = 0;
};

// Pictures that tensio has drawn on. They are passed over in a folder of stills.
inline constexpr std::string_view kOverlayEnding = ".overlay.png";

struct Input {
  enum class Kind { kStills, kVideoFile, kCamera, kPipeline };
  Kind kind;
  std::string name;  // as given
  std::vector<std::filesystem::path> stills;
};

struct SourceOptions {
  // Replaces the source's timestamps. It also makes a film of stills, which are otherwise
  // unrelated.
  std::optional<double> frames_per_s;

  int threads = 1;  // that may decode stills ahead
};

// Says what each word of a command line is. Stills that follow each other become one input. Throws
// UserError for a missing, empty or unreadable file, before anything is measured.
std::vector<Input> group_inputs(const std::vector<std::string>& words);

std::unique_ptr<FrameSource> open_source(const Input& input, const SourceOptions& options);

}  // namespace tensio
