#include "devices/ne1000.h"

#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include <fmt/core.h>

#include "common/clocks.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/numbers.h"
#include "devices/serial_port.h"

namespace tensio {
namespace {

constexpr char kStart = '\2';
constexpr char kEnd = '\3';
constexpr std::size_t kFramingBytes = 4;  // counted in a packet's length
constexpr int kTimeoutS = 2;
constexpr double kReplyS = 0.4;
constexpr int kAttempts = 2;

constexpr double kSlowestMmPerMin = 0.0007;  // of the plunger
constexpr double kLeastNumber = 0.001;
constexpr double kMostNumber = 9999;

std::uint16_t crc_of(std::string_view bytes) {
  unsigned crc = 0;
  for (const char byte : bytes) {
    crc ^= static_cast<unsigned>(static_cast<unsigned char>(byte)) << 8;
    for (int bit = 0; bit < 8; ++bit)
      crc = (crc << 1 ^ ((crc & 0x8000) != 0 ? 0x1021 : 0)) & 0xffff;
  }
  return static_cast<std::uint16_t>(crc);
}

std::string packet_of(std::string_view payload) {
  const std::uint16_t crc = crc_of(payload);
  return fmt::format("{}{}{}{}{}{}", kStart, static_cast<char>(payload.size() + kFramingBytes),
                     payload, static_cast<char>(crc >> 8), static_cast<char>(crc & 0xff), kEnd);
}

// At most four digits, and at most three after the point.
std::string number_text(double value) {
  return fmt::format("{:.{}f}", value,
                     value < 9.9995   ? 3
                     : value < 99.995 ? 2
                     : value < 999.95 ? 1
                                      : 0);
}

struct Reply {
  char status = 0;   // 'A' for an alarm
  std::string data;  // after a '?', an error's or alarm's code
};

class Ne1000 : public Pump {
 public:
  explicit Ne1000(const Ne1000Settings& settings)
      : settings_(settings), port_(settings.device, settings.baud) {
    // An old alarm, such as that of being switched on, takes the place of the first command.
    if (exchange(fmt::format("SAF{}", kTimeoutS)).status == 'A')
      order(fmt::format("SAF{}", kTimeoutS));
    try {
      set_up();
    } catch (const UserError&) {
      release();
      throw;
    }
  }
  Ne1000(const Ne1000&) = delete;
  Ne1000& operator=(const Ne1000&) = delete;
  ~Ne1000() override { release(); }

  // Every setting but a running rate wears the pump's memory. So it rests at its least rate, and
  // starts from there.
  void set_rate(double rate_ul_per_s) override {
    const double rate_ul_per_min = std::min(60 * std::abs(rate_ul_per_s), kMostNumber);
    if (std::exchange(in_doubt_, true)) halt();
    if (rate_ul_per_min < least_ul_per_min_) {
      if (running_ && rate_text_ != number_text(least_ul_per_min_)) change_rate(least_ul_per_min_);
      order(std::exchange(running_, false) ? "STP" : "");
    } else {
      const bool infusing = rate_ul_per_s > 0;
      if (std::exchange(infusing_, infusing) != infusing) order(infusing ? "DIRINF" : "DIRWDR");
      if (!std::exchange(running_, true)) order("RUN");
      if (change_rate(rate_ul_per_min) != (infusing ? 'I' : 'W'))
        fail("it was stopped or turned round at its keypad");
    }
    in_doubt_ = false;
  }

 private:
  void set_up() {
    halt();
    order("DIA" + number_text(settings_.syringe_mm));
    // One phase that pumps without end, whatever programme was left in the pump.
    for (const char* command : {"PHN1", "FUNRAT", "VOL0"}) order(command);
    if (!takes_rate(std::min(60 * settings_.most_rate_ul_per_s, kMostNumber)))
      fail(fmt::format("it cannot give {:g} µL/s from this syringe; lower --max-rate-ul-s",
                       settings_.most_rate_ul_per_s));
    least_ul_per_min_ =
        std::max(kLeastNumber, kSlowestMmPerMin * kPi / 4 * square(settings_.syringe_mm));
    while (!takes_rate(least_ul_per_min_)) least_ul_per_min_ *= 1.5;
  }

  bool takes_rate(double rate_ul_per_min) {
    const std::string command = "RAT" + number_text(rate_ul_per_min) + "UM";
    const Reply reply = exchange(command);
    if (reply.data == "?OOR" && rate_ul_per_min <= 60 * settings_.most_rate_ul_per_s) return false;
    check(reply, command);
    return true;
  }

