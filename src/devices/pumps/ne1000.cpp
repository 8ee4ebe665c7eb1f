// New Era's NE-1000 family, also sold as Aladdin, in its safe mode, where the pump stops by itself
// if packets cease. Every setting but a running rate wears its memory. So it rests at its least
// rate and starts from there, which also makes a start at its keypad harmless.
#include <map>
#include <utility>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "devices/pumps/ne1000_packets.h"
#include "devices/pumps/registry.h"

namespace tensio {
namespace {

constexpr double kSlowestMmPerMin = 0.0007;  // of the plunger
constexpr double kLeastNumber = 0.001;
constexpr double kMostNumber = 9999;

// The pump takes at most four digits, and at most three after the point.
std::string number_text(double value) {
  return fmt::format("{:.{}f}", value,
                     value < 9.9995   ? 3
                     : value < 99.995 ? 2
                     : value < 999.95 ? 1
                                      : 0);
}

class Ne1000 : public Pump {
 public:
  Ne1000(Dialogue dialogue, PumpSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    if (settings_.baud < kLeastBaud) {
      dialogue_.fail(fmt::format(
          "at {} baud one command takes {:.1f} s, which is too slow to steer by; set the pump and "
          "--pump-baud to 19200",
          settings_.baud, exchange_s()));
    }
    try {
      dialogue_.keep_in_touch([this] { greet(); });
    } catch (const UserError&) {
      if (!dialogue_.may_be_another()) release();
      throw;
    }
  }
  Ne1000(const Ne1000&) = delete;
  Ne1000& operator=(const Ne1000&) = delete;
  ~Ne1000() override {
    if (dialogue_.is_in_touch()) release();
  }

  void set_rate(double rate_ul_per_s) override {
    if (in_doubt_ || (motion_ == 0 && 60 * std::abs(rate_ul_per_s) < least_ul_per_min_))
      return stop();
    const double called_s = dialogue_.now_s();
    const char wanted = rate_ul_per_s > 0 ? 'I' : rate_ul_per_s < 0 ? 'W' : motion_;
    const double ul_per_min =
        std::clamp(60 * std::abs(rate_ul_per_s), least_ul_per_min_, kMostNumber);
    in_doubt_ = true;
    last_reach_ul_ = travel_ul() + (wanted == 'I' ? 1 : -1) * ul_per_min / 60 * coast_s();
    uncounted_.include(last_reach_ul_);
    if (motion_ == 0) start(wanted);
    // Whichever of the two commands is the last that it hears, it runs no faster than is safe
    // there.
    if (ul_per_min >= ul_per_min_) turn(wanted);
    change_rate(ul_per_min);
    turn(wanted);
    if (missed_a_reply_ || dialogue_.now_s() > counted_s_ + kCountEveryS + 8 * exchange_s()) {
      const bool was_sure = !missed_a_reply_;
      const double unexpected_ul = count_travel();
      if (was_sure && std::abs(unexpected_ul) > kLeastUnexpectedUl)
        dialogue_.fail(
            fmt::format("its own count is {:+.3g} µL off what it was told", unexpected_ul));
    }
    renewed_s_ = called_s;
    in_doubt_ = false;
  }

  void stop() override {
    const bool was_at_rest = motion_ == 0 && !in_doubt_;
    in_doubt_ = true;
    dialogue_.keep_in_touch([this] { greet(); });
    if (!was_at_rest) return halt();
    count_travel();
    in_doubt_ = false;
  }

  [[nodiscard]] double travel_ul() const override { return odometer_.at(dialogue_.now_s()); }
  [[nodiscard]] bool is_in_touch() const override { return dialogue_.is_in_touch(); }
  [[nodiscard]] double coast_s() const override { return lease_s() + kWatchdogS + exchange_s(); }
  [[nodiscard]] double doubt_ul() const override { return doubt_ul_; }

  // A tick is a rate and, every few ticks, a question for the count.
  [[nodiscard]] PumpAbilities abilities() const override {
    return {.tick_s = 1.25 * reply_time_.seconds(), .lag_s = reply_time_.seconds() / 2};
  }

  std::vector<Diagnostic> take_notices() override {
    if (!std::exchange(had_restart_on_, false)) return {};
    return {{Notice::kRestartSwitchedOff, dialogue_.name()}};
  }

