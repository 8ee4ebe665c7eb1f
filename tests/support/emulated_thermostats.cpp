#include "support/emulated_thermostats.h"

#include <map>
#include <utility>

#include <fmt/format.h>

#include "common/text.h"

namespace tensio::test {
namespace {

// An SL circulator. It takes no command within 250 ms of the last.
class EmulatedJulabo : public EmulatedThermostat {
 public:
  [[nodiscard]] bool is_on() const override { return is_started; }
  [[nodiscard]] double thinking_s(std::string_view /*request*/) const override { return 0.01; }

 private:
  std::string answer(std::string_view bytes) override {
    // A request's length on the wire, which is 30 ms at the most, is no part of the gap.
    if (now_s() < std::exchange(heard_s_, now_s()) + 0.25 - 0.03) {
      ++early_requests;
      return "";
    }
    const std::vector<std::string_view> words = split(trimmed(bytes), ' ');
    const std::string name(words[0]);
    std::map<std::string, std::string> replies = {
        {"version", fmt::format("JULABO HIGHTECH SL VERSION 7.{}", serial_number)},
        {"in_pv_00", shown(celsius)},
        {"in_pv_02", shown(probe_c())},
        {"in_sp_00", shown(set_point_c)},
        {"in_mode_05", is_started ? "1" : "0"}};
    if (!is_a_basic_model) {
      replies.insert({{"in_sp_06", shows_fahrenheit ? "1" : "0"},
                      {"in_mode_01", uses_its_second_set_point ? "1" : "0"},
                      {"in_mode_04", controls_by_probe ? "1" : "0"}});
    }
    if (name == "status") return status() + "\r\n";
    if (replies.contains(name)) return replies[name] + "\r\n";
    if (words.size() == 2) {
      obey(name, to_number(words[1]).value());
    } else {
      complaint_ = "-08 INVALID COMMAND";
    }
    return "";
  }

  void obey(const std::string& name, double value) {
    ++writes;
    const double wanted_c = shows_fahrenheit ? (value - 32) / 1.8 : value;
    if (is_in_manual_mode) {
      complaint_ = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE";
    } else if (name == "out_sp_00" && wanted_c > 200) {
      complaint_ = "-11 VALUE TOO LARGE";
    } else if (name == "out_sp_00") {
      set_point_c = wanted_c;
    } else if (name == "out_mode_01") {
      uses_its_second_set_point = value != 0;
    } else if (name == "out_mode_05") {
      is_started = value != 0;
    }
  }

  std::string status() {
    if (!complaint_.empty()) return std::exchange(complaint_, "");
    return fmt::format("0{} {} {}", (is_in_manual_mode ? 0 : 2) + (is_started ? 1 : 0),
                       is_in_manual_mode ? "MANUAL" : "REMOTE", is_started ? "START" : "STOP");
  }

  [[nodiscard]] std::string shown(double value_c) const {
    return fmt::format("{:.2f}", shows_fahrenheit ? 1.8 * value_c + 32 : value_c);
  }

  double aim_c(double /*seconds*/) override {
    return is_started ? bath_for(uses_its_second_set_point ? 70 : set_point_c) : kRoomC;
  }

  // Under remote control it does not start again by itself.
  void lose_power() override { is_started = false; }
  void power_up() override { complaint_.clear(); }

  double heard_s_ = -1;
  std::string complaint_;
};

// A Pilot ONE. Its basic E-grade hides the control mode, which its status still shows.
class EmulatedHuber : public EmulatedThermostat {
 public:
  [[nodiscard]] bool is_on() const override { return is_started; }
  [[nodiscard]] double thinking_s(std::string_view /*request*/) const override { return 0.1; }

 private:
  std::string answer(std::string_view bytes) override {
    const int address = std::stoi(std::string(bytes.substr(2, 2)), nullptr, 16);
    if (bytes[4] != '*') obey(address, std::stoi(std::string(bytes.substr(4, 4)), nullptr, 16));
    std::map<int, double> values = {
        {0x00, 100 * set_point_c},
        {0x01, 100 * celsius},
        {0x05, error_},
        {0x07, 100 * probe_c()},
        {0x0a, (is_started ? 1 : 0) + (controls_by_probe ? 8 : 0) + 0x4000},
        {0x14, is_started ? 1 : 0},
        {0x1b, 40000 + serial_number},
        {0x1c, 3},
        {0x40, watchdog_s_}};
    if (!is_a_basic_model) values[0x13] = controls_by_probe ? 1 : 0;
    return fmt::format("{{S{:02X}{:04X}\r\n", address,
                       (values.contains(address) ? std::lround(values[address]) : 0x7fff) & 0xffff);
  }

  void obey(int address, int bits) {
    ++writes;
    constexpr int kHighestUnsigned = 0xc4f8;
    if (address == 0x00) set_point_c = (bits <= kHighestUnsigned ? bits : bits - 0x10000) / 100.0;
    if (address == 0x14) is_started = bits == 1 && error_ == 0;
    if (address != 0x40) return;
    watchdog_s_ = bits;
    fed_s_ = now_s();
  }

  double aim_c(double /*seconds*/) override {
    if (watchdog_s_ > 0 && now_s() > fed_s_ + watchdog_s_) {
      error_ = -1;
      is_started = false;
    }
    return is_started ? bath_for(set_point_c) : kRoomC;
  }

  // What was set over the line is not kept.
  void lose_power() override {
    is_started = false;
    watchdog_s_ = error_ = 0;
  }
  void power_up() override { set_point_c = 20; }

