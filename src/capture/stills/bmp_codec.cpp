#include <algorithm>
#include <cstdlib>
#include <cstring>

#include <fmt/format.h>
#include <stb/stb_image.h>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

// stb reads zeros past the end of its input. Through these callbacks the overrun shows.
struct Cursor {
  std::span<const std::uint8_t> rest;
  bool overrun = false;

  static int read(void* self, char* target, int wanted) {
    auto& cursor = *static_cast<Cursor*>(self);
    const std::size_t count = std::min<std::size_t>(wanted, cursor.rest.size());
    cursor.overrun |= count == 0;
    std::memcpy(target, cursor.rest.data(), count);
    cursor.rest = cursor.rest.subspan(count);
    return static_cast<int>(count);
  }
  static void skip(void* self, int count) {
    auto& rest = static_cast<Cursor*>(self)->rest;
    rest = rest.subspan(std::min<std::size_t>(std::max(count, 0), rest.size()));
  }
  static int at_end(void* self) {
    return static_cast<int>(static_cast<Cursor*>(self)->rest.empty());
  }
};

}  // namespace

Still decode_bmp(std::span<const std::uint8_t> bytes) {
  int width = 0;
  int height = 0;
  int channels = 0;
  if (stbi_info_from_memory(bytes.data(), static_cast<int>(bytes.size()), &width, &height,
                            &channels) == 0) {
    throw UserError("the BMP is damaged or run-length coded; save it uncompressed or as PNG");
  }
  check_picture_size(width, std::abs(std::int64_t{height}));
  Cursor cursor{bytes};
  const stbi_io_callbacks callbacks{Cursor::read, Cursor::skip, Cursor::at_end};
  constexpr int kRgb = 3;  // a BMP's fourth byte is padding more often than alpha
  const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> samples(
      stbi_load_from_callbacks(&callbacks, &cursor, &width, &height, &channels, kRgb),
      stbi_image_free);
  if (cursor.overrun) throw UserError("the file is truncated");
  if (!samples) throw UserError("the BMP cannot be decoded ({})", stbi_failure_reason());
  return {to_grey({samples.get(), width, height, kRgb})};
}

}  // namespace tensio
