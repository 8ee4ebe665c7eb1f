#include "capture/frame_source.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include <fmt/core.h>

#include "capture/gstreamer.h"
#include "capture/still_file.h"
#include "capture/still_source.h"
#include "capture/video_source.h"
#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

bool has_still_name(const fs::path& path) {
  constexpr std::array kEndings = {".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff"};
  return !path.filename().string().starts_with('.') &&
         std::ranges::count(kEndings, lower_case(path.extension().string())) > 0;
}

std::vector<fs::path> stills_in(const fs::path& folder) {
  std::vector<fs::path> stills;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (has_still_name(entry.path()) && !entry.path().native().ends_with(kOverlayEnding) &&
        entry.is_regular_file()) {
      stills.push_back(entry.path());
    }
  }
  if (stills.empty()) {
    throw UserError(
        fmt::format("{}: the folder holds no PNG, JPEG, BMP or TIFF picture; give videos by name",
                    folder.string()));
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
    if (looks_like_pipeline(word)) return {Input::Kind::kPipeline, word, {}};
    if (word.starts_with("/dev/video"))
      throw UserError(fmt::format("{}: no such camera; is it plugged in?", word));
    throw UserError(
        fmt::format("{}: {}", word,
                    status.type() == fs::file_type::not_found ? "no such file" : error.message()));
  }
  if (access(word.c_str(), R_OK) != 0) {
    throw UserError(fmt::format("{}: {}{}", word, std::strerror(errno),
                                fs::is_character_file(status) ? "; join the group 'video'" : ""));
  }
  if (fs::is_directory(status)) return {Input::Kind::kStills, word, stills_in(word)};
  if (fs::is_character_file(status)) return {Input::Kind::kCamera, word, {}};
  if (!fs::is_regular_file(status)) return {Input::Kind::kVideoFile, word, {}};
  if (has_still_name(word) || is_still_file(word)) return {Input::Kind::kStills, word, {word}};
  if (fs::file_size(word) == 0) throw UserError(fmt::format("{}: the file is empty", word));
  return {Input::Kind::kVideoFile, word, {}};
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
  return input.kind == Input::Kind::kStills ? open_stills(input.stills, options)
                                            : open_video(input, options);
}

}  // namespace tensio
