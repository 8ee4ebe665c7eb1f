// A channel is a quantity with a name, a unit and timed values. Some are fields of every sample,
// and the others come from sensors, as `sensor` events. Summaries, plots and workbooks treat all
// alike.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "events/events.h"
#include "present/result.h"

namespace tensio {

// A run shows this many sensors, and the service takes no more.
inline constexpr std::size_t kMostSensors = 16;

struct ChannelName {
  bool operator==(const ChannelName&) const = default;

  std::string id;  // also that of its plot
  std::string label;
  std::string unit;
};

ChannelName channel_of(const v1::Sensor& reading);

// A channel whose values are a field of the samples.
struct SampleChannel {
  [[nodiscard]] std::optional<Quantity> in(const v1::Sample& sample) const;

  ChannelName name;
  bool (v1::Sample::*has)() const;
  double (v1::Sample::*value)() const;
  double (v1::Sample::*uncertainty)() const;  // null if it has none
};

enum SampleChannelIndex {
  kTensionChannel,
  kAreaChannel,
  kVolumeChannel,
  kAngleChannel,
  kTemperatureChannel,
  kSampleChannels
};
const std::array<SampleChannel, kSampleChannels>& sample_channels();

// The label with a capital first letter.
std::string capitalised(std::string label);

}  // namespace tensio