 private:
  static constexpr int kLeastBaud = 1200;
  static constexpr int kWatchdogS = 2;
  static constexpr double kReplyS = 0.4;
  static constexpr int kAttempts = 2;
  static constexpr double kCountEveryS = 0.2;
  static constexpr double kLeastUnexpectedUl = 0.2;

  struct Reply {
    char status = 0;   // 'A' for an alarm
    std::string data;  // after a '?', an error's or alarm's code
    double sent_s = 0;
  };

  // The time of a command and its reply on the wire.
  [[nodiscard]] double exchange_s() const { return 220.0 / settings_.baud; }

  // Any packet restarts the watchdog. So this long after a rate was last confirmed, the pump is
  // sent nothing but STP.
  [[nodiscard]] double lease_s() const { return 1.2 + 8 * exchange_s(); }

  void greet() {
    // Any other packet would feed the watchdog of a pump that may still be running.
    if (motion_ != 0 && dialogue_.now_s() < renewed_s_ + coast_s() + kWatchdogS) press_stop();
    motion_ = 0;
    dialogue_.recognise([this] { return exchange_past_alarms("VER").data; });
    press_stop();
    // Setting the diameter clears the count.
    if (counted_) count_travel(true);
    exchange_past_alarms(fmt::format("SAF{}", kWatchdogS));
    set_up();
  }

  // An old alarm, such as that of being switched on, takes the place of the first command.
  Reply exchange_past_alarms(const std::string& command) {
    const Reply reply = exchange(command);
    return reply.status == 'A' ? exchange(command) : reply;
  }

  // After a power cut the watchdog is idle, so a pump that restarts by itself would never stop.
  void switch_restart_off() {
    if (exchange("PF").data != "1") return;
    order("PF0");
    had_restart_on_ = true;
    if (order("PF").data != "0")
      dialogue_.fail("it keeps its power-failure restart on; set PF to 0 at its keypad");
  }

  void set_up() {
    switch_restart_off();
    order("DIA" + number_text(settings_.syringe_mm));
    // The pump gets one phase that pumps without end, whatever programme was left in the pump.
    for (const char* command : {"PHN2", "FUNSTP", "PHN1", "FUNRAT", "VOL0"}) order(command);
    if (!takes_rate(std::min(60 * settings_.most_rate_ul_per_s, kMostNumber)))
      dialogue_.fail(
          fmt::format("it cannot give {:g} µL/s from this syringe; lower --max-rate-ul-s",
                      settings_.most_rate_ul_per_s));
    least_ul_per_min_ = std::max(kLeastNumber, kSlowestMmPerMin * settings_.bore_mm2());
    while (!takes_rate(least_ul_per_min_)) least_ul_per_min_ *= 1.5;
    // For a wide syringe the pump would count in mL. Early firmware has no such command.
    exchange("VOLUL");
    clear_count();
  }

  bool takes_rate(double rate_ul_per_min) {
    const std::string command = "RAT" + number_text(rate_ul_per_min) + "UM";
    const Reply reply = exchange(command);
    if (reply.data == "?OOR" && rate_ul_per_min <= 60 * settings_.most_rate_ul_per_s) return false;
    check(reply, command);
    return true;
  }

  // Whether the pump says that a setting has this number, followed by this unit.
  bool has(const std::string& setting, double value, std::string_view unit = "") {
    const std::string data = order(setting).data;
    return data.ends_with(unit) &&
           to_number(data.substr(0, data.size() - unit.size())) == to_number(number_text(value));
  }

  void restore_rate() {
    if (!has("RAT", least_ul_per_min_, "UM")) order("RAT" + number_text(least_ul_per_min_) + "UM");
  }

  // While it stood, anything may have been changed at its keypad.
  void start(char wanted) {
    if (!has("DIA", settings_.syringe_mm)) {
      order("DIA" + number_text(settings_.syringe_mm));
      clear_count();
      uncounted_.include(last_reach_ul_);
    }
    switch_restart_off();
    restore_rate();
    give_way_to_a_stop();
    const std::string direction = wanted == 'I' ? "INF" : "WDR";
    if (order("DIR").data != direction) order("DIR" + direction);
    give_way_to_a_stop();
    renewed_s_ = dialogue_.now_s();
    motion_ = wanted;
    ul_per_min_ = least_ul_per_min_;
    note_motion(order("RUN"));
    // The units cannot be changed while it runs.
    if (!has("RAT", least_ul_per_min_, "UM")) dialogue_.fail("its rate was changed at its keypad");
  }

