// Keeps a programme's pictures, under names that `--temperature-in-name` reads.
#pragma once

#include "model/frame_source.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class PictureFolder {
 public:
  // It makes the folder if need be, and numbers on from the pictures that are there.
  explicit PictureFolder(std::filesystem::path folder);

  // As in "0001_350.02C.png", which it gives. The frame has a temperature.
  std::string save(const Frame& frame);

 private:
  std::filesystem::path folder_;
  long number_ = 0;
};

}  // namespace tensio
