#include "thermostat/picture_folder.h"

#include <unistd.h>

#include <charconv>

#include <fmt/format.h>

#include "capture/stills/still_file.h"
#include "common/errors.h"

namespace tensio {

PictureFolder::PictureFolder(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error || access(folder_.c_str(), R_OK | W_OK | X_OK) != 0)
    throw UserError("pictures cannot be written there").in_file(folder_.string());
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const std::string name = entry.path().filename();
    int number = 0;
    std::from_chars(name.data(), name.data() + name.size(), number);
    number_ = std::max<long>(number_, number);
  }
}

std::string PictureFolder::save(const Frame& frame) {
  const ImageView& image = frame.image;
  const std::ptrdiff_t row_bytes = std::ptrdiff_t{image.bounds.width()} * image.bytes_per_level;
  std::vector<std::uint16_t> pixels((row_bytes * image.bounds.height() + 1) / 2);
  auto* bytes = reinterpret_cast<std::uint8_t*>(pixels.data());
  image.copy_to(bytes, row_bytes);
  // A PNG's white is its highest level, and clipping has to show there.
  if (image.bytes_per_level == 2) {
    for (std::uint16_t& level : pixels)
      level =
          std::min<long>(std::lround(double{UINT16_MAX} * level / image.white_level), UINT16_MAX);
  }
  std::string name = fmt::format("{:04}_{:.2f}C.png", ++number_, *frame.temperature_c);
  write_png(folder_ / name, bytes, image.bounds.width(), image.bounds.height(), 1,
            image.bytes_per_level);
  return name;
}

}  // namespace tensio
