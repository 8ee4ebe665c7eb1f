// Julabo's circulators. A write gets no reply, so each is read back. They have no watchdog that all
// models share, so after a crash the bath keeps its last set point.
#include <cmath>

#include <fmt/core.h>

#include "common/text.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class Julabo : public Thermostat {
 public:
  Julabo(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    // The manuals of some models have capitals, and those of others have none.
    in_lower_case_ = !try_to_ask("IN_PV_00");
    ask("IN_PV_00");
    // This also takes away a complaint about the first spelling.
    ask("STATUS");
  }

  ThermostatReading read() override {
    ThermostatReading reading{temperature("IN_PV_00")};
    if (settings_.reads_probe && reading.celsius)
      reading = {temperature("IN_PV_02"), reading.celsius};
    if (!set_point_c_ || !reading.celsius) return reading;
    // One of these at a time, since each takes a quarter of a second.
    switch (reads_++ % 3) {
      case 0:
        check_status();
        break;
      case 1:
        if (!is_on()) dialogue_.fail("it was switched off at its panel, or by an alarm");
        break;
      default:
        if (!has_set_point()) dialogue_.fail("its set point was changed at its panel");
    }
    return reading;
  }

  void hold(double celsius) override {
    set_point_c_ = celsius;
    tell(fmt::format("OUT_SP_00 {:.2f}", celsius));
    check_status();
    if (!has_set_point())
      dialogue_.fail(fmt::format("it does not take {:g} °C as its set point", celsius));
    if (is_on()) return;
    tell("OUT_MODE_05 1");
    check_status();
    if (!comes_to(true)) dialogue_.fail("it does not start");
  }

  void switch_off() override {
    set_point_c_.reset();
    tell("OUT_MODE_05 0");
    if (!comes_to(false)) dialogue_.fail("it does not stop; is it set to remote control?");
  }

 private:
  static constexpr double kGapS = 0.25;
  static constexpr double kReplyS = 1;
  static constexpr double kSetPointDigitK = 0.051;

  // An open sensor reads as dashes.
  std::optional<double> temperature(const std::string& command) {
    const std::string reply = ask(command);
    if (!to_number(reply) && reply.find("--") == std::string::npos)
      dialogue_.fail(fmt::format("'{}' is not a temperature", reply));
    return to_number(reply);
  }

  bool is_on() { return to_number(ask("IN_MODE_05")) != 0.0; }

  bool comes_to(bool on) {
    constexpr int kLooks = 4;
    for (int look = 0; look < kLooks; ++look) {
      if (is_on() == on) return true;
    }
    return false;
  }

  bool has_set_point() {
    return std::abs(to_number(ask("IN_SP_00")).value_or(NAN) - *set_point_c_) < kSetPointDigitK;
  }

  void check_status() {
    const std::string status = ask("STATUS");
    if (status.starts_with('-')) dialogue_.fail(fmt::format("it reports '{}'", status));
    if (status.find("MANUAL") != std::string::npos)
      dialogue_.fail("it is under its keypad's control; set it to remote control in its menu");
  }

  std::string paced(const std::string& command) {
    dialogue_.sleep_until(sent_s_ + kGapS);
    sent_s_ = dialogue_.now_s();
    return (in_lower_case_ ? lower_case(command) : command) + '\r';
  }

  void tell(const std::string& command) { dialogue_.tell(paced(command)); }

  std::optional<std::string> try_to_ask(const std::string& command) {
    return dialogue_.ask(paced(command), kReplyS, up_to('\n'));
  }

  std::string ask(const std::string& command) {
    std::optional<std::string> reply = try_to_ask(command);
    if (!reply) reply = try_to_ask(command);
    if (!reply) {
      dialogue_.fail(fmt::format(
          "it does not answer; check its power, null-modem cable and baud rate ({}, 7E1)",
          settings_.baud));
    }
    return *reply;
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  bool in_lower_case_ = false;
  double sent_s_ = -INFINITY;
  std::optional<double> set_point_c_;
  unsigned reads_ = 0;
};

}  // namespace

std::unique_ptr<Thermostat> open_julabo(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<Julabo>(std::move(dialogue), settings);
}

}  // namespace tensio
