// A folder of pictures that show how frames were measured.
#pragma once

#include <atomic>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "measure/drop_fit.h"
#include "model/frame_source.h"
#include "model/measurement.h"

namespace tensio {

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
