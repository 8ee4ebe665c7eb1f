// A furnace controller on Modbus RTU, such as Eurotherm's 2000 series. The only thing that all of
// them share is a reading and a set point, so "off" is a low set point. They have no watchdog.
#include <modbus.h>

#include <cerrno>
#include <cmath>
#include <cstdint>

#include <fmt/core.h>

#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class ModbusController : public Thermostat {
 public:
  // libmodbus opens the port a second time. The dialogue only keeps other programs away from it.
  ModbusController(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)),
        settings_(std::move(settings)),
        context_(modbus_new_rtu(settings_.device.c_str(), settings_.baud, settings_.parity, 8, 1),
                 [](modbus_t* context) {
                   modbus_close(context);
                   modbus_free(context);
                 }) {
    // A guess that was wrong would make every set point ten times too high.
    if (!settings_.decimals)
      dialogue_.fail("give --modbus-decimals, the number of digits after the point on its display");
    if (!context_ || modbus_set_slave(context_.get(), settings_.address) != 0 ||
        modbus_connect(context_.get()) != 0)
      dialogue_.fail(modbus_strerror(errno));
    counts_per_k_ = std::pow(10, *settings_.decimals);
    read_register(settings_.reading_register);
  }

  ThermostatReading read() override {
    const int counts = read_register(settings_.reading_register);
    // Controllers give one end of the range for a broken sensor.
    if (counts == INT16_MAX || counts == INT16_MIN) return {};
    if (set_point_ && read_register(settings_.set_point_register) != *set_point_)
      dialogue_.fail("its set point was changed at its panel");
    return {counts / counts_per_k_};
  }

  void hold(double celsius) override { set_point_ = write_set_point(celsius, ""); }

  void switch_off() override {
    set_point_.reset();
    write_set_point(settings_.off_c, "; give --modbus-off-c a temperature within its limits");
  }

 private:
  int write_set_point(double celsius, std::string_view remedy) {
    const long counts = std::lround(celsius * counts_per_k_);
    // Each write wears its memory.
    if (read_register(settings_.set_point_register) == counts) return static_cast<int>(counts);
    if (std::abs(counts) < INT16_MAX) {
      modbus_write_register(context_.get(), settings_.set_point_register,
                            static_cast<std::uint16_t>(counts));
      if (read_register(settings_.set_point_register) == counts) return static_cast<int>(counts);
    }
    dialogue_.fail(fmt::format("it does not take {:g} °C as its set point{}", celsius, remedy));
  }

  int read_register(int address) {
    for (int attempt = 0; attempt < 2; ++attempt) {
      modbus_flush(context_.get());
      std::uint16_t bits = 0;
      if (modbus_read_registers(context_.get(), address, 1, &bits) == 1)
        return static_cast<std::int16_t>(bits);
    }
    dialogue_.fail(
        fmt::format("register {} cannot be read ({}); check its power, cable, baud rate ({}), "
                    "parity and address ({})",
                    address, modbus_strerror(errno), settings_.baud, settings_.address));
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  std::unique_ptr<modbus_t, void (*)(modbus_t*)> context_;
  double counts_per_k_ = 1;
  std::optional<int> set_point_;
};

}  // namespace

std::unique_ptr<Thermostat> open_modbus(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<ModbusController>(std::move(dialogue), settings);
}

}  // namespace tensio
