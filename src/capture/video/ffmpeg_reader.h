// GStreamer 1.22 cannot carry some pixel formats that scientific cameras write: grey of 10 to 14
// bits (it crashes), palettes, unpadded rows. Such a file is decoded by the ffmpeg program, and
// piped to GStreamer as lossless 16-bit grey.
#pragma once

#include <sys/types.h>

#include <string>

namespace tensio {

// Whether the file's video is in a pixel format that GStreamer's FFmpeg decoders can give out.
// False if the ffprobe program is missing or cannot tell.
bool has_ordinary_pixels(const std::string& path);

class FfmpegReader {
 public:
  // Matroska counts milliseconds, so times are multiplied by this much on the way.
  static constexpr double kTimeFactor = 1000;

  // Throws UserError if ffmpeg is not installed.
  explicit FfmpegReader(const std::string& path);
  FfmpegReader(const FfmpegReader&) = delete;
  FfmpegReader& operator=(const FfmpegReader&) = delete;
  ~FfmpegReader();

  // The descriptor from which the Matroska stream is read.
  [[nodiscard]] int descriptor() const { return descriptor_; }

  // Whether ffmpeg read the file without a fault. Ask after the stream's end.
  bool succeeded();

 private:
  pid_t process_ = 0;
  int descriptor_ = -1;
  int status_ = 0;
};

}  // namespace tensio
