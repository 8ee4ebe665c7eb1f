// Writes grey frames to a video: lossless Matroska for .mkv (uncompressed at 8 bits, FFV1 at 16),
// and H.264 for .mp4.
#pragma once

#include <filesystem>
#include <optional>

#include "capture/video/gstreamer.h"
#include "model/image.h"

namespace tensio {

// Errors are UserError. One thread at a time.
class VideoWriter {
 public:
  // A rate of 0 says that it varies.
  VideoWriter(const std::filesystem::path& path, double nominal_frames_per_s,
              int bytes_per_level = 1);

  // Every frame has that depth, and the size of the first. Waits while the encoder is behind.
  void write(const ImageView& image, double time_s);

  // Without this call the file has no index or length.
  void finish();

 private:
  void check(double wait_s = 0);

  std::string name_;
  double frames_per_s_;
  MediaPipeline pipeline_;
  bool started_ = false;
};

}  // namespace tensio
