#include "capture/inputs.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include <fmt/format.h>

#include "capture/cameras/camera_openers.h"
#include "capture/cameras/live_source.h"
#include "capture/stills/still_file.h"
#include "capture/stills/still_source.h"
#include "capture/video/gstreamer.h"
#include "capture/video/video_file.h"
#include "common/errors.h"
#include "common/text.h"
#include "runfile/run_frames.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

bool ends_as(const fs::path& path, std::string_view endings) {
  return !path.filename().string().starts_with('.') &&
         std::ranges::count(split(endings, ' '), lower_case(path.extension().string())) > 0;
}

bool has_still_name(const fs::path& path) {
  return ends_as(path, ".png .jpg .jpeg .bmp .tif .tiff .pgm .ppm .pnm .webp");
}

std::vector<fs::path> stills_in(const fs::path& folder) {
  std::vector<fs::path> stills;
  std::vector<fs::path> others;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (!entry.is_regular_file() || entry.path().native().ends_with(kOverlayEnding)) continue;
    if (has_still_name(entry.path())) stills.push_back(entry.path());
    if (ends_as(
            entry.path(),
            ".gif .heic .heif .avif .jp2 .jxl .dng .cr2 .cr3 .nef .arw .avi .mp4 .mkv .mov .wmv"))
      others.push_back(entry.path());
  }
  if (!others.empty())
    log_notice({Notice::kPassedOver, valid_utf8(std::ranges::min(others).string()),
                std::uint64_t{others.size()}});
  if (stills.empty()) {
    throw UserError("the folder holds no {} picture; give videos by name", kStillFormats)
        .in_file(folder.string());
  }
  std::ranges::sort(stills, [](const fs::path& a, const fs::path& b) {
    return naturally_before(a.native(), b.native());
  });
  return stills;
}

bool looks_like_pipeline(const std::string& word) {
  const std::string first = word.substr(0, word.find_first_of(" !"));
  return has_element(first) ||
         (word.find(" ! ") != std::string::npos && first.find_first_of("/.") == std::string::npos);
}

Input input_of(const std::string& word) {
  std::error_code error;
  const fs::file_status status = fs::status(word, error);
  if (!fs::exists(status)) {
    if (word.starts_with(kV4l2Prefix)) return {Input::Kind::kV4l2, word, {}};
    if (word.starts_with(kGenicamPrefix)) return {Input::Kind::kGenicam, word, {}};
    if (word.starts_with(kLibcameraPrefix)) return {Input::Kind::kLibcamera, word, {}};
    if (word.starts_with("rtsp://") || word.starts_with("rtsps://"))
      return {Input::Kind::kRtsp, word, {}};
    if (looks_like_pipeline(word)) return {Input::Kind::kPipeline, word, {}};
    if (word.starts_with("/dev/video"))
      throw UserError("{}: no such camera; is it plugged in? 'tensio cameras' lists them", word);
    throw UserError("{}: {}", word,
                    status.type() == fs::file_type::not_found ? "no such file" : error.message());
  }
  if (access(word.c_str(), R_OK) != 0) {
    throw UserError("{}: {}{}", word, std::strerror(errno),
                    fs::is_character_file(status) ? "; join the group 'video'" : "");
  }
  if (fs::is_directory(status)) return {Input::Kind::kStills, word, stills_in(word)};
  if (fs::is_character_file(status)) return {Input::Kind::kV4l2, word, {}};
  if (!fs::is_regular_file(status)) return {Input::Kind::kVideoFile, word, {}};
  if (is_run_file(word)) return {Input::Kind::kRunFile, word, {}};
  if (has_still_name(word) || is_still_file(word)) return {Input::Kind::kStills, word, {word}};
  if (fs::file_size(word) == 0) throw UserError("{}: the file is empty", word);
  return {Input::Kind::kVideoFile, word, {}};
}

// A wish that is passed over would leave the user believing that it was met.
void check_wishes(const Input& input, const SourceOptions& options) {
  const CameraWishes& wishes = options.camera;
  if (input.kind == Input::Kind::kV4l2 || input.kind == Input::Kind::kGenicam ||
      input.kind == Input::Kind::kLibcamera) {
    if (wishes.exposure_ms.value_or(0) * options.frames_per_s.value_or(0) > 1e3) {
      throw UserError("an exposure of {:g} ms is too long for {:g} frames a second",
                      *wishes.exposure_ms, *options.frames_per_s);
    }
  } else if (!input.is_file() &&
             (wishes.any() || (options.frames_per_s && input.kind == Input::Kind::kRtsp))) {
    throw UserError("exposure, gain, focus, size, format and rate have to be set in the {}",
                    input.kind == Input::Kind::kRtsp ? "camera itself" : "pipeline")
        .in_file(input.public_name());
  }
}

}  // namespace

std::vector<Input> group_inputs(const std::vector<std::string>& words) {
  std::vector<Input> inputs;
  bool last_was_still = false;
  for (const std::string& word : words) {
    Input input = input_of(word);
    const bool still = input.kind == Input::Kind::kStills && !fs::is_directory(word);
    if (still && last_was_still) {
      inputs.back().stills.push_back(input.stills.front());
    } else {
      inputs.push_back(std::move(input));
    }
    last_was_still = still;
  }
  return inputs;
}

std::unique_ptr<FrameSource> open_source(const Input& input, const SourceOptions& options) {
  if (input.open_own) return input.open_own(options);
  if (input.kind == Input::Kind::kRunFile) return open_run_frames(input, options);
  check_wishes(input, options);
  if (input.kind == Input::Kind::kStills) return open_stills(input.stills, options);
  return input.is_file() ? open_video_file(input.name, options) : open_live_source(input, options);
}

}  // namespace tensio
