#include <vector>

#include <webp/decode.h>

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {

Still decode_webp(std::span<const std::uint8_t> bytes) {
  WebPBitstreamFeatures features{};
  if (WebPGetFeatures(bytes.data(), bytes.size(), &features) != VP8_STATUS_OK)
    throw UserError("the WebP is truncated or damaged");
  if (features.has_animation != 0)
    throw UserError("an animated WebP cannot be read; save it as a video or as numbered pictures");
  check_picture_size(features.width, features.height);
  constexpr int kRgba = 4;
  std::vector<std::uint8_t> samples(static_cast<std::size_t>(features.width) * features.height *
                                    kRgba);
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), samples.data(), samples.size(),
                         features.width * kRgba) == nullptr)
    throw UserError("the WebP is truncated or damaged");
  return {to_grey({samples.data(), features.width, features.height, kRgba})};
}

}  // namespace tensio
