#include "devices/thermostats/modbus_registers.h"

#include <fmt/format.h>

namespace tensio {
namespace {

constexpr std::uint8_t kReadRegisters = 3;
constexpr std::uint8_t kWriteRegister = 6;
constexpr std::uint8_t kRefusalBit = 0x80;
constexpr int kModbusAttempts = 3;
constexpr double kModbusReplyS = 0.5;

// The standard asks for 3.5 characters of 11 bits, and for 1.75 ms at the least. The margin is for
// the latency of a USB adapter.
constexpr double kSilentBits = 3.5 * 11;
constexpr double kSilenceMarginS = 0.004;

std::string with_crc(std::string frame) {
  unsigned crc = 0xffff;
  for (const char byte : frame) {
    crc ^= static_cast<std::uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ ((crc & 1) != 0 ? 0xa001 : 0);
  }
  return frame.append({static_cast<char>(crc & 0xff), static_cast<char>(crc >> 8)});
}

bool is_a_refusal(const std::string& reply) { return (reply[1] & kRefusalBit) != 0; }

// Takes the first frame with a sound checksum that has the request's address and function.
ReplyTaker answer_to(const std::string& request) {
  return [request](std::string& received) -> std::optional<std::string> {
    constexpr std::size_t kRefusalBytes = 5, kValueBytes = 7, kEchoBytes = 8;
    for (std::size_t at = 0; at + kRefusalBytes <= received.size(); ++at) {
      if (received[at] != request[0] || (received[at + 1] & ~kRefusalBit & 0xff) != request[1])
        continue;
      const std::size_t length = (received[at + 1] & kRefusalBit) != 0 ? kRefusalBytes
                                 : request[1] == kReadRegisters        ? kValueBytes
                                                                       : kEchoBytes;
      std::string frame = received.substr(at, length);
      if (frame != with_crc(frame.substr(0, length - 2))) continue;
      received.erase(0, at + length);
      return frame;
    }
    return std::nullopt;
  };
}

}  // namespace

ModbusRegisters::ModbusRegisters(Dialogue& dialogue, int address, int baud)
    : dialogue_(dialogue), address_(address), baud_(baud) {}

std::optional<std::string> ModbusRegisters::exchange(std::uint8_t function, int number, int value) {
  const auto byte = [](int bits) { return static_cast<char>(bits & 0xff); };
  const std::string request = with_crc({byte(address_), byte(function), byte(number >> 8),
                                        byte(number), byte(value >> 8), byte(value)});
  dialogue_.sleep_until(busy_until_s_ + kSilentBits / baud_ + kSilenceMarginS);
  std::optional<std::string> reply = dialogue_.ask(request, kModbusReplyS, answer_to(request));
  busy_until_s_ = dialogue_.now_s();
  return reply;
}

std::optional<int> ModbusRegisters::try_to_read(int number) {
  // A value does not say which register it is of.
  if (dialogue_.wait_out_late_replies()) busy_until_s_ = dialogue_.now_s();
  for (int attempt = 0; attempt < kModbusAttempts; ++attempt) {
    const std::optional<std::string> reply = exchange(kReadRegisters, number, 1);
    if (!reply) continue;
    if (is_a_refusal(*reply)) break;
    return static_cast<std::int16_t>(static_cast<std::uint8_t>((*reply)[3]) << 8 |
                                     static_cast<std::uint8_t>((*reply)[4]));
  }
  return std::nullopt;
}

int ModbusRegisters::read(int number) {
  if (const std::optional<int> value = try_to_read(number)) return *value;
  dialogue_.lose(
      fmt::format("it does not answer for register {}; check its power, cable, baud rate ({}), "
                  "parity and address ({})",
                  number, baud_, address_));
}

bool ModbusRegisters::write(int number, int value) {
  for (int attempt = 0; attempt < kModbusAttempts; ++attempt) {
    write_blind(number, value);
    if (read(number) == value) return true;
  }
  return false;
}

void ModbusRegisters::write_blind(int number, int value) {
  exchange(kWriteRegister, number, value);
}

}  // namespace tensio
