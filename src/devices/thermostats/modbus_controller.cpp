// A furnace controller on Modbus RTU, such as Eurotherm's 2000 series. The only thing that all of
// them share is a reading and a set point, so "off" is a low set point in automatic mode. They have
// no watchdog.
#include <cmath>
#include <cstdint>

#include <fmt/format.h>

#include "common/text.h"
#include "devices/thermostats/modbus_registers.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class ModbusController : public Thermostat {
 public:
  ModbusController(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)),
        settings_(std::move(settings)),
        registers_(dialogue_, settings_.address, settings_.baud) {
    // A guess that was wrong would make every set point ten times too high.
    if (!settings_.decimals)
      dialogue_.fail("give --modbus-decimals, the number of digits after the point on its display");
    counts_per_k_ = std::pow(10, *settings_.decimals);
    registers_.read(settings_.reading_register);
    look_for_registers();
    dialogue_.keep_in_touch([this] { greet(); });
  }

  ThermostatReading read() override {
    dialogue_.keep_in_touch([this] { greet(); });
    const std::optional<double> celsius = temperature();
    const int set_point = registers_.read(settings_.set_point_register);
    const bool is_manual = is_in_manual_mode();
    if (set_point_ && is_manual) dialogue_.fail("it was put into manual mode at its panel");
    if (set_point_ && set_point != *set_point_)
      dialogue_.fail("its set point was changed at its panel");
    return {.celsius = celsius, .is_on = is_manual || set_point > counts_of(settings_.off_c)};
  }

  void hold(double celsius) override {
    dialogue_.keep_in_touch([this] { greet(); });
    if (is_in_manual_mode())
      dialogue_.fail("it is in manual mode, where the set point does nothing; choose automatic");
    set_point_ = write_set_point(celsius, "");
  }

  void switch_off() override {
    set_point_.reset();
    dialogue_.keep_in_touch([this] {
      if (!dialogue_.may_be_another())
        registers_.write_blind(settings_.set_point_register, counts_of(settings_.off_c));
      greet();
    });
    // Leaving manual mode can make the present temperature the set point, so that is read again.
    const char* remedy = "; give --modbus-off-c a temperature within its limits";
    write_set_point(settings_.off_c, remedy);
    if (is_in_manual_mode()) {
      if (!registers_.write(settings_.mode_register, 0))
        dialogue_.fail("it stays in manual mode, where it heats whatever its set point");
      write_set_point(settings_.off_c, remedy);
    }
    if (has_output_) await_no_output();
  }

  [[nodiscard]] std::vector<Diagnostic> remarks() const override {
    if (has_mode_) return {};
    return {{Notice::kModeUnknown, dialogue_.name()}};
  }

 private:
  // Registers of Eurotherm's map.
  static constexpr int kOutput = 3;
  static constexpr int kUnit = 516;
  static constexpr std::array<int, 3> kModelVersionAndOwnersNumber = {122, 107, 629};

  [[nodiscard]] int counts_of(double celsius) const {
    return static_cast<int>(std::lround(celsius * counts_per_k_));
  }

  void look_for_registers() {
    if (settings_.mode_register == 0) return;
    const std::optional<int> mode = registers_.try_to_read(settings_.mode_register);
    has_mode_ = mode == 0 || mode == 1;
    if (settings_.mode_register != ThermostatSettings::kEurothermModeRegister) return;
    for (const int number : kModelVersionAndOwnersNumber) {
      if (!registers_.try_to_read(number)) break;
      identity_registers_.push_back(number);
    }
    if (!has_mode_) return;
    has_output_ = registers_.try_to_read(kOutput).has_value();
    if (const std::optional<int> unit = registers_.try_to_read(kUnit); unit == 1 || unit == 2)
      dialogue_.fail("its temperatures are in °F or K; set its unit to °C");
  }

  void greet() {
    registers_.read(settings_.reading_register);
    dialogue_.recognise([this] {
      std::string identity;
      for (const int number : identity_registers_)
        identity += fmt::format("{:04X} ", registers_.read(number) & 0xffff);
      return std::string(trimmed(identity));
    });
  }

  // Controllers give one end of the range for a broken sensor.
  std::optional<double> temperature() {
    const int counts = registers_.read(settings_.reading_register);
    if (counts == INT16_MAX || counts == INT16_MIN) return std::nullopt;
    return counts / counts_per_k_;
  }

  bool is_in_manual_mode() { return has_mode_ && registers_.read(settings_.mode_register) != 0; }

  int write_set_point(double celsius, std::string_view remedy) {
    const int counts = counts_of(celsius);
    // Each write wears the controller's memory.
    if (registers_.read(settings_.set_point_register) == counts ||
        (std::abs(counts) < INT16_MAX && registers_.write(settings_.set_point_register, counts)))
      return counts;
    dialogue_.fail(fmt::format("it does not take {:g} °C as its set point{}", celsius, remedy));
  }

  // A controller also heats on through a ramp or a programme of its own, whatever its set point.
  void await_no_output() {
    constexpr int kLooks = 5;
    constexpr double kLookEveryS = 0.3;
    constexpr double kNearOffK = 2;  // there it rightly heats, to hold the set point
    for (int look = 0; look < kLooks; ++look) {
      if (registers_.read(kOutput) <= 0 ||
          temperature().value_or(INFINITY) < settings_.off_c + kNearOffK)
        return;
      dialogue_.sleep_until(dialogue_.now_s() + kLookEveryS);
    }
    dialogue_.fail("its output is still on, as under a ramp or a programme of its own");
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  ModbusRegisters registers_;
  double counts_per_k_ = 1;
  bool has_mode_ = false;
  bool has_output_ = false;
  std::vector<int> identity_registers_;
  std::optional<int> set_point_;
};

}  // namespace

std::unique_ptr<Thermostat> open_modbus(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<ModbusController>(std::move(dialogue), settings);
}

}  // namespace tensio
