// A picture of how a frame was measured: edge, fit and holder drawn on it, the result above, and
// the residuals along the outline below.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "tracker/snapshot.h"

namespace tensio {

struct ColourImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> rgb;
};

ColourImage draw_overlay(const ImageView& image, const std::optional<DropSketch>& drop,
                         const Measurement& result);

// Saves overlays as SOURCE.overlay.png, or SOURCE.FRAME.overlay.png for a video. A folder that
// cannot be made is a UserError, and a picture that cannot be saved a notice. Any thread may save.
class OverlayFolder {
 public:
  // Every unrelated still is saved, and every `every`th frame of a film.
  OverlayFolder(std::filesystem::path folder, int every, const std::vector<Input>& inputs);

  void save(const Frame& frame, const std::optional<DropFit>& drop,
            const Measurement& result) const;

 private:
  std::filesystem::path folder_;
  int every_;
  mutable std::atomic<bool> failed_ = false;
  std::map<std::string, std::string> stems_;  // by source; those that would clash are numbered
};

}  // namespace tensio
