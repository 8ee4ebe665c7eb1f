// Huber's thermostats with a Pilot controller, by their PB commands. While one is on, its watchdog
// is set, so that it stops with an error of its own if tensio falls silent.
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include <fmt/format.h>

#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class Huber : public Thermostat {
 public:
  Huber(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    dialogue_.keep_in_touch([this] { greet(); });
    if (exchange(settings_.reads_probe ? kProbe : kBath) == kUnsupported)
      dialogue_.fail("it does not give that temperature; it may need another E-grade");
    has_a_watchdog_ = exchange(kWatchdog) != kUnsupported;
  }

  ThermostatReading read() override {
    dialogue_.keep_in_touch([this] { greet(); });
    ThermostatReading reading{temperature(kBath)};
    if (const bool by_probe = controls_by_probe(); by_probe || settings_.reads_probe)
      reading = bath_reading(reading.celsius, temperature(kProbe), by_probe);
    reading.is_on = exchange(kControl) == 1;
    if (!set_point_ || !reading.celsius) return reading;
    check_error();
    if (!*reading.is_on) dialogue_.fail("it was switched off at its panel, or by a power cut");
    if (exchange(kSetPoint) != *set_point_)
      dialogue_.fail("its set point was changed at its panel");
    exchange(kWatchdog, kWatchdogS);
    return reading;
  }

  void hold(double celsius) override {
    dialogue_.keep_in_touch([this] { greet(); });
    int hundredths = static_cast<int>(std::lround(100 * celsius));
    if (hundredths == kUnsupported) --hundredths;
    check_error();
    if (hundredths <= kNoTemperature || hundredths > kHighestSetPoint ||
        exchange(kSetPoint, hundredths) != hundredths)
      dialogue_.fail(fmt::format("it does not take {:g} °C as its set point", celsius));
    set_point_ = hundredths;
    exchange(kWatchdog, kWatchdogS);
    if (exchange(kControl, 1) != 1 && !comes_to(1)) dialogue_.fail("it does not start");
  }

  void switch_off() override {
    set_point_.reset();
    dialogue_.keep_in_touch([this] {
      if (!dialogue_.may_be_another()) exchange(kControl, 0);
      greet();
    });
    if (exchange(kControl, 0) != 0 && !comes_to(0)) dialogue_.fail("it does not stop");
    exchange(kWatchdog, 0);
  }

  [[nodiscard]] std::vector<Diagnostic> remarks() const override {
    if (has_a_watchdog_) return {};
    return {{Notice::kNoWatchdog, dialogue_.name()}};
  }

 private:
  enum Address {
    kSetPoint = 0x00,
    kBath = 0x01,
    kError = 0x05,
    kProbe = 0x07,
    kStatus = 0x0a,
    kControlMode = 0x13,
    kControl = 0x14,
    kSerialNumberLow = 0x1b,
    kSerialNumberHigh = 0x1c,
    kWatchdog = 0x40
  };
  static constexpr int kUnsupported = 0x7fff;
  static constexpr int kNoTemperature = -15100;
  static constexpr int kLowestTemperature = -15111;
  static constexpr int kHighestSetPoint = 50000;
  static constexpr int kProcessControlBit = 1 << 3;  // of the status
  static constexpr int kWatchdogS = 20;
  static constexpr double kReplyS = 1;

  void greet() {
    dialogue_.recognise([this] {
      const unsigned high = exchange(kSerialNumberHigh) & 0xffff;
      return fmt::format("serial number {}", high << 16 | (exchange(kSerialNumberLow) & 0xffff));
    });
  }

  // The mode itself can only be read with the E-grade Exclusive, and the status with any.
  bool controls_by_probe() {
    if (has_control_mode_) {
      if (const int mode = exchange(kControlMode); mode != kUnsupported) return mode == 1;
      has_control_mode_ = false;
    }
    const int status = exchange(kStatus);
    return status != kUnsupported && (status & kProcessControlBit) != 0;
  }

  // 327.67 °C has the bits that also stand for "unsupported", and is told by the reading before.
  std::optional<double> temperature(Address address) {
    constexpr int kNearHundredths = 500;
    const int value = exchange(address);
    int& last = last_readings_[address == kBath ? 0 : 1];
    if (value == kNoTemperature ||
        (value == kUnsupported && std::abs(last - value) > kNearHundredths))
      return std::nullopt;
    last = value;
    return value / 100.0;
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

  // Values are signed, but temperatures over 327 °C wrap round to below the lowest one.
  static int number_of(std::uint16_t bits, Address address) {
    const int value = static_cast<std::int16_t>(bits);
    return address != kError && value < kLowestTemperature ? bits : value;
  }

  // Returns the value that the variable has afterwards.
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
        return number_of(bits, address);
    }
    dialogue_.lose(fmt::format("it does not answer; check its power, cable and baud rate ({})",
                               settings_.baud));
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  bool has_a_watchdog_ = false;
  bool has_control_mode_ = true;

  // The set point in hundredths of a degree.
  std::optional<int> set_point_;
  std::array<int, 2> last_readings_{};  // of the bath and the probe
};

}  // namespace

std::unique_ptr<Thermostat> open_huber(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<Huber>(std::move(dialogue), settings);
}

}  // namespace tensio
