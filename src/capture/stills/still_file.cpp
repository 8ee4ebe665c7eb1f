#include "capture/stills/still_file.h"

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>
#include <limits>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "capture/stills/orientation.h"
#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

using namespace std::string_view_literals;

constexpr std::uintmax_t kLargestFileBytes = std::uintmax_t{2} << 30;

enum class Format { kUnknown, kPng, kJpeg, kBmp, kTiff };

Format format_of(const std::filesystem::path& path) {
  std::array<char, 8> bytes{};
  std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
  const std::string_view start(bytes.data(), bytes.size());
  if (start.starts_with("\x89PNG")) return Format::kPng;
  if (start.starts_with("BM")) return Format::kBmp;
  for (const std::string_view mark : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (start.starts_with(mark)) return Format::kTiff;
  }
  // A raw MJPEG film starts as a JPEG does.
  const bool film = path.extension() == ".mjpeg" || path.extension() == ".mjpg";
  return start.starts_with("\xff\xd8\xff") && !film ? Format::kJpeg : Format::kUnknown;
}

class SinglePage : public StillFile {
 public:
  explicit SinglePage(Still still) : still_(std::move(still)) {}
  std::optional<Still> next_page() override { return std::exchange(still_, std::nullopt); }

 private:
  std::optional<Still> still_;
};

template <typename Level>
void mix_row(const std::uint8_t* samples, int width, int channels, std::uint8_t* grey) {
  constexpr std::uint32_t kWhite = std::numeric_limits<Level>::max();
  for (int x = 0; x < width; ++x) {
    const auto sample = [&](int channel) -> std::uint32_t {
      return ImageView::read<Level>(samples + (static_cast<std::size_t>(x) * channels + channel) *
                                                  sizeof(Level));
    };
    std::uint32_t level = channels < 3 ? sample(0) : luma_of(sample(0), sample(1), sample(2));
    if (channels % 2 == 0)
      level = kWhite - ((kWhite - level) * sample(channels - 1) + kWhite / 2) / kWhite;
    const auto narrow = static_cast<Level>(level);
    std::memcpy(grey + x * sizeof(Level), &narrow, sizeof narrow);
  }
}

}  // namespace

void check_picture_size(std::int64_t width, std::int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > kMostPixelsPerSide) {
    throw UserError(fmt::format("the picture is {} x {} pixels; the limit is {} a side", width,
                                height, kMostPixelsPerSide));
  }
}

GreyImage to_grey(const std::uint8_t* samples, int width, int height, int channels,
                  int bytes_per_level) {
  GreyImage grey(width, height, bytes_per_level);
  const std::size_t row_bytes = static_cast<std::size_t>(width) * channels * bytes_per_level;
  for (int y = 0; y < height; ++y) {
    (bytes_per_level == 1 ? mix_row<std::uint8_t> : mix_row<std::uint16_t>)(samples + y * row_bytes,
                                                                            width, channels,
                                                                            grey.row(y));
  }
  return grey;
}

ImageView Still::view() const {
  ImageView image = pixels.view();
  image.declares_curve = declares_curve;
  if (image.bytes_per_level == 2) {
    // A file does not say how many bits its camera has, but clipping at 2^n - 1 does.
    unsigned brightest = 0;
    for (int y = 0; y < image.bounds.bottom; y += 4) {
      for (int x = 0; x < image.bounds.right; x += 4) {
        brightest = std::max<unsigned>(brightest, image.level_at(image.address(x, y)));
      }
    }
    if (brightest >= 255 && std::has_single_bit(brightest + 1))
      image.white_level = static_cast<int>(brightest);
  }
  return oriented(image, orientation);
}

bool is_still_file(const std::filesystem::path& path) {
  return format_of(path) != Format::kUnknown;
}

std::unique_ptr<StillFile> open_still_file(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::ifstream file(path, std::ios::binary);
  if (error || !file) throw UserError("the file cannot be opened");
  if (size == 0) throw UserError("the file is empty");
  const Format format = format_of(path);
  if (format == Format::kUnknown) throw UserError("not a PNG, JPEG, BMP or TIFF picture");
  if (format == Format::kTiff) return open_tiff(path);
  if (size >= kLargestFileBytes) throw UserError("the picture's file is over the limit of 2 GB");

  std::vector<std::uint8_t> bytes(size);
  file.read(reinterpret_cast<char*>(bytes.data()), static_cast<std::streamsize>(size));
  if (!file) throw UserError("the file cannot be read");
  const auto decode = format == Format::kPng    ? decode_png
                      : format == Format::kJpeg ? decode_jpeg
                                                : decode_bmp;
  return std::make_unique<SinglePage>(decode(bytes));
}

}  // namespace tensio
