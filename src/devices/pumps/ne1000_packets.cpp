#include "devices/pumps/ne1000_packets.h"

#include <cstdint>

#include <fmt/format.h>

namespace tensio {
namespace {

constexpr char kStart = '\2';
constexpr char kEnd = '\3';
constexpr std::size_t kFramingBytes = 4;  // counted in a packet's length

std::uint16_t crc_of(std::string_view bytes) {
  unsigned crc = 0;
  for (const char byte : bytes) {
    crc ^= static_cast<unsigned>(static_cast<unsigned char>(byte)) << 8;
    for (int bit = 0; bit < 8; ++bit)
      crc = (crc << 1 ^ ((crc & 0x8000) != 0 ? 0x1021 : 0)) & 0xffff;
  }
  return static_cast<std::uint16_t>(crc);
}

}  // namespace

std::string ne1000_packet(std::string_view payload) {
  const std::uint16_t crc = crc_of(payload);
  return fmt::format("{}{}{}{}{}{}", kStart, static_cast<char>(payload.size() + kFramingBytes),
                     payload, static_cast<char>(crc >> 8), static_cast<char>(crc & 0xff), kEnd);
}

// Until safe mode is on, a reply has no length or checksum, and starts with its address's digit.
std::optional<std::string> take_ne1000_payload(std::string& received) {
  for (std::size_t at = received.find(kStart); at != std::string::npos && at + 1 < received.size();
       at = received.find(kStart, at + 1)) {
    const std::size_t length = static_cast<unsigned char>(received[at + 1]);
    const bool basic = length >= '0' && length <= '9';
    const std::size_t end = basic ? received.find(kEnd, at) : at + length;
    if (end >= received.size() || length < kFramingBytes) continue;
    std::string payload = basic ? received.substr(at + 1, end - at - 1)
                                : received.substr(at + 2, length - kFramingBytes);
    if (!basic && received.compare(at, length + 1, ne1000_packet(payload)) != 0) continue;
    received.erase(0, end + 1);
    return payload;
  }
  return std::nullopt;
}

}  // namespace tensio
