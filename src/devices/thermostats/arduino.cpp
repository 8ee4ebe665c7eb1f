// The Arduino that runs firmware/heater.cpp, which describes the protocol. It only reads its
// thermocouple and applies a power, and the loop is tensio's.
#include <cmath>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/text.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

class ArduinoHeater : public Thermostat {
 public:
  ArduinoHeater(Dialogue dialogue, ThermostatSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    dialogue_.keep_in_touch([this] { greet(); });
  }

  ThermostatReading read() override {
    dialogue_.keep_in_touch([this] { greet(); });
    const Reply reply = exchange();
    const bool is_on = power_ != kOff;
    if (reply.state == kSensorFault) return {.is_on = false};
    if (reply.state == kNoReadingYet || reply.state == kNoConverter)
      dialogue_.fail("its MAX31856 does not answer; check the wiring");
    if (reply.state == kCutOff && reply.celsius <= settings_.most_c)
      dialogue_.fail("it cut the heater by itself, after a silence, a reset or a bad reading");
    return {.celsius = reply.celsius,
            .is_under_range = reply.state == kUnderRange,
            .is_on = is_on && reply.state != kCutOff};
  }

  [[nodiscard]] bool is_a_bare_heater() const override { return true; }

  // A refusal shows in the next reading.
  void set_power(double share) override {
    dialogue_.keep_in_touch([this] { greet(); });
    power_ = static_cast<int>(std::lround(kFullPower * share));
    exchange();
  }

  void switch_off() override {
    power_ = kOff;
    dialogue_.keep_in_touch([this] { greet(); });
    exchange();
  }

  [[nodiscard]] bool has_a_relay() const override { return true; }

  // The firmware acts on a change of the count, so a repeated line takes no second picture.
  void pulse_relay() override {
    pulses_ = pulses_ % kMostCount + 1;
    exchange();
  }

 private:
  enum State { kGood, kNoReadingYet, kSensorFault, kNoConverter, kCutOff, kUnderRange };
  static constexpr int kOff = -1;
  static constexpr int kFullPower = 10000;
  static constexpr int kMostCount = 99;
  static constexpr double kCountsPerK = 128;
  static constexpr double kStartS = 5;
  static constexpr double kReplyS = 0.4;

  struct Reply {
    int state = kNoReadingYet;
    double celsius = 0;
  };

  // Opening the port resets the board, and its first reading takes a moment more. The checked
  // replies are all that identifies it.
  void greet() {
    power_ = kOff;
    const double deadline_s = dialogue_.now_s() + kStartS;
    for (std::optional<Reply> reply; dialogue_.now_s() < deadline_s;) {
      reply = try_to_exchange();
      if (reply ? reply->state != kNoReadingYet : !dialogue_.may_be_another()) break;
      dialogue_.sleep_until(dialogue_.now_s() + kReplyS / 2);
    }
    exchange();
    dialogue_.recognise([] { return "tensio's heater"; });
  }

  // Each number is weighted by its place, so that two cannot be swapped unseen.
  static double check_of(std::span<const double> numbers) {
    double sum = 0;
    for (std::size_t i = 0; i < numbers.size(); ++i) sum += static_cast<double>(i + 1) * numbers[i];
    return sum;
  }

  std::optional<Reply> try_to_exchange() {
    tag_ = tag_ % kMostCount + 1;
    const std::array<double, 5> numbers = {
        static_cast<double>(tag_), static_cast<double>(power_), std::ceil(settings_.most_c),
        static_cast<double>(std::string_view("BEJKNRST").find(settings_.thermocouple)),
        static_cast<double>(pulses_)};
    const std::string line =
        dialogue_
            .ask(fmt::format("H {:.0f} {:.0f}\n", fmt::join(numbers, " "), check_of(numbers)),
                 kReplyS, up_to('\n'))
            .value_or("");
    const std::vector<std::string_view> words = split(line, ' ');
    if (words.size() != 5 || words[0] != "T") return std::nullopt;
    std::array<double, 4> got{};
    for (std::size_t i = 0; i < got.size(); ++i) got[i] = to_number(words[i + 1]).value_or(NAN);
    if (got[0] != tag_ || got[3] != check_of(std::span(got).first(3)) ||
        !(got[1] >= 0 && got[1] <= static_cast<double>(kUnderRange)))
      return std::nullopt;
    return Reply{static_cast<int>(got[1]), got[2] / kCountsPerK};
  }

  Reply exchange() {
    for (int attempt = 0; attempt < 2; ++attempt) {
      if (const std::optional<Reply> reply = try_to_exchange()) return *reply;
    }
    dialogue_.lose("it does not answer; check its cable, and that it runs tensio's firmware");
  }

  Dialogue dialogue_;
  ThermostatSettings settings_;
  int power_ = kOff;
  int pulses_ = 0;
  int tag_ = 0;
};

}  // namespace

std::unique_ptr<Thermostat> open_arduino(Dialogue dialogue, const ThermostatSettings& settings) {
  return std::make_unique<ArduinoHeater>(std::move(dialogue), settings);
}

}  // namespace tensio
