#include <bit>
#include <cstring>

#include <fmt/core.h>
#include <png.h>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

class PngReader {
 public:
  explicit PngReader(std::span<const std::uint8_t> bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail,
                                    [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    png_set_read_fn(png_, this, take);
  }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  // Levels stay as stored: gamma is not applied.
  GreyImage read() {
    png_read_info(png_, info_);
    check_picture_size(png_get_image_width(png_, info_), png_get_image_height(png_, info_));
    png_set_expand(png_);
    if (std::endian::native == std::endian::little) png_set_swap(png_);
    png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const auto height = static_cast<int>(png_get_image_height(png_, info_));
    const std::size_t row_bytes = png_get_rowbytes(png_, info_);
    const auto samples = std::make_unique_for_overwrite<std::uint8_t[]>(row_bytes * height);
    std::vector<png_bytep> rows(height);
    for (int y = 0; y < height; ++y) rows[y] = samples.get() + y * row_bytes;
    png_read_image(png_, rows.data());
    return to_grey(samples.get(), static_cast<int>(png_get_image_width(png_, info_)), height,
                   png_get_channels(png_, info_), png_get_bit_depth(png_, info_) / 8);
  }

 private:
  [[noreturn]] static void fail(png_structp /*png*/, png_const_charp message) {
    throw UserError(fmt::format("the PNG is damaged ({})", message));
  }

  static void take(png_structp png, png_bytep target, std::size_t count) {
    auto& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) throw UserError("the file is truncated");
    std::memcpy(target, rest.data(), count);
    rest = rest.subspan(count);
  }

  std::span<const std::uint8_t> rest_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

Still decode_png(std::span<const std::uint8_t> bytes) { return {PngReader(bytes).read()}; }

void write_png(const std::filesystem::path& path, const std::uint8_t* pixels, int width, int height,
               int channels) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB;
  image.flags = PNG_IMAGE_FLAG_FAST;
  if (png_image_write_to_file(&image, path.c_str(), 0, pixels, 0, nullptr) == 0) {
    throw UserError(fmt::format("{}: cannot be written ({})", path.string(), image.message));
  }
}

}  // namespace tensio
