// Harvard's Pump 11 Elite and PHD Ultra, and KD Scientific's Legato. They have no watchdog, so each
// motion gets a target volume that is a second ahead, and is renewed. The pump stops there by
// itself.
#include <map>
#include <utility>

#include <fmt/core.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/text.h"
#include "devices/pumps/registry.h"

namespace tensio {
namespace {

// As in "1.26 nl/min"; NaN for anything else.
double ul_per_s_in(std::string_view text) {
  static const std::map<char, double> volumes = {{'m', 1e3}, {'u', 1}, {'n', 1e-3}, {'p', 1e-6}};
  static const std::map<char, double> times = {{'h', 3600}, {'m', 60}, {'s', 1}};
  const std::vector<std::string_view> words = split(trimmed(text), ' ');
  const std::vector<std::string_view> units = split(words.back(), '/');
  if (units.size() != 2 || units[0].empty() || units[1].empty() || !volumes.contains(units[0][0]) ||
      !times.contains(units[1][0]))
    return NAN;
  return to_number(words[0]).value_or(NAN) * volumes.at(units[0][0]) / times.at(units[1][0]);
}

class Harvard : public Pump {
 public:
  Harvard(Dialogue dialogue, PumpSettings settings)
      : dialogue_(std::move(dialogue)), settings_(std::move(settings)) {
    // With this every reply ends in XON, and none comes unasked.
    exchange("poll on");
    order("stop");
    order("echo off");
    // Otherwise each rate would be written to its memory. The word depends on the firmware.
    if (!exchange("nvram none").error.empty()) order("nvram off");
    order("cttime");
    set_diameter();
    const std::string range = order("irate lim").text;
    const std::size_t middle = std::min(range.find(" to "), range.size());
    least_ul_per_s_ = kLeastRateMargin * ul_per_s_in(range.substr(0, middle));
    const double most_ul_per_s = ul_per_s_in(range.substr(std::min(middle + 4, range.size())));
    if (std::isnan(least_ul_per_s_ + most_ul_per_s))
      dialogue_.fail(fmt::format("'{}' is not a range of rates", range));
    if (most_ul_per_s < settings_.most_rate_ul_per_s)
      dialogue_.fail(
          fmt::format("it cannot give {:g} µL/s from this syringe; lower --max-rate-ul-s",
                      settings_.most_rate_ul_per_s));
    park();
  }
  Harvard(const Harvard&) = delete;
  Harvard& operator=(const Harvard&) = delete;

  ~Harvard() override {
    try {
      for (const char* command : {"stop", "ctvolume"}) order(command);
      dialogue_.ask(framed("poll off"), kReplyS / 4, up_to(kEndOfReply));
    } catch (const UserError& error) {
      log_line(fmt::format("{}; it stops by itself within {:g} s", error.what(), kLeadS));
    }
  }

  void set_rate(double rate_ul_per_s) override {
    const double speed_ul_per_s = std::max(std::abs(rate_ul_per_s), least_ul_per_s_);
    const int wanted = rate_ul_per_s > 0 ? 1 : rate_ul_per_s < 0 ? -1 : heading_;
    if (in_doubt_ || wanted == 0) return stop();
    // The doser chose the rate for where the plunger is now, so the target may be no further on.
    const double goal_ul = travel_ul() + wanted * std::max(kLeadS * speed_ul_per_s, kLeastLeadUl);
    in_doubt_ = true;
    if (wanted != heading_) {
      start(wanted, speed_ul_per_s, goal_ul);
    } else {
      go_on(speed_ul_per_s, goal_ul);
    }
    in_doubt_ = false;
  }

  void stop() override {
    const bool was_at_rest = heading_ == 0 && !in_doubt_;
    in_doubt_ = true;
    if (was_at_rest) {
      const double before_ul = travel_ul();
      if (read_status() != 0 || travel_ul() != before_ul)
        dialogue_.fail("it was started at its screen");
    } else {
      halt();
      park();
    }
    in_doubt_ = false;
  }

  [[nodiscard]] double travel_ul() const override {
    const double travel_ul = odometer_.at(dialogue_.now_s());
    return heading_ * (travel_ul - goal_ul_) > 0 ? goal_ul_ : travel_ul;
  }
  [[nodiscard]] double coast_s() const override { return kLeadS; }