  int error_ = 0;
  int watchdog_s_ = 0;
  double fed_s_ = 0;
};

// A Eurotherm 2400 with one decimal, at address 1 and 9600 baud. It keeps everything through a
// power cut, and ignores a request that does not follow a silence of 3.5 characters.
class EmulatedEurotherm : public EmulatedThermostat {
 public:
  EmulatedEurotherm() { set_point_c = 0; }

  [[nodiscard]] bool is_on() const override {
    return is_in_manual_mode || set_point_c > 0 || working_c_ > celsius;
  }

 private:
  static constexpr double kByteS = 10.0 / 9600;
  static constexpr double kLatencyS = 0.003;

  static std::string sealed(std::string frame) {
    std::uint16_t crc = 0xffff;
    for (const char byte : frame) {
      crc ^= byte & 0xff;
      for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0xa001 : crc >> 1;
    }
    return frame.append({static_cast<char>(crc), static_cast<char>(crc >> 8)});
  }

  std::string answer(std::string_view bytes) override {
    if (now_s() - 8 * kByteS < replied_s_ + 3.5 * kByteS) {
      ++early_requests;
      return "";
    }
    if (bytes[0] != 1 || bytes != sealed(std::string(bytes.substr(0, 6)))) return "";
    std::string reply = sealed(carry_out(bytes));
    replied_s_ = now_s() + kLatencyS + kByteS * static_cast<double>(reply.size());
    return reply;
  }

  std::string carry_out(std::string_view bytes) {
    const int number = (bytes[2] & 0xff) << 8 | (bytes[3] & 0xff);
    const int value = static_cast<std::int16_t>((bytes[4] & 0xff) << 8 | (bytes[5] & 0xff));
    std::map<int, double> values = {{1, 10 * celsius}, {2, 10 * set_point_c}};
    if (!is_a_basic_model) {
      values.insert({{3, is_in_manual_mode || working_c_ > celsius - 0.5 ? 400 : 0},
                     {107, 0x304},
                     {122, 0x2480},
                     {273, is_in_manual_mode ? 1 : 0},
                     {516, shows_fahrenheit ? 1 : 0},
                     {629, serial_number}});
    }
    if (!values.contains(number)) return {1, static_cast<char>(bytes[1] | 0x80), 2};
    if (bytes[1] == 3) {
      const long counts = std::lround(values[number]);
      return {1, 3, 2, static_cast<char>(counts >> 8), static_cast<char>(counts)};
    }
    ++writes;
    if (number == 2) set_point_c = value / 10.0;
    if (number == 273 && !keys_are_locked) is_in_manual_mode = value != 0;
    return std::string(bytes.substr(0, 6));
  }

  double aim_c(double seconds) override {
    working_c_ +=
        std::clamp(set_point_c - working_c_, -ramp_k_per_s * seconds, ramp_k_per_s * seconds);
    return is_in_manual_mode ? 300 : std::max(working_c_, kRoomC);
  }

  void lose_power() override {}
  void power_up() override {}

  double working_c_ = 0;
  double replied_s_ = -1;
};

// The protocol of firmware/heater.cpp, which arduino_test.cpp runs itself but far more slowly.
class EmulatedHeater : public EmulatedThermostat {
 public:
  [[nodiscard]] bool is_on() const override { return !is_cut_off_ && power_ >= 0; }
  void have_its_port_opened() override { power_up(); }

 private:
  std::string answer(std::string_view bytes) override {
    if (now_s() < awake_s_) return "";
    const std::vector<std::string_view> words = split(trimmed(bytes), ' ');
    const double tag = to_number(words[1]).value();
    power_ = to_number(words[2]).value();
    limit_c_ = to_number(words[3]).value();
    heard_s_ = now_s();
    is_cut_off_ = is_cut_off_ && power_ >= 0;
    const double state = is_cut_off_ ? 4 : 0;
    const double counts = std::round(128 * celsius);
    return fmt::format("T {} {} {} {}\n", tag, state, counts, tag + 2 * state + 3 * counts);
  }

  double aim_c(double /*seconds*/) override {
    if (power_ >= 0 && (now_s() > heard_s_ + 3 || celsius > limit_c_)) is_cut_off_ = true;
    return kRoomC + (is_on() ? 100 * power_ / 10000 : 0);
  }

  void lose_power() override { is_cut_off_ = true; }
  void power_up() override {
    is_cut_off_ = true;
    awake_s_ = now_s() + 1;
  }

  double power_ = 0, limit_c_ = 0, heard_s_ = 0, awake_s_ = 0;
  bool is_cut_off_ = true;
};

}  // namespace

double EmulatedThermostat::bath_for(double wanted_c) const {
  return controls_by_probe ? kRoomC + (wanted_c - kRoomC) / (1 - kProbeLoss) : wanted_c;
}

void EmulatedThermostat::pass(double seconds) {
  constexpr double kTimeConstantS = 20;
  celsius += ((has_power() ? aim_c(seconds) : kRoomC) - celsius) * seconds / kTimeConstantS;
  hottest_c = std::max(hottest_c, celsius);
}

std::unique_ptr<EmulatedThermostat> emulated_thermostat(std::string_view model) {
  if (model == "julabo") return std::make_unique<EmulatedJulabo>();
  if (model == "huber") return std::make_unique<EmulatedHuber>();
  if (model == "modbus") return std::make_unique<EmulatedEurotherm>();
  return std::make_unique<EmulatedHeater>();
}

}  // namespace tensio::test
