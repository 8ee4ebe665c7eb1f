// Huber's thermostats with a Pilot controller, by their PB commands. While one is on, its watchdog
// is set, so that it stops with an error of its own if tensio falls silent.
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include <fmt/core.h>

#include "common/log.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class Huber : public Thermostat {
 public:
  Huber(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    if (exchange(settings_.reads_probe ? kProbe : kBath) == kUnsupported)
      dialogue_.fail("it does not give that temperature; it may need another E-grade");
  }

  ThermostatReading read() override {
    ThermostatReading reading{temperature(kBath)};
    if (settings_.reads_probe && reading.celsius) reading = {temperature(kProbe), reading.celsius};
    if (!set_point_ || !reading.celsius) return reading;
    check_error();
    if (exchange(kControl) != 1) dialogue_.fail("it was switched off at its panel");
    if (exchange(kSetPoint) != *set_point_)
      dialogue_.fail("its set point was changed at its panel");
    exchange(kWatchdog, kWatchdogS);
    return reading;
  }

  void hold(double celsius) override {
    const long hundredths = std::lround(100 * celsius);
    const bool was_on = set_point_.has_value();
    check_error();
    if (hundredths <= kNoTemperature || hundredths >= kUnsupported ||
        exchange(kSetPoint, static_cast<int>(hundredths)) != hundredths)
      dialogue_.fail(fmt::format("it does not take {:g} °C as its set point", celsius));
    set_point_ = hundredths;
    if (exchange(kWatchdog, kWatchdogS) == kUnsupported && !was_on)
      log_line("this Huber has no watchdog, so it would keep its set point after a crash");
    if (exchange(kControl, 1) != 1 && !comes_to(1)) dialogue_.fail("it does not start");
  }

  void switch_off() override {
    set_point_.reset();
    if (exchange(kControl, 0) != 0 && !comes_to(0)) dialogue_.fail("it does not stop");
    exchange(kWatchdog, 0);
  }

 private:
  enum Address {
    kSetPoint = 0x00,
    kBath = 0x01,
    kError = 0x05,
    kProbe = 0x07,
    kControl = 0x14,
    kWatchdog = 0x40
  };
  static constexpr int kUnsupported = 0x7fff;
  static constexpr int kNoTemperature = -15100;
  static constexpr int kWatchdogS = 20;
  static constexpr double kReplyS = 1;

  // Above 327 °C the 16 bits wrap round, to below the value that stands for no sensor.
  std::optional<double> temperature(Address address) {
    const int value = exchange(address);
    if (value == kNoTemperature || value == kUnsupported) return std::nullopt;
    return (value < kNoTemperature ? value + 0x10000 : value) / 100.0;
  }

  bool comes_to(int control) {
    constexpr int kLooks = 4;
    for (int look = 0; look < kLooks; ++look) {
      dialogue_.sleep_until(dialogue_.now_s() + kReplyS / 2);
      if (exchange(kControl) == control) return true;
    }
    return false;
  }

  void check_error() {
    if (const int error = exchange(kError); error != 0 && error != kUnsupported)
      dialogue_.fail(
          fmt::format("it reports error {}, which has to be cleared at its panel", error));
  }

  // Gives the value that it has afterwards.
  int exchange(Address address, std::optional<int> value = std::nullopt) {
    const std::string request =
        fmt::format("{{M{:02X}{}\r\n", static_cast<int>(address),
                    value ? fmt::format("{:04X}", *value & 0xffff) : "****");
    const std::string start = fmt::format("{{S{:02X}", static_cast<int>(address));
    for (int attempt = 0; attempt < 2; ++attempt) {
      const std::string reply = dialogue_.ask(request, kReplyS, up_to('\n')).value_or("");
      std::uint16_t bits = 0;
      const char* end = reply.data() + reply.size();
      if (reply.size() == 8 && reply.starts_with(start) &&
          std::from_chars(end - 4, end, bits, 16).ptr == end)
        return static_cast<std::int16_t>(bits);
    }
    dialogue_.fail(fmt::format("it does not answer; check its power, cable and baud rate ({})",
                               settings_.baud));
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  std::optional<long> set_point_;  // in hundredths of a degree
};

}  // namespace

std::unique_ptr<Thermostat> open_huber(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<Huber>(std::move(dialogue), settings);
}

}  // namespace tensio