  void turn(char wanted) {
    if (std::exchange(motion_, wanted) != wanted)
      note_motion(order(wanted == 'I' ? "DIRINF" : "DIRWDR"));
  }

  void change_rate(double ul_per_min) {
    give_way_to_a_stop();
    const std::string text = number_text(ul_per_min);
    ul_per_min_ = *to_number(text);
    note_motion(order("RAT" + text));
  }

  void note_motion(const Reply& reply) {
    const double now_s = dialogue_.now_s();
    const double heard_s = std::min(reply.sent_s + exchange_s() / 2, now_s);
    odometer_.set_rate(heard_s, (motion_ == 'I' ? 1 : -1) * ul_per_min_ / 60, heard_s + coast_s());
  }

  // The first STP pauses the pump, and the second resets it. An alarm takes the place of one.
  void press_stop() {
    constexpr int kMostPresses = 4;
    for (int press = 0; press < kMostPresses; ++press) {
      const Reply reply = exchange("STP");
      if (reply.status != 'S' && reply.status != 'P') continue;
      odometer_.set_rate(std::min(reply.sent_s + exchange_s() / 2, dialogue_.now_s()), 0);
      if (reply.status != 'S') continue;
      motion_ = 0;
      return;
    }
    dialogue_.fail("it does not stop; switch it off");
  }

  void halt() {
    in_doubt_ = true;
    press_stop();
    count_travel();
    restore_rate();
    // The pump's counters have four digits.
    constexpr double kFullUl = 100;
    if (counted_ && std::max((*counted_)[0], (*counted_)[1]) > kFullUl) clear_count();
    in_doubt_ = false;
  }

  void clear_count() {
    counted_.reset();
    for (const char* command : {"CLDINF", "CLDWDR"}) exchange(command);
    count_travel();
  }

  // Brings the odometer into line with the pump's own count, as in "I1.234W0.567UL". Gives the
  // part of the difference that the timing of commands cannot explain.
  double count_travel(bool was_away = false) {
    if (was_away) dialogue_.wait_out_late_replies();
    Reply reply = exchange("DIS");
    // The watchdog also runs out on a pump at rest, as while this computer sleeps, and harms
    // nothing.
    // A reply without data is a late one to another command.
    if ((motion_ == 0 && reply.data == "?T") || reply.data.empty()) reply = exchange("DIS");
    if (was_away && reply.data.empty()) dialogue_.lose("it does not give its count");
    if (reply.data != "?") check(reply, "DIS");
    const double since_s = dialogue_.now_s() - std::exchange(counted_s_, dialogue_.now_s());
    const std::size_t middle = reply.data.find('W');
    const bool counts =
        reply.data.starts_with('I') && reply.data.ends_with('L') && middle != std::string::npos;
    const std::optional<double> infused =
        counts ? to_number(reply.data.substr(1, middle - 1)) : std::nullopt;
    const std::optional<double> withdrawn =
        counts ? to_number(reply.data.substr(middle + 1, reply.data.size() - middle - 3))
               : std::nullopt;
    double miss_ul = 0;
    if (infused && withdrawn) {
      const double unit_ul = reply.data.ends_with("ML") ? 1000 : 1;
      const std::array<double, 2> now_ul = {unit_ul * *infused, unit_ul * *withdrawn};
      // The counts start again at 9999, and when tensio clears them. Any other time it is a power
      // cut, whose alarm may have been lost, and which may have come at any time since the last
      // count.
      constexpr double kAboutToWrap = 9000;
      const bool start_again =
          !counted_ || now_ul[0] < (*counted_)[0] || now_ul[1] < (*counted_)[1];
      const bool were_lost = counted_ && std::max((*counted_)[0], (*counted_)[1]) < kAboutToWrap &&
                             (start_again || (missed_a_reply_ && now_ul[0] + now_ul[1] == 0));
      if (were_lost) {
        doubt_ul_ += uncounted_.doubt_ul();
        odometer_ = {uncounted_.middle_ul()};
      }
      if (start_again || were_lost) zero_ul_ = odometer_.at(reply.sent_s) - (now_ul[0] - now_ul[1]);
      counted_ = now_ul;
      const double digit_ul =
          unit_ul * std::pow(10, std::floor(std::log10(std::max({*infused, *withdrawn, 1.0}))) - 3);
      const double reported_ul = zero_ul_ + now_ul[0] - now_ul[1];
      const auto [least_ul, most_ul] = std::minmax({odometer_.at(reply.sent_s), travel_ul()});
      miss_ul = reported_ul - std::clamp(reported_ul, least_ul - digit_ul, most_ul + digit_ul);
      odometer_.travel_ul += miss_ul;
      missed_a_reply_ = false;
      uncounted_ = PlungerRange(odometer_.at(reply.sent_s));
      if (motion_ != 0) uncounted_.include(last_reach_ul_);
    }
    check_motion(reply);
    const double leeway_ul =
        std::abs(odometer_.rate_ul_per_s) * since_s + 1e-3 * settings_.bore_mm2();
    return miss_ul - std::clamp(miss_ul, -leeway_ul, leeway_ul);
  }

