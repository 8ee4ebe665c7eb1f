// Reads pictures as grey at their full depth, and writes PNG and JPEG. The codecs are called
// directly: OpenCV's reader loads 140 libraries at start-up and accepts truncated files.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "model/image.h"

namespace tensio {

inline constexpr std::string_view kStillFormats = "PNG, JPEG, BMP, TIFF, PGM, PPM or WebP";

struct Still {
  GreyImage pixels;
  int orientation = 1;  // the EXIF code
  bool declares_curve = false;
  std::optional<int> white_level;  // if the file says

  // Upright, and with the white level of a 10 to 14-bit camera recognised.
  [[nodiscard]] ImageView view() const;
};

// The pages of one file. Errors are UserError, without the file's name.
class StillFile {
 public:
  virtual ~StillFile() = default;
  virtual std::optional<Still> next_page() = 0;
};

// Judges a file by its first bytes, and not by its name.
bool is_still_file(const std::filesystem::path& path);
std::unique_ptr<StillFile> open_still_file(const std::filesystem::path& path);

// `channels` is 1 (grey) or 3 (RGB), in rows without padding. Two bytes are in the machine's order.
void write_png(const std::filesystem::path& path, const std::uint8_t* pixels, int width, int height,
               int channels, int bytes_per_level = 1);
std::string encode_jpeg(const std::uint8_t* pixels, int width, int height, int channels,
                        int quality);

}  // namespace tensio
