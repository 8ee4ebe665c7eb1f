#include "jobs/overlay_folder.h"

#include <set>

#include <fmt/format.h>

#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "present/views/overlay.h"
#include "tracker/snapshots.h"

namespace tensio {

OverlayFolder::OverlayFolder(std::filesystem::path folder, int every,
                             const std::vector<Input>& inputs)
    : folder_(std::move(folder)), every_(every) {
  std::set<std::string> taken;
  for (const Input& input : inputs) {
    for (const std::filesystem::path& path :
         input.stills.empty() ? std::vector<std::filesystem::path>{input.name} : input.stills) {
      constexpr std::size_t kLongestStem = 200;
      const std::string stem = !input.is_file()
                                   ? (input.kind == Input::Kind::kPipeline ? "pipeline" : "camera")
                                   : path.stem().string().substr(0, kLongestStem);
      std::string name = stem;
      for (int copy = 2; !taken.insert(name).second; ++copy)
        name = fmt::format("{}-{}", stem, copy);
      stems_.try_emplace(input.stills.empty() ? input.public_name() : valid_utf8(path.string()),
                         name);
    }
  }
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error)
    throw UserError("the folder for overlays cannot be made: {}", error.message())
        .in_file(folder_.string());
}

void OverlayFolder::save(const Frame& frame, const std::optional<DropFit>& drop,
                         const Measurement& result) const {
  if (!frame.new_scene && frame.index % every_ != 0) return;
  const bool has_own_file = frame.new_scene && frame.settings.empty();
  const std::string name = stems_.at(std::string(frame.source)) +
                           (has_own_file ? "" : fmt::format(".{:06}", frame.index));
  const ColourImage overlay =
      draw_overlay(frame.image, drop ? std::optional(sketch_of(*drop)) : std::nullopt, result);
  try {
    write_png(folder_ / (name + std::string(kOverlayEnding)), overlay.rgb.data(), overlay.width,
              overlay.height, 3);
  } catch (const UserError& error) {
    if (!failed_.exchange(true)) log_notice({Notice::kOverlayNotSaved, valid_utf8(error.what())});
  }
}

}  // namespace tensio
