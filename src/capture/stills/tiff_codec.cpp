#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <string>
#include <utility>

#include <fmt/format.h>
#include <tiffio.h>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

struct Layout {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::uint16_t bits = 0;
  std::uint16_t channels = 0;
  std::uint16_t number_format = 0;
  std::uint16_t photometric = PHOTOMETRIC_MINISBLACK;
  std::uint16_t planar = 0;
  std::uint16_t orientation = 1;

  [[nodiscard]] std::size_t pixels() const { return std::size_t{width} * height; }
};

// Wide and floating-point samples, spread over 16 bits with room to spare, so that the brightest
// does not pass for saturated.
template <typename Number>
std::vector<std::uint8_t> narrowed(const std::vector<std::uint8_t>& bytes) {
  std::vector<Number> values(bytes.size() / sizeof(Number));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  for (Number& value : values) value = std::isfinite(static_cast<double>(value)) ? value : 0;
  const auto [least, most] = std::ranges::minmax(values);
  const double gain =
      most > least ? 60000 / (static_cast<double>(most) - static_cast<double>(least)) : 0;
  std::vector<std::uint8_t> levels(2 * values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto level =
        static_cast<std::uint16_t>(std::lround(gain * (static_cast<double>(values[i]) - least)));
    std::memcpy(&levels[2 * i], &level, sizeof level);
  }
  return levels;
}