 private:
  static constexpr char kEndOfReply = '\x11';
  static constexpr double kReplyS = 0.4;
  static constexpr int kAttempts = 2;
  static constexpr double kLeadS = 1;
  static constexpr double kRenewalShare = 0.7;
  static constexpr double kLeastLeadUl = 0.002;
  static constexpr double kTargetDigitUl = 1e-4;
  static constexpr double kLeastRateMargin = 1.01;  // it gives its range rounded
  static constexpr double kStatusEveryS = 0.2;

  struct Reply {
    std::string text;
    std::string error;
    std::string prompt;
    double sent_s = 0;
  };

  void set_diameter() { order(fmt::format("diameter {:.4f}", settings_.syringe_mm)); }

  // So that its own Run key moves next to nothing.
  void park() {
    clear_count();
    order(fmt::format("tvolume {:.4f} u", kLeastLeadUl));
  }

  void clear_count() {
    order("cvolume");
    zero_ul_ = travel_ul();
    counted_ul_ = {};
  }

  void halt() {
    order("stop");
    odometer_ = {travel_ul()};
    heading_ = 0;
    if (read_status() != 0) dialogue_.fail("it does not stop; switch it off");
  }

  void start(int wanted, double speed_ul_per_s, double goal_ul) {
    if (heading_ != 0) {
      halt();
    } else {
      // While it stood, anything may have been changed at its screen.
      if (read_status() != 0) dialogue_.fail("it was started at its screen");
      const std::optional<double> diameter_mm = to_number(split(order("diameter").text, ' ')[0]);
      if (!(std::abs(diameter_mm.value_or(0) - settings_.syringe_mm) < 1e-3)) set_diameter();
    }
    clear_count();
    heading_ = wanted;
    goal_ul_ = goal_ul;
    aim_at(goal_ul);
    change_rate(speed_ul_per_s);
    run(speed_ul_per_s);
  }

  void go_on(double speed_ul_per_s, double goal_ul) {
    const Reply reply = change_rate(speed_ul_per_s);
    if (!is_running(reply))
      return resume(speed_ul_per_s, goal_ul, reply.prompt == "T*" ? kLeastLeadUl : kTargetDigitUl);
    odometer_ = {travel_ul(), heading_ * speed_ul_per_s, dialogue_.now_s(), INFINITY};
    const double travel_now_ul = travel_ul();
    if (heading_ * (goal_ul_ - travel_now_ul) <
            kRenewalShare * heading_ * (goal_ul - travel_now_ul) &&
        !is_running(aim_at(goal_ul)))
      return resume(speed_ul_per_s, goal_ul, kLeastLeadUl);
    if (dialogue_.now_s() > status_s_ + kStatusEveryS) read_status();
  }

  // Having come to its target is no fault, since that was tensio's own.
  void resume(double speed_ul_per_s, double goal_ul, double leeway_ul) {
    const double reached_ul = standing_goal_ul_;
    if (read_status() != 0 || heading_ * (reached_ul - travel_ul()) > leeway_ul)
      dialogue_.fail("it was stopped or turned round at its screen");
    start(std::exchange(heading_, 0), speed_ul_per_s, goal_ul);
  }

  bool is_running(const Reply& reply) {
    if (reply.prompt != (heading_ > 0 ? ">" : "<")) return false;
    standing_goal_ul_ = goal_ul_;
    return true;
  }

  void run(double speed_ul_per_s) {
    standing_goal_ul_ = goal_ul_;
    odometer_ = {travel_ul(), heading_ * speed_ul_per_s, dialogue_.now_s(), INFINITY};
    order(heading_ > 0 ? "irun" : "wrun");
  }

  Reply aim_at(double goal_ul) {
    odometer_ = {travel_ul(), odometer_.rate_ul_per_s, dialogue_.now_s(), INFINITY};
    goal_ul_ = goal_ul;
    return order(
        fmt::format("tvolume {:.4f} u", std::max(heading_ * (goal_ul - zero_ul_), kLeastLeadUl)));
  }

