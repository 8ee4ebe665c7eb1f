// PGM and PPM. stb reads them too, but swaps the bytes of 16-bit levels and drops the white level.
#include <cctype>
#include <vector>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

// The next decimal number, with the one blank that ends it.
int take_number(std::span<const std::uint8_t>& rest) {
  constexpr int kTooLarge = 1 << 24;
  std::size_t at = 0;
  for (bool comment = false; at < rest.size() && (comment || std::isdigit(rest[at]) == 0); ++at) {
    if (!comment && rest[at] != '#' && std::isspace(rest[at]) == 0)
      throw UserError("the PGM or PPM is damaged");
    comment = rest[at] == '#' || (comment && rest[at] != '\n');
  }
  if (at == rest.size()) throw UserError("the file is truncated");
  int number = 0;
  for (; at < rest.size() && std::isdigit(rest[at]) != 0; ++at)
    number = std::min(10 * number + (rest[at] - '0'), kTooLarge);
  rest = rest.subspan(std::min(at + 1, rest.size()));
  return number;
}

}  // namespace

Still decode_pnm(std::span<const std::uint8_t> bytes) {
  const bool as_text = bytes[1] < '5';
  const int channels = bytes[1] == '3' || bytes[1] == '6' ? 3 : 1;
  std::span<const std::uint8_t> rest = bytes.subspan(2);
  const int width = take_number(rest);
  const int height = take_number(rest);
  const int white = take_number(rest);
  check_picture_size(width, height);
  if (white < 1 || white > UINT16_MAX) throw UserError("the PGM or PPM is damaged");
  const int depth = white > UINT8_MAX ? 2 : 1;
  const std::size_t count = static_cast<std::size_t>(width) * height * channels;
  if (rest.size() < count * (as_text ? 1 : depth)) throw UserError("the file is truncated");

  std::vector<std::uint8_t> samples(count * depth);
  for (std::size_t i = 0; i < count; ++i) {
    const auto level =
        static_cast<std::uint16_t>(as_text      ? take_number(rest)
                                   : depth == 1 ? rest[i]
                                                : rest[2 * i] << 8 | rest[2 * i + 1]);
    if (depth == 1) samples[i] = static_cast<std::uint8_t>(level);
    if (depth == 2) std::memcpy(&samples[2 * i], &level, sizeof level);
  }
  const Samples picture{samples.data(), width, height, channels, depth};
  const bool fills_its_bytes = white == UINT8_MAX || white == UINT16_MAX;
  return {.pixels = to_grey(picture, fills_its_bytes ? clearest_mix(picture) : kLuma),
          .white_level = white};
}

}  // namespace tensio
