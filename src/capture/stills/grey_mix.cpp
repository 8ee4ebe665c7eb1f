#include "capture/stills/grey_mix.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/numbers.h"

namespace tensio {
namespace {

// A short list, so that the pictures of one film all get the same.
constexpr std::array<GreyMix, 7> kMixes = {{kLuma,
                                            {1000, 0, 0},
                                            {0, 1000, 0},
                                            {0, 0, 1000},
                                            {-500, 0, 500},
                                            {-500, 500, 0},
                                            {0, -500, 500}}};

// Colour is coarser and noisier than luma, so its edges have to be this many times as strong.
constexpr double kLeastColourGain = 1.7;

constexpr int kPlacesPerSide = 96;

std::size_t pixel_bytes(const Samples& samples) {
  return static_cast<std::size_t>(samples.channels) * samples.bytes_per_level;
}

template <typename Level>
void mix_row(const std::uint8_t* row, const Samples& samples, const GreyMix& mix,
             std::uint8_t* grey) {
  constexpr int kWhite = std::numeric_limits<Level>::max();
  const int channels = samples.channels;
  int offset = 500;
  for (const int share : mix) offset += std::max(-share, 0) * kWhite;
  for (int x = 0; x < samples.width; ++x) {
    const auto sample = [&](int channel) {
      return ImageView::read<Level>(row + (static_cast<std::size_t>(x) * channels + channel) *
                                              sizeof(Level));
    };
    std::uint32_t level =
        channels < 3
            ? sample(0)
            : (mix[0] * sample(0) + mix[1] * sample(1) + mix[2] * sample(2) + offset) / 1000;
    if (channels % 2 == 0)
      level = kWhite - ((kWhite - level) * sample(channels - 1) + kWhite / 2) / kWhite;
    const auto narrow = static_cast<Level>(level);
    std::memcpy(grey + x * sizeof(Level), &narrow, sizeof narrow);
  }
}

}  // namespace

GreyMix clearest_mix(const Samples& samples) {
  if (samples.channels < 3) return kLuma;
  const auto level_at = [&](int x, int y, int channel) {
    const std::uint8_t* level =
        samples.first + (static_cast<std::size_t>(y) * samples.width + x) * pixel_bytes(samples) +
        static_cast<std::size_t>(channel) * samples.bytes_per_level;
    return samples.bytes_per_level == 1 ? *level : ImageView::read<std::uint16_t>(level);
  };
  // Fourth powers, so that a few edges outweigh noise everywhere.
  std::array<double, kMixes.size()> strengths{};
  const int step = std::max(samples.width, samples.height) / kPlacesPerSide + 1;
  for (int y = 0; y + step < samples.height; y += step) {
    for (int x = 0; x + step < samples.width; x += step) {
      for (std::size_t i = 0; i < kMixes.size(); ++i) {
        Vec2 change;
        for (int channel = 0; channel < 3; ++channel) {
          const double here = level_at(x, y, channel);
          change = change + kMixes[i][channel] * Vec2{level_at(x + step, y, channel) - here,
                                                      level_at(x, y + step, channel) - here};
        }
        strengths[i] += square(dot(change, change));
      }
    }
  }
  strengths[0] *= std::pow(kLeastColourGain, 4);
  return kMixes[std::ranges::max_element(strengths) - strengths.begin()];
}

GreyImage to_grey(const Samples& samples, const GreyMix& mix) {
  GreyImage grey(samples.width, samples.height, samples.bytes_per_level);
  for (int y = 0; y < samples.height; ++y) {
    (samples.bytes_per_level == 1
         ? mix_row<std::uint8_t>
         : mix_row<std::uint16_t>)(samples.first + y * pixel_bytes(samples) * samples.width,
                                   samples, mix, grey.row(y));
  }
  return grey;
}

}  // namespace tensio
