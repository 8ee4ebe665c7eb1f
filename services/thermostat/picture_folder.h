// Keeps a programme's pictures, under names that `--temperature-in-name` reads.
#pragma once

#include "model/frame_source.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class PictureFolder {
 public:
  // This makes the folder if need be, and numbers on from the pictures that are there.
  explicit PictureFolder(std::filesystem::path folder);

  // Saves a frame that has a temperature, and returns the file's name, as in "0001_350.02C.png".
  std::string save(const Frame& frame);

 private:
  std::filesystem::path folder_;
  long number_ = 0;
};

}  // namespace tensio
