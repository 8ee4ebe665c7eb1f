#include "present/channels.h"

namespace tensio {

ChannelName channel_of(const v1::Sensor& reading) {
  return {"sensor-" + reading.name(), reading.name(), reading.unit()};
}

std::optional<Quantity> SampleChannel::in(const v1::Sample& sample) const {
  if (!(sample.*has)()) return std::nullopt;
  return measured((sample.*value)(), uncertainty != nullptr ? (sample.*uncertainty)() : 0,
                  name.unit);
}

const std::array<SampleChannel, kSampleChannels>& sample_channels() {
  using v1::Sample;
  static const std::array<SampleChannel, kSampleChannels> channels = {
      {{{"tension", "tension", "mN/m"},
        &Sample::has_tension_mn_per_m,
        &Sample::tension_mn_per_m,
        &Sample::tension_uncertainty_mn_per_m},
       {{"area", "area", "mm²"},
        &Sample::has_area_mm2,
        &Sample::area_mm2,
        &Sample::area_uncertainty_mm2},
       {{"volume", "volume", "mm³"},
        &Sample::has_volume_mm3,
        &Sample::volume_mm3,
        &Sample::volume_uncertainty_mm3},
       {{"angle", "contact angle", "°"},
        &Sample::has_contact_angle_deg,
        &Sample::contact_angle_deg,
        &Sample::contact_angle_uncertainty_deg},
       {{"temperature", "temperature", "°C"},
        &Sample::has_temperature_c,
        &Sample::temperature_c,
        nullptr}}};
  return channels;
}

std::string capitalised(std::string label) {
  if (!label.empty() && label[0] >= 'a' && label[0] <= 'z') label[0] += 'A' - 'a';
  return label;
}

}  // namespace tensio
