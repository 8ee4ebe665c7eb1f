// The decoders behind still_file.h, and what they share.
#pragma once

#include <span>

#include "capture/stills/grey_mix.h"
#include "capture/stills/still_file.h"

namespace tensio {

Still decode_png(std::span<const std::uint8_t> bytes);
Still decode_jpeg(std::span<const std::uint8_t> bytes);
GreyImage decode_jpeg_luma(std::span<const std::uint8_t> bytes);  // of a video's frame
Still decode_bmp(std::span<const std::uint8_t> bytes);
Still decode_pnm(std::span<const std::uint8_t> bytes);
Still decode_webp(std::span<const std::uint8_t> bytes);
std::unique_ptr<StillFile> open_tiff(const std::filesystem::path& path);

// Whether a JPEG's segments are all there, up to the first of the picture's own data.
bool has_whole_jpeg_header(std::span<const std::uint8_t> bytes);

// Throws UserError for a size past the limit, before anything is allocated for it.
void check_picture_size(std::int64_t width, std::int64_t height);

}  // namespace tensio