  // After it the pump stands, set to infuse, and any alarm has been acknowledged.
  void halt() {
    if (const char status = exchange("").status; status != 'S') {
      for (int press = 0; press < 2 && exchange("STP").status != 'S'; ++press) {
      }
    }
    running_ = false;
    infusing_ = true;
    order("DIRINF");
    if (least_ul_per_min_ > 0) order("RAT" + number_text(least_ul_per_min_) + "UM");
  }

  void release() {
    try {
      for (int press = 0; press < 3 && exchange("STP").status != 'S'; ++press) {
      }
      port_.write(packet_of(fmt::format("{}SAF0", settings_.address)));
      port_.read(kReplyS);
    } catch (const UserError& error) {
      log_line(fmt::format("{}; it stops by itself within {} s", error.what(), kTimeoutS));
    }
  }

  char change_rate(double rate_ul_per_min) {
    rate_text_ = number_text(rate_ul_per_min);
    return order("RAT" + rate_text_);
  }

  char order(const std::string& command) {
    const Reply reply = exchange(command);
    check(reply, command);
    return reply.status;
  }

  void check(const Reply& reply, const std::string& command) const {
    static const std::map<std::string, std::string> causes = {
        {"?R", "its power was interrupted"},
        {"?S", "its motor has stalled"},
        {"?T", "it heard nothing for too long"},
        {"?E", "its own programme has an error"},
        {"?O", "its own programme is out of range"},
        {"?", "it does not know"},
        {"?NA", "it cannot now do"},
        {"?OOR", "it has no range for"},
        {"?IGN", "it ignored"}};
    if (!reply.data.starts_with('?')) return;
    const std::string cause =
        causes.contains(reply.data) ? causes.at(reply.data) : printable(reply.data);
    fail(reply.status == 'A' ? "alarm: " + cause : fmt::format("{} '{}'", cause, command));
  }

  // Each command may be sent twice without harm, but for STP, which then resets what it had paused.
  Reply exchange(const std::string& command) {
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      // An alarm that came unasked is given again in the next reply.
      while (!port_.read(0).empty()) {
      }
      received_.clear();
      port_.write(packet_of(fmt::format("{}{}", settings_.address, command)));
      std::optional<Reply> reply = next_reply(kReplyS + 400.0 / settings_.baud);
      // If it came just now, the real reply is still on its way.
      if (reply && reply->status == 'A') next_reply(kReplyS / 4);
      if (reply && reply->data != "?COM") return *reply;
    }
    fail(fmt::format("it does not answer; check its power, cable, baud rate ({}) and address ({})",
                     settings_.baud, settings_.address));
  }

  std::optional<Reply> next_reply(double timeout_s) {
    const double deadline_s = steady_now_s() + timeout_s;
    do {
      if (const auto payload = take_payload()) {
        if (payload->size() > 2 && payload->starts_with(fmt::format("{:02}", settings_.address)))
          return Reply{(*payload)[2], payload->substr(3)};
      }
      received_ += port_.read(deadline_s - steady_now_s());
    } while (steady_now_s() < deadline_s);
    return std::nullopt;
  }

  // Until safe mode is on, a reply has no length or checksum, and starts with its address's digit.
  std::optional<std::string> take_payload() {
    for (std::size_t at = received_.find(kStart);
         at != std::string::npos && at + 1 < received_.size();
         at = received_.find(kStart, at + 1)) {
      const std::size_t length = static_cast<unsigned char>(received_[at + 1]);
      const bool basic = length >= '0' && length <= '9';
      const std::size_t end = basic ? received_.find(kEnd, at) : at + length;
      if (end >= received_.size() || length < kFramingBytes) continue;
      const std::string payload = basic ? received_.substr(at + 1, end - at - 1)
                                        : received_.substr(at + 2, length - kFramingBytes);
      if (!basic && received_.compare(at, length + 1, packet_of(payload)) != 0) continue;
      received_.erase(0, end + 1);
      return payload;
    }
    return std::nullopt;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw UserError(fmt::format("the pump on {}: {}", settings_.device, cause));
  }

  Ne1000Settings settings_;
  SerialPort port_;
  std::string received_;
  double least_ul_per_min_ = 0;
  std::string rate_text_;
  bool running_ = false;
  bool infusing_ = true;
  bool in_doubt_ = false;  // after an error, until it has been halted
};

}  // namespace

std::unique_ptr<Pump> open_ne1000(const Ne1000Settings& settings) {
  return std::make_unique<Ne1000>(settings);
}

}  // namespace tensio
