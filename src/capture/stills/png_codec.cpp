#include <bit>
#include <cmath>
#include <cstdio>
#include <cstring>

#include <fmt/format.h>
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
    return to_grey({samples.get(), static_cast<int>(png_get_image_width(png_, info_)), height,
                    png_get_channels(png_, info_), png_get_bit_depth(png_, info_) / 8});
  }

  // Call this after `read`. An sRGB chunk declares a curve too.
  [[nodiscard]] bool declares_curve() const {
    double gamma = 1;
    png_get_gAMA(png_, info_, &gamma);
    return std::abs(gamma - 1) > 0.05;
  }

 private:
  [[noreturn]] static void fail(png_structp /*png*/, png_const_charp message) {
    throw UserError("the PNG is damaged ({})", message);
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

Still decode_png(std::span<const std::uint8_t> bytes) {
  PngReader reader(bytes);
  return {.pixels = reader.read(), .declares_curve = reader.declares_curve()};
}

void write_png(const std::filesystem::path& path, const std::uint8_t* pixels, int width, int height,
               int channels, int bytes_per_level) {
  // libpng's simple writer is not used, since it would declare every picture to be sRGB.
  const auto refuse = [&] {
    return UserError("cannot be written ({})", std::strerror(errno)).in_file(path.string());
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "wb"), std::fclose);
  if (!file) throw refuse();
  struct Writer {
    png_structp png = png_create_write_struct(
        PNG_LIBPNG_VER_STRING, nullptr,
        [](png_structp, png_const_charp message) { throw UserError(message); }, nullptr);
    png_infop info = png_create_info_struct(png);
    ~Writer() { png_destroy_write_struct(&png, &info); }
  } writer;
  try {
    png_init_io(writer.png, file.get());
    png_set_compression_level(writer.png, 3);
    png_set_filter(writer.png, 0, PNG_FILTER_NONE);
    png_set_IHDR(writer.png, writer.info, width, height, 8 * bytes_per_level,
                 channels == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(writer.png, writer.info);
    if (std::endian::native == std::endian::little) png_set_swap(writer.png);
    for (int y = 0; y < height; ++y)
      png_write_row(writer.png, pixels + std::ptrdiff_t{y} * width * channels * bytes_per_level);
    png_write_end(writer.png, nullptr);
  } catch (const UserError&) {
    throw refuse();
  }
  if (std::fflush(file.get()) != 0) throw refuse();
}

}  // namespace tensio