class TiffFile : public StillFile {
 public:
  explicit TiffFile(const std::filesystem::path& path) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note_error, &error_);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    tiff_.reset(TIFFOpenExt(path.c_str(), "rm", options.get()));
    require(tiff_ != nullptr);
    stacked_ = stacked_pages();
  }

  std::optional<Still> next_page() override {
    if (stacked_ > 1) return page_ < stacked_ ? std::optional(read_page()) : std::nullopt;
    for (;;) {
      if (std::exchange(started_, true)) {
        if (TIFFLastDirectory(tiff_.get()) != 0) return std::nullopt;
        require(TIFFReadDirectory(tiff_.get()) != 0);
      }
      std::uint32_t kind = 0;
      TIFFGetField(tiff_.get(), TIFFTAG_SUBFILETYPE, &kind);
      if ((kind & FILETYPE_REDUCEDIMAGE) == 0) return read_page();  // not a thumbnail
    }
  }

 private:
  static int note_error(TIFF* /*tiff*/, void* error, const char* /*module*/, const char* format,
                        va_list values) {
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, values);
    *static_cast<std::string*>(error) = text.data();
    return 1;
  }

  void require(bool success) const {
    if (!success) throw UserError("the TIFF is truncated or damaged ({})", error_);
  }

  // ImageJ writes a stack of over 4 GB with one directory, whose description counts the pictures
  // that follow its own without a gap.
  [[nodiscard]] std::uint64_t stacked_pages() const {
    const char* description = nullptr;
    std::uint16_t compression = 0;
    TIFFGetFieldDefaulted(tiff_.get(), TIFFTAG_COMPRESSION, &compression);
    if (TIFFLastDirectory(tiff_.get()) == 0 || compression != COMPRESSION_NONE ||
        TIFFGetField(tiff_.get(), TIFFTAG_IMAGEDESCRIPTION, &description) == 0 ||
        !std::string_view(description).starts_with("ImageJ="))
      return 1;
    constexpr std::string_view kKey = "\nimages=";
    const char* count = std::strstr(description, kKey.data());
    return count != nullptr ? std::strtoull(count + kKey.size(), nullptr, 10) : 1;
  }

  std::vector<std::uint8_t> read_stacked(const Layout& layout) {
    std::vector<std::uint8_t> samples(layout.pixels() * layout.channels * layout.bits / 8);
    const std::uint64_t start = TIFFGetStrileOffset(tiff_.get(), 0) + page_++ * samples.size();
    if (pread(TIFFFileno(tiff_.get()), samples.data(), samples.size(), static_cast<off_t>(start)) !=
        std::ssize(samples))
      throw UserError("the file is truncated; {} of its {} pictures could be read", page_ - 1,
                      stacked_);
    const std::ptrdiff_t level_bytes = TIFFIsByteSwapped(tiff_.get()) != 0 ? layout.bits / 8 : 1;
    for (auto level = samples.begin(); level_bytes > 1 && level != samples.end();
         level += level_bytes)
      std::reverse(level, level + level_bytes);
    return samples;
  }

  Still read_page() {
    TIFF* tiff = tiff_.get();
    Layout layout;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &layout.width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &layout.height);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &layout.photometric);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &layout.bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &layout.channels);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &layout.number_format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &layout.planar);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &layout.orientation);
    check_picture_size(layout.width, layout.height);
    const bool plain = layout.photometric <= PHOTOMETRIC_RGB && layout.channels <= 4 &&
                       (layout.bits == 8 || layout.bits == 16 || layout.bits == 32);
    // ImageJ's colour tables only tint the display.
    const bool tinted =
        stacked_ > 1 && layout.photometric == PHOTOMETRIC_PALETTE && layout.bits == 8;
    if (stacked_ > 1 && !plain && !tinted)
      throw UserError("this kind of ImageJ stack is not supported; save it as 8 or 16-bit grey");
    return {plain || tinted ? read_plain(layout) : read_through_rgba(layout), layout.orientation};
  }

  GreyImage read_plain(const Layout& layout) {
    std::vector<std::uint8_t> samples = stacked_ > 1 ? read_stacked(layout) : read_samples(layout);
    const bool is_signed = layout.number_format == SAMPLEFORMAT_INT;
    if (layout.bits == 32) {
      samples = layout.number_format == SAMPLEFORMAT_IEEEFP ? narrowed<float>(samples)
                : is_signed                                 ? narrowed<std::int32_t>(samples)
                                                            : narrowed<std::uint32_t>(samples);
    } else if (is_signed) {
      samples = layout.bits == 8 ? narrowed<std::int8_t>(samples) : narrowed<std::int16_t>(samples);
    }
    if (layout.photometric == PHOTOMETRIC_MINISWHITE && layout.channels == 1) {
      for (std::uint8_t& byte : samples) byte = ~byte;
    }
    return to_grey({samples.data(), static_cast<int>(layout.width), static_cast<int>(layout.height),
                    layout.channels, layout.bits == 8 && !is_signed ? 1 : 2});
  }

  // Strips or tiles, interleaved or in planes, into one interleaved picture.
  std::vector<std::uint8_t> read_samples(const Layout& layout) {
    TIFF* tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    std::uint32_t chunk_width = layout.width;
    std::uint32_t chunk_height = layout.height;
    if (tiled) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &chunk_width);
    TIFFGetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &chunk_height);
    if (!tiled) chunk_height = std::min(chunk_height, layout.height);
    check_picture_size(chunk_width, chunk_height);

    const int planes = layout.planar == PLANARCONFIG_SEPARATE ? layout.channels : 1;
    const std::size_t pixel_bytes = std::size_t{layout.channels} * layout.bits / 8;
    const std::size_t run_bytes = pixel_bytes / planes;
    std::vector<std::uint8_t> samples(layout.pixels() * pixel_bytes);
    std::vector<std::uint8_t> chunk(run_bytes * chunk_width * chunk_height);
    const auto chunk_bytes = static_cast<tmsize_t>(chunk.size());
    for (int plane = 0; plane < planes; ++plane) {
      for (std::uint32_t top = 0; top < layout.height; top += chunk_height) {
        for (std::uint32_t left = 0; left < layout.width; left += chunk_width) {
          require((tiled ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane),
                                               chunk.data(), chunk_bytes)
                         : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane),
                                                chunk.data(), chunk_bytes)) > 0);
          const std::size_t columns = std::min(chunk_width, layout.width - left);
          for (std::size_t y = 0; y < std::min(chunk_height, layout.height - top); ++y) {
            std::uint8_t* to =
                &samples[((top + y) * layout.width + left) * pixel_bytes + plane * run_bytes];
            const std::uint8_t* from = &chunk[y * chunk_width * run_bytes];
            if (planes == 1) std::memcpy(to, from, columns * pixel_bytes);
            for (std::size_t x = 0; planes > 1 && x < columns; ++x)
              std::memcpy(to + x * pixel_bytes, from + x * run_bytes, run_bytes);
          }
        }
      }
    }
    return samples;
  }

  // Palettes, YCbCr and depths under 8 bits, none of which loses anything at 8.
  GreyImage read_through_rgba(const Layout& layout) {
    if (layout.bits > 8)
      throw UserError("this kind of {}-bit TIFF is not supported; save it as 16-bit grey",
                      layout.bits);
    std::vector<std::uint32_t> raster(layout.pixels());
    require(TIFFReadRGBAImageOriented(tiff_.get(), layout.width, layout.height, raster.data(),
                                      layout.orientation, 1) != 0);
    std::vector<std::uint8_t> samples;
    samples.reserve(3 * raster.size());
    for (const std::uint32_t pixel : raster) {
      for (const std::uint32_t level : {TIFFGetR(pixel), TIFFGetG(pixel), TIFFGetB(pixel)})
        samples.push_back(level);
    }
    return to_grey(
        {samples.data(), static_cast<int>(layout.width), static_cast<int>(layout.height), 3});
  }

  std::string error_;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
  bool started_ = false;
  std::uint64_t stacked_ = 1;
  std::uint64_t page_ = 0;  // the next of a stack
};

}  // namespace

std::unique_ptr<StillFile> open_tiff(const std::filesystem::path& path) {
  return std::make_unique<TiffFile>(path);
}

}  // namespace tensio