  void release() {
    try {
      press_stop();
      dialogue_.ask(ne1000_packet(fmt::format("{}SAF0", settings_.address)), kReplyS,
                    take_ne1000_payload);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the last stop was reported
    }
  }

  Reply order(const std::string& command) {
    Reply reply = exchange(command);
    // A key may be why it refuses.
    if (reply.status != 'A' && reply.data != "?OOR") check_motion(reply);
    check(reply, command);
    return reply;
  }

  void check_motion(const Reply& reply) const {
    if (motion_ != 0 && reply.status != motion_)
      dialogue_.fail("it was stopped or turned round at its keypad");
    if (motion_ == 0 && reply.status != 'S' && reply.status != 'P')
      dialogue_.fail("it was started at its keypad");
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
    const std::string cause = causes.contains(reply.data) ? causes.at(reply.data) : reply.data;
    dialogue_.fail(reply.status == 'A' ? "alarm: " + cause
                                       : fmt::format("{} '{}'", cause, command));
  }

  // Each command may be sent twice without harm.
  Reply exchange(const std::string& command) {
    const std::string address = fmt::format("{:02}", settings_.address);
    const auto take = [&](std::string& received) {
      std::optional<std::string> payload;
      while ((payload = take_ne1000_payload(received)) &&
             !(payload->size() > 2 && payload->starts_with(address))) {
      }
      return payload;
    };
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      const double sent_s = dialogue_.now_s();
      if (motion_ != 0 && command != "STP" && sent_s > renewed_s_ + lease_s())
        dialogue_.fail("its rate was not renewed in time; the line or this computer is too slow");
      // An alarm that came unasked is given again in the next reply.
      const std::optional<std::string> payload =
          dialogue_.ask(ne1000_packet(fmt::format("{}{}", settings_.address, command)),
                        kReplyS + 2 * exchange_s(), take);
      // If the alarm came just now, the real reply is still on its way.
      if (payload && (*payload)[2] == 'A') dialogue_.listen(kReplyS / 4, take);
      if (payload && payload->ends_with("A?R")) {
        missed_a_reply_ = true;
        if (dialogue_.is_in_touch()) dialogue_.lose("alarm: its power was interrupted");
      }
      if (payload && !payload->ends_with("?COM")) {
        reply_time_.add(dialogue_.now_s() - sent_s);
        return {(*payload)[2], payload->substr(3), sent_s};
      }
      missed_a_reply_ = true;
    }
    dialogue_.lose(
        fmt::format("it does not answer; check its power, cable, baud rate ({}) and address ({})",
                    settings_.baud, settings_.address));
  }

  Dialogue dialogue_;
  PumpSettings settings_;
  double least_ul_per_min_ = 0;
  bool had_restart_on_ = false;
  ReplyTime reply_time_;

  char motion_ = 0;  // the status that it should report: 'I', 'W', or 0 for at rest
  double ul_per_min_ = 0;
  double renewed_s_ = 0;
  bool in_doubt_ = false;        // after an error, until it has been halted
  bool missed_a_reply_ = false;  // since the last count, or the pump has lost its power

  Odometer odometer_;
  std::optional<std::array<double, 2>> counted_;  // infused and withdrawn, in µL
  double zero_ul_ = 0;                            // the travel at which those were equal
  double counted_s_ = 0;
  double last_reach_ul_ = 0;  // where the last rate would end if nothing followed it
  PlungerRange uncounted_;    // where the plunger may have gone since the last count
  double doubt_ul_ = 0;
};

}  // namespace

std::unique_ptr<Pump> open_ne1000(Dialogue dialogue, const PumpSettings& settings) {
  return std::make_unique<Ne1000>(std::move(dialogue), settings);
}

}  // namespace tensio
