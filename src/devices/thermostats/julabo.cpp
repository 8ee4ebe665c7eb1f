// Julabo's circulators. A write gets no reply, so each is read back. They have no watchdog that all
// models share, so after a crash the bath keeps its last set point.
#include <cmath>

#include <fmt/format.h>

#include "common/text.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class Julabo : public Thermostat {
 public:
  Julabo(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    // The manuals of some models have capitals, and those of others have none.
    for (int attempt = 0; attempt < 2 * kAttempts && !try_to_ask("IN_PV_00", is_a_value); ++attempt)
      in_lower_case_ = !in_lower_case_;
    // Asking for the status also clears the bath's complaint about the first spelling.
    ask_status();
    for (Choice* choice : {&unit_, &set_point_in_force_, &sensor_in_control_}) look_for(*choice);
    dialogue_.keep_in_touch([this] { greet(); });
  }

  ThermostatReading read() override {
    dialogue_.keep_in_touch([this] { greet(); });
    const std::optional<double> bath = ask_number("IN_PV_00");
    // A change of the display's unit shows as a jump.
    if (bath && !(std::abs(*bath - last_shown_) < kTellingJump)) read_again(unit_);
    last_shown_ = bath.value_or(NAN);
    const bool controls_by_probe = sensor_in_control_.value == 1;
    ThermostatReading reading{celsius_of(bath)};
    if (settings_.reads_probe || controls_by_probe)
      reading =
          bath_reading(reading.celsius, celsius_of(ask_number("IN_PV_02")), controls_by_probe);
    if (reading.celsius) check_one_thing();
    reading.is_on = is_on_;
    return reading;
  }

  void hold(double celsius) override {
    dialogue_.keep_in_touch([this] { greet(); });
    set_point_c_ = celsius;
    read_again(unit_);
    tell(fmt::format("OUT_SP_00 {:.2f}", unit_.value == 1 ? 1.8 * celsius + 32 : celsius));
    if (!has_set_point()) {
      check_status();
      dialogue_.fail(fmt::format("it does not take {:g} °C as its set point", celsius));
    }
    if (read_again(set_point_in_force_) != 0) {
      tell("OUT_MODE_01 0");
      if (read_again(set_point_in_force_) != 0)
        dialogue_.fail("it keeps to another of its set points; choose the first at its panel");
    }
    tell("OUT_MODE_05 1");
    check_status();
    if (!comes_to(true)) dialogue_.fail("it does not start");
  }

  void switch_off() override {
    set_point_c_.reset();
    dialogue_.keep_in_touch([this] {
      if (!dialogue_.may_be_another()) tell("OUT_MODE_05 0");
      greet();
    });
    tell("OUT_MODE_05 0");
    if (!comes_to(false)) dialogue_.fail("it does not stop; is it set to remote control?");
  }

 private:
  static constexpr double kGapS = 0.26;  // the manuals ask for 0.25
  static constexpr double kReplyS = 0.6;
  static constexpr int kAttempts = 2;
  static constexpr double kSetPointDigitK = 0.051;
  static constexpr double kTellingJump = 1;

  // A setting that only some models have. The others behave as if it were 0.
  struct Choice {
    const char* question;
    bool exists = false;
    int value = 0;
  };

  // An open sensor reads as dashes.
  static bool is_a_value(const std::string& reply) {
    return to_number(reply) || reply.find("--") != std::string::npos;
  }
  static bool is_text(const std::string& reply) { return !is_a_value(reply); }

  // A status begins with its number.
  static bool is_a_version(const std::string& reply) { return std::isalpha(reply[0] & 0xff) != 0; }

  void greet() {
    ask_status();
    dialogue_.recognise([this] { return ask_twice("VERSION", is_a_version).value_or(""); });
    for (Choice* choice : {&unit_, &sensor_in_control_}) read_again(*choice);
    read_is_on();
  }

  // A model that lacks a setting stays silent and complains in its status. Silence alone may be a
  // lost reply.
  void look_for(Choice& choice) {
    constexpr int kLooks = 3;
    for (int look = 0; look < kLooks; ++look) {
      if (const std::optional<std::string> reply = try_to_ask(choice.question, is_a_value)) {
        // On some models the same command gives a temperature, which has decimals.
        choice.exists = reply->size() == 1;
        return;
      }
      if (ask_status().starts_with("-08")) return;
    }
  }

  int read_again(Choice& choice) {
    if (choice.exists) choice.value = static_cast<int>(ask_number(choice.question).value_or(-1));
    return choice.value;
  }

  // Only one thing is checked with each reading, since every command takes a quarter of a second.
  void check_one_thing() {
    const unsigned turn = reads_++;
    if (turn % 2 == 0) {
      if (!read_is_on() && set_point_c_)
        dialogue_.fail("it was switched off at its panel, by an alarm or by a power cut");
    } else if (!set_point_c_ || turn % 8 == 1) {
      read_again(sensor_in_control_);
    } else if (turn % 8 == 3) {
      check_status();
    } else if (turn % 8 == 5 ? !has_set_point() : read_again(set_point_in_force_) != 0) {
      dialogue_.fail("its set point was changed at its panel");
    }
  }

  [[nodiscard]] std::optional<double> celsius_of(std::optional<double> shown) const {
    return shown && unit_.value == 1 ? std::optional((*shown - 32) / 1.8) : shown;
  }

  bool read_is_on() { return *(is_on_ = ask_number("IN_MODE_05") != 0.0); }

  bool comes_to(bool on) {
    constexpr int kLooks = 4;
    for (int look = 0; look < kLooks; ++look) {
      if (read_is_on() == on) return true;
    }
    return false;
  }

  bool has_set_point() {
    const std::optional<double> shown = ask_number("IN_SP_00");
    const auto is_right = [&] {
      return std::abs(celsius_of(shown).value_or(NAN) - *set_point_c_) < kSetPointDigitK;
    };
    if (!is_right()) read_again(unit_);
    return is_right();
  }

  void check_status() {
    const std::string status = ask_status();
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

  std::optional<std::string> try_to_ask(const std::string& command,
                                        bool (*is_its_reply)(const std::string&)) {
    return dialogue_.ask(paced(command), kReplyS, [&](std::string& received) {
      std::optional<std::string> line;
      while ((line = up_to('\n')(received)) && !is_its_reply(*line)) {
      }
      return line;
    });
  }

  std::optional<std::string> ask_twice(const std::string& command,
                                       bool (*is_its_reply)(const std::string&)) {
    std::optional<std::string> reply = try_to_ask(command, is_its_reply);
    if (!reply) reply = try_to_ask(command, is_its_reply);
    return reply;
  }

  [[noreturn]] void lose() {
    dialogue_.lose(
        fmt::format("it does not answer; check its power, null-modem cable and baud rate ({}, 7E1)",
                    settings_.baud));
  }

  std::string ask_status() {
    const std::optional<std::string> status = ask_twice("STATUS", is_text);
    if (!status) lose();
    return *status;
  }

  // A number does not say which question it answers. Replies keep their order, so once a status
  // has come, no late number is still on its way.
  std::optional<double> ask_number(const std::string& command) {
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      if (const auto reply = try_to_ask(command, is_a_value)) return to_number(*reply);
      ask_status();
    }
    lose();
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  bool in_lower_case_ = false;
  double sent_s_ = -INFINITY;

  Choice unit_{"IN_SP_06"};  // 1 for °F, in which it then takes and gives everything
  Choice set_point_in_force_{"IN_MODE_01"};  // 0 for the one that tensio writes
  Choice sensor_in_control_{"IN_MODE_04"};   // 1 for the probe
  double last_shown_ = NAN;
  std::optional<bool> is_on_;

  std::optional<double> set_point_c_;
  unsigned reads_ = 0;
};

}  // namespace

std::unique_ptr<Thermostat> open_julabo(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<Julabo>(std::move(dialogue), settings);
}

}  // namespace tensio
