// The decoders behind still_file.h, and what they share.
#pragma once

#include <span>

#include "capture/stills/still_file.h"

namespace tensio {

Still decode_png(std::span<const std::uint8_t> bytes);
Still decode_jpeg(std::span<const std::uint8_t> bytes);
Still decode_bmp(std::span<const std::uint8_t> bytes);
std::unique_ptr<StillFile> open_tiff(const std::filesystem::path& path);

// Whether its segments are all there, up to the first of the picture's own data.
bool has_whole_jpeg_header(std::span<const std::uint8_t> bytes);

// Throws UserError for a size past the limit, before anything is allocated for it.
void check_picture_size(std::int64_t width, std::int64_t height);

// As ITU-R BT.601 has it, and so video and JPEG.
constexpr std::uint32_t luma_of(std::uint32_t red, std::uint32_t green, std::uint32_t blue) {
  return (299 * red + 587 * green + 114 * blue + 500) / 1000;
}

// Interleaved grey, grey and alpha, RGB or RGBA. What is transparent becomes white.
GreyImage to_grey(const std::uint8_t* samples, int width, int height, int channels,
                  int bytes_per_level);

}  // namespace tensio