  Reply change_rate(double speed_ul_per_s) {
    const bool is_small = speed_ul_per_s < 0.01;
    return order(fmt::format("{}rate {:.4f} {}/m", heading_ > 0 ? 'i' : 'w',
                             (is_small ? 6e4 : 60) * speed_ul_per_s, is_small ? 'n' : 'u'));
  }

  // Takes the travel from the pump's own count, and gives the direction in which its motor runs.
  // The reply is a rate, a time, the femtolitres in the present direction, and flags.
  int read_status() {
    const Reply reply = order("status");
    const std::vector<std::string_view> words = split(reply.text, ' ');
    if (words.size() != 4 || !to_number(words[2]) || words[3].size() < 3)
      dialogue_.fail(fmt::format("'{}' is not a status", reply.text));
    const std::string_view flags = words[3];
    const int side = flags[0] == 'w' || flags[0] == 'W' ? 1 : 0;
    const int motion = flags[0] == 'I' ? 1 : flags[0] == 'W' ? -1 : 0;
    const double volume_ul = 1e-9 * *to_number(words[2]);
    if (volume_ul < counted_ul_[side] - kLeastLeadUl) {
      zero_ul_ += (1 - 2 * side) * counted_ul_[side];
      counted_ul_[side] = 0;
      dialogue_.fail("its count was cleared at its screen");
    }
    counted_ul_[side] = volume_ul;
    status_s_ = dialogue_.now_s();
    odometer_ = {zero_ul_ + counted_ul_[0] - counted_ul_[1],
                 motion != 0 ? odometer_.rate_ul_per_s : 0, reply.sent_s, INFINITY};
    if (heading_ != 0 && flags[1] != '.') dialogue_.fail("it has reached a limit switch");
    return motion;
  }

  Reply order(const std::string& command) {
    Reply reply = exchange(command);
    if (!reply.error.empty()) {
      dialogue_.fail(fmt::format("it refuses '{}' ({}); it has to show its Quick Start screen",
                                 command, reply.error));
    }
    if (heading_ != 0 && command != "stop" && reply.prompt == "*" && odometer_.rate_ul_per_s != 0)
      dialogue_.fail("its motor has stalled");
    return reply;
  }

  // The @ keeps it from redrawing its screen, which is slow.
  [[nodiscard]] std::string framed(const std::string& command) const {
    return (settings_.address > 0 ? std::to_string(settings_.address) : "@") + command + '\r';
  }

  // Each command may be sent twice without harm.
  Reply exchange(const std::string& command) {
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      Reply reply{.sent_s = dialogue_.now_s()};
      const std::optional<std::string> whole =
          dialogue_.ask(framed(command), kReplyS, up_to(kEndOfReply));
      if (!whole) continue;
      std::vector<std::string_view> lines = split(*whole, '\n');
      const auto without_address = [&](std::string_view line, const char* then) {
        const std::string prefix = fmt::format("{:02}{}", settings_.address, then);
        return std::string(trimmed(line.substr(line.starts_with(prefix) ? prefix.size() : 0)));
      };
      reply.prompt = without_address(lines.back(), "");
      lines.pop_back();
      if (!lines.empty()) reply.text = without_address(lines.back(), ":");
      if (whole->find(" error:") != std::string::npos) reply.error = reply.text;
      return reply;
    }
    dialogue_.fail(
        fmt::format("it does not answer; check its power, cable, baud rate ({}) and address ({})",
                    settings_.baud, settings_.address));
  }

  Dialogue dialogue_;
  PumpSettings settings_;
  double least_ul_per_s_ = 0;

  int heading_ = 0;              // 1 to infuse, -1 to withdraw, 0 at rest
  double goal_ul_ = 0;           // the travel at which it has been told to stop
  double standing_goal_ul_ = 0;  // the last of those with which it was seen to run
  bool in_doubt_ = false;        // after an error, until it has been halted

  Odometer odometer_;
  std::array<double, 2> counted_ul_{};  // infused and withdrawn
  double zero_ul_ = 0;                  // the travel at which those were cleared
  double status_s_ = 0;
};

}  // namespace

std::unique_ptr<Pump> open_harvard(Dialogue dialogue, const PumpSettings& settings) {
  return std::make_unique<Harvard>(std::move(dialogue), settings);
}

}  // namespace tensio
