#include <string_view>
#include <vector>

#include <fmt/format.h>
#include <libexif/exif-data.h>
#include <turbojpeg.h>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

void read_exif(std::span<const std::uint8_t> bytes, Still& still) {
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> exif(exif_data_new(),
                                                                   exif_data_unref);
  // With this option set, libexif would add the tags that a file lacks, with their defaults.
  exif_data_unset_option(exif.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
  exif_data_load_data(exif.get(), bytes.data(), bytes.size());
  const auto number = [&](ExifIfd group, ExifTag tag, int absent) -> int {
    const ExifEntry* entry = exif_content_get_entry(exif->ifd[group], tag);
    return entry != nullptr && entry->size >= 2
               ? exif_get_short(entry->data, exif_data_get_byte_order(exif.get()))
               : absent;
  };
  still.orientation = number(EXIF_IFD_0, EXIF_TAG_ORIENTATION, 1);
  still.declares_curve = number(EXIF_IFD_EXIF, EXIF_TAG_COLOR_SPACE, 0) != 0;
}

// libjpeg fills in what a damaged file lacks and only warns. Padding between segments is harmless.
void check(int status, tjhandle decoder) {
  if (status == 0) return;
  const std::string_view message = tjGetErrorStr2(decoder);
  if (message.find("Premature end") != std::string_view::npos)
    throw UserError("the file is truncated");
  const bool harmless = message.find("extraneous bytes") != std::string_view::npos ||
                        message.find("Corrupt") == std::string_view::npos;
  if (tjGetErrorCode(decoder) == TJERR_FATAL || !harmless)
    throw UserError("the JPEG is damaged ({})", message);
}

class JpegReader {
 public:
  explicit JpegReader(std::span<const std::uint8_t> bytes) : bytes_(bytes) {
    int subsampling = 0;
    check(tjDecompressHeader3(decoder_.get(), bytes.data(), bytes.size(), &width, &height,
                              &subsampling, &colours),
          decoder_.get());
    if (width == 0) throw UserError("the file is truncated");
    check_picture_size(width, height);
  }

  void decode(std::uint8_t* target, int columns, int rows, TJPF format) const {
    check(tjDecompress2(decoder_.get(), bytes_.data(), bytes_.size(), target, columns, 0, rows,
                        format, TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS),
          decoder_.get());
  }

  int width = 0;
  int height = 0;
  int colours = 0;

 private:
  std::span<const std::uint8_t> bytes_;
  std::unique_ptr<void, decltype(&tjDestroy)> decoder_{tjInitDecompress(), tjDestroy};
};

}  // namespace

bool has_whole_jpeg_header(std::span<const std::uint8_t> bytes) {
  constexpr std::uint8_t kMark = 0xff;
  constexpr std::uint8_t kStartOfImage = 0xd8;
  constexpr std::uint8_t kStartOfScan = 0xda;
  if (bytes.size() < 2 || bytes[0] != kMark || bytes[1] != kStartOfImage) return false;
  for (std::size_t at = 2; at + 4 <= bytes.size();) {
    // Some cameras pad between segments.
    if (bytes[at] != kMark || bytes[at + 1] == kMark) {
      ++at;
      continue;
    }
    const bool is_scan = bytes[at + 1] == kStartOfScan;
    at += 2 + (std::size_t{bytes[at + 2]} << 8 | bytes[at + 3]);
    if (is_scan) return at < bytes.size();
  }
  return false;
}

GreyImage decode_jpeg_luma(std::span<const std::uint8_t> bytes) {
  // Some cameras leave the end mark out. A frame that was cut short still shows as damaged.
  std::vector<std::uint8_t> ended;
  if (bytes.size() < 2 || bytes[bytes.size() - 2] != 0xff || bytes.back() != 0xd9) {
    ended.assign(bytes.begin(), bytes.end());
    ended.insert(ended.end(), {0xff, 0xd9});
    bytes = ended;
  }
  const JpegReader jpeg(bytes);
  GreyImage pixels(jpeg.width, jpeg.height, 1);
  jpeg.decode(pixels.row(0), jpeg.width, jpeg.height, TJPF_GRAY);
  return pixels;
}

Still decode_jpeg(std::span<const std::uint8_t> bytes) {
  const JpegReader jpeg(bytes);
  const int width = jpeg.width;
  const int height = jpeg.height;
  Still still{GreyImage(width, height, 1)};
  read_exif(bytes, still);
  std::vector<std::uint8_t> rgb;
  const auto in_colour = [&](int columns, int rows) {
    rgb.resize(std::size_t{3} * columns * rows);
    jpeg.decode(rgb.data(), columns, rows, TJPF_RGB);
    return Samples{rgb.data(), columns, rows, 3};
  };
  // An eighth of the size is enough to choose by, and needs no inverse transform.
  const GreyMix mix = jpeg.colours == TJCS_GRAY
                          ? kLuma
                          : clearest_mix(in_colour((width + 7) / 8, (height + 7) / 8));
  if (mix == kLuma) {
    jpeg.decode(still.pixels.row(0), width, height, TJPF_GRAY);
  } else {
    still.pixels = to_grey(in_colour(width, height), mix);
  }
  return still;
}

std::string encode_jpeg(const std::uint8_t* pixels, int width, int height, int channels,
                        int quality) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  // Colour at full resolution, or thin lines would smear.
  const int sampling = channels == 1 ? TJSAMP_GRAY : TJSAMP_444;
  std::string jpeg(tjBufSize(width, height, sampling), '\0');
  auto* start = reinterpret_cast<unsigned char*>(jpeg.data());
  unsigned long size = jpeg.size();
  if (tjCompress2(encoder.get(), pixels, width, 0, height, channels == 1 ? TJPF_GRAY : TJPF_RGB,
                  &start, &size, sampling, quality, TJFLAG_NOREALLOC) != 0)
    throw UserError("a picture cannot be encoded: {}", tjGetErrorStr2(encoder.get()));
  jpeg.resize(size);
  return jpeg;
}

}  // namespace tensio
