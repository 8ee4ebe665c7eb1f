#include "capture/stills/still_file.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <fstream>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "capture/stills/orientation.h"
#include "capture/stills/still_codecs.h"
#include "capture/stills/white_level.h"
#include "common/errors.h"
#include "host/parts.h"

namespace tensio {
namespace {

using namespace std::string_view_literals;

constexpr std::uintmax_t kLargestFileBytes = std::uintmax_t{2} << 30;

enum class Format { kUnknown, kPng, kJpeg, kBmp, kTiff, kPnm, kWebp, kHeif };

Format format_of(const std::filesystem::path& path) {
  std::array<char, 12> bytes{};
  std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
  const std::string_view start(bytes.data(), bytes.size());
  if (start.starts_with("\x89PNG")) return Format::kPng;
  if (start.starts_with("BM")) return Format::kBmp;
  if (start.starts_with("RIFF") && start.ends_with("WEBP")) return Format::kWebp;
  for (const std::string_view mark : {"P2", "P3", "P5", "P6"}) {
    if (start.starts_with(mark) && std::isspace(static_cast<unsigned char>(start[2])) != 0)
      return Format::kPnm;
  }
  for (const std::string_view mark : {"ftypheic", "ftypheix", "ftypmif1", "ftypavif"}) {
    if (start.ends_with(mark)) return Format::kHeif;
  }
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

}  // namespace

void check_picture_size(std::int64_t width, std::int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > kMostPixelsPerSide) {
    throw UserError("the picture is {} x {} pixels; the limit is {} a side", width, height,
                    kMostPixelsPerSide);
  }
}

ImageView Still::view() const {
  ImageView image = pixels.view();
  image.declares_curve = declares_curve;
  if (white_level) image.white_level = *white_level;
  WhiteLevel().recognise(image);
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
  if (format == Format::kUnknown) throw UserError("not a {} picture", kStillFormats);
  if (format == Format::kHeif)
    throw UserError(
        "HEIC and AVIF pictures cannot be read; export it as PNG or JPEG, or set the phone's "
        "camera to 'Most Compatible'");
  if (format == Format::kTiff) return open_tiff(path);
  if (size >= kLargestFileBytes) throw UserError("the picture's file is over the limit of 2 GB");

  std::vector<std::uint8_t> bytes(size);
  file.read(reinterpret_cast<char*>(bytes.data()), static_cast<std::streamsize>(size));
  if (!file) throw UserError("the file cannot be read");
  if (format == Format::kWebp) {
    if constexpr (kWebpPart.is_built) return std::make_unique<SinglePage>(decode_webp(bytes));
    throw kWebpPart.refusal();
  }
  const auto decode = format == Format::kPng    ? decode_png
                      : format == Format::kJpeg ? decode_jpeg
                      : format == Format::kPnm  ? decode_pnm
                                                : decode_bmp;
  return std::make_unique<SinglePage>(decode(bytes));
}

}  // namespace tensio
