// Harvard's Pump 11 Elite and PHD Ultra, and KD Scientific's Legato. They have no watchdog, so each
// motion gets a target volume that is at most a second ahead, at which the pump stops by itself.
// The target is pushed on as the plunger nears it, and pulled back before the rate falls.
#include <utility>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "devices/pumps/harvard_line.h"
#include "devices/pumps/registry.h"

namespace tensio {
namespace {

class Harvard : public Pump {
 public:
  Harvard(Dialogue dialogue, PumpSettings settings)
      : settings_(std::move(settings)), line_(std::move(dialogue), settings_) {
    line_.dialogue.keep_in_touch([this] { greet(); });
  }
  Harvard(const Harvard&) = delete;
  Harvard& operator=(const Harvard&) = delete;

  ~Harvard() override {
    try {
      if (!line_.dialogue.is_in_touch()) return;
      for (const char* command : {"stop", "ctvolume"}) line_.order(command);
      line_.tell("poll off");
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the last stop was reported
    }
  }

  void set_rate(double rate_ul_per_s) override {
    const bool is_possible =
        std::abs(rate_ul_per_s) >= slowest_ul_per_s_ / 2 && (rate_ul_per_s > 0 || withdraws_);
    const bool falls_sharply =
        rate_ul_per_s * heading_ > 0 && std::abs(rate_ul_per_s) < kSharpestFall * speed_ul_per_s_;
    if (in_doubt_ || !is_possible || falls_sharply) return stop();
    const double speed_ul_per_s = std::max(std::abs(rate_ul_per_s), slowest_ul_per_s_);
    const int wanted = rate_ul_per_s > 0 ? 1 : -1;
    // The doser chose the rate for where the plunger is now, so the target may be no further on.
    const Motion motion{wanted, speed_ul_per_s, travel_ul() + wanted * kLeadS * speed_ul_per_s};
    in_doubt_ = true;
    if (heading_ == 0) {
      check_screen();
      start(motion);
    } else if (wanted != heading_) {
      // Each direction has its own rate, so this one is set while the motor still runs.
      send_rate(motion);
      halt();
      start(motion, false);
    } else {
      go_on(motion);
    }
    in_doubt_ = false;
  }

  void stop() override {
    const bool was_at_rest = heading_ == 0 && !in_doubt_;
    in_doubt_ = true;
    if (!line_.dialogue.is_in_touch()) {
      line_.dialogue.keep_in_touch([this] { greet(); });
    } else if (was_at_rest) {
      check_rest();
    } else {
      halt();
      park();
    }
    in_doubt_ = false;
  }

  [[nodiscard]] double travel_ul() const override { return travel_at(now_s()); }
  [[nodiscard]] double doubt_ul() const override { return doubt_ul_ + kLeastLeadUl; }
  [[nodiscard]] bool is_in_touch() const override { return line_.dialogue.is_in_touch(); }
  [[nodiscard]] double coast_s() const override { return kLeadS; }

  // A tick is a target or a status, and then a rate. A turn adds the rest of that rate's time, a
  // stop, a status, a clearing of the count and a start. From rest, four commands come first.
  [[nodiscard]] PumpAbilities abilities() const override {
    const double rate_s = std::max(rate_time_.seconds(), kQuickestRateChangeS);
    const double other_s = other_time_.seconds();
    return {.tick_s = rate_s + other_s,
            .lag_s = heading_ != 0 ? other_s + acting_share_ * rate_time_.seconds()
                                   : (4 + acting_share_) * other_s + rate_time_.seconds(),
            .turn_s = 4 * other_s + (1 - acting_share_) * rate_time_.seconds(),
            .withdraws = withdraws_};
  }

 private:
  static constexpr double kLeadS = 1;
  static constexpr double kQuickestRateChangeS = 0.05;  // by the 11 Elite's manual, page 52

  // The time to the target is kept between the outer two of these, and set to the middle one. The
  // rest of the second is for the error of the plunger's place between two statuses.
  static constexpr double kNearestS = 0.5;
  static constexpr double kRenewedS = 0.75;
  static constexpr double kFurthestS = 0.88;

  // Below this share of the old rate, the motor would pass the new target before it has slowed.
  static constexpr double kSharpestFall = 0.15;

  static constexpr double kLeastLeadUl = 0.002;
  static constexpr double kLargestMicrostepMm = 0.0002;  // of all these models
  static constexpr double kLeastRateMargin = 1.01;       // the pump gives its range rounded
  static constexpr int kMostRecounts = 3;
  static constexpr double kStatusEveryS = 0.4;

  struct Motion {
    int heading;
    double speed_ul_per_s;
    double furthest_ul;
  };

  [[nodiscard]] double now_s() const { return line_.dialogue.now_s(); }
  [[nodiscard]] double microstep_ul() const { return kLargestMicrostepMm * settings_.bore_mm2(); }

  [[nodiscard]] double travel_at(double time_s) const {
    const double travel_ul = odometer_.at(time_s);
    return heading_ * (travel_ul - goal_ul_) > 0 ? goal_ul_ : travel_ul;
  }

  void greet() {
    if (!line_.dialogue.may_be_another()) line_.tell("stop");
    // With polling on, every reply ends in XON and none comes unasked. A power cut undoes it.
    line_.exchange("poll on");
    line_.dialogue.recognise([this] { return line_.identity(); });
    line_.order("stop");
    line_.order("echo off");
    if (is_set_up_) {
      may_have_lost_its_count_ = true;
      halt();
    }
    // With its memory on, the pump would write each rate there. The word for off depends on the
    // firmware.
    if (!line_.exchange("nvram none").error.empty()) line_.order("nvram off");
    withdraws_ = line_.load_quick_start();
    order("cttime");
    set_diameter();
    read_range();
    park();
    is_set_up_ = true;
  }

  void read_range() {
    const auto [least_ul_per_s, most_ul_per_s] = line_.rate_range();
    if (most_ul_per_s < settings_.most_rate_ul_per_s)
      line_.dialogue.fail(
          fmt::format("it cannot give {:g} µL/s from this syringe; lower --max-rate-ul-s",
                      settings_.most_rate_ul_per_s));
    // At a slower rate, even the nearest target would be more than a second away.
    slowest_ul_per_s_ = std::max(kLeastRateMargin * least_ul_per_s,
                                 std::min(kLeastLeadUl / kRenewedS, settings_.most_rate_ul_per_s));
    constexpr int kTimedRates = 3;
    for (int i = 0; i < kTimedRates; ++i) set_speed({1, slowest_ul_per_s_});
  }

  void set_diameter() { order(fmt::format("diameter {:.4f}", settings_.syringe_mm)); }

  // With this target, the pump's own Run key moves next to nothing.
  void park() {
    clear_count();
    order(fmt::format("tvolume {:.4f} u", kLeastLeadUl));
  }

  void clear_count() {
    // Replies do not say what they answer, and a wrong count would stay wrong once it is cleared.
    for (int look = 0; line_.dialogue.wait_out_late_replies(); ++look) {
      if (look == kMostRecounts) line_.dialogue.lose("too many of its replies are lost or late");
      read_status();
    }
    zero_ul_ = travel_ul();
    counted_ul_ = {};
    is_clearing_ = true;
    order("cvolume");
    is_clearing_ = false;
  }

  void halt() {
    const HarvardLine::Reply reply = order("stop");
    odometer_ = {travel_at(acted_s(reply))};
    heading_ = 0;
    if (read_status().heading != 0) line_.dialogue.fail("it does not stop; switch it off");
  }

  void check_rest() {
    const double before_ul = travel_ul();
    if (read_status().heading != 0 || travel_ul() != before_ul)
      line_.dialogue.fail("it was started at its screen");
  }

  // While the pump stood, anything may have been changed at its screen.
  void check_screen() {
    check_rest();
    const std::optional<double> diameter_mm = to_number(split(order("diameter").text, ' ')[0]);
    if (!(std::abs(diameter_mm.value_or(0) - settings_.syringe_mm) < 1e-3)) set_diameter();
  }

  void start(const Motion& motion, bool needs_its_rate = true) {
    give_way_to_a_stop();
    clear_count();
    goal_ul_ = zero_ul_;
    heading_ = motion.heading;
    aim_at(zero_ul_ + heading_ * kRenewedS * motion.speed_ul_per_s, motion);
    if (needs_its_rate) send_rate(motion);
    give_way_to_a_stop();
    nearest_goal_ul_ = goal_ul_;
    take_speed(motion, order(heading_ > 0 ? "irun" : "wrun"));
  }

  void go_on(const Motion& motion) {
    const double speed_ul_per_s = motion.speed_ul_per_s;
    const auto place_ul = [&](double after_s) { return travel_at(now_s() + after_s); };
    const auto left_ul = [&](double after_s) { return heading_ * (goal_ul_ - place_ul(after_s)); };
    const auto renew = [&](double after_s, double for_ul_per_s) {
      return is_running(aim_at(place_ul(after_s) + heading_ * kRenewedS * for_ul_per_s, motion));
    };
    const double lag_s = abilities().lag_s;
    const double slower_ul_per_s = std::min(speed_ul_per_s, speed_ul_per_s_);
    // The target has to be within a second at both rates, whichever command is heard last.
    const auto needs_a_target = [&] {
      return left_ul(lag_s) > kFurthestS * speed_ul_per_s ||
             left_ul(lag_s) < kNearestS * slower_ul_per_s;
    };
    // One command before each rate, where that is enough, keeps the ticks even.
    bool runs = true;
    if (!needs_a_target() || now_s() > status_s_ + kStatusEveryS)
      runs = read_status().heading == heading_;
    if (runs && needs_a_target()) runs = renew(lag_s, slower_ul_per_s);
    if (runs) {
      const HarvardLine::Reply reply = send_rate(motion);
      runs = is_running(reply);
      if (runs) take_speed(motion, reply);
    }
    if (runs && left_ul(0) < kNearestS / 2 * speed_ul_per_s) runs = renew(0, speed_ul_per_s);
    if (!runs) come_to_rest();
  }

  // Having come to its target is no fault, since that target was tensio's own. The next rate
  // starts the pump again.
  void come_to_rest() {
    const HarvardLine::Status status = read_status();
    const bool is_at_a_target =
        status.is_at_its_target || heading_ * (nearest_goal_ul_ - travel_ul()) < microstep_ul();
    if (status.heading != 0 || !is_at_a_target)
      line_.dialogue.fail("it was stopped or turned round at its screen");
    heading_ = 0;
    park();
  }

  bool is_running(const HarvardLine::Reply& reply) {
    if (reply.prompt != (heading_ > 0 ? ">" : "<")) return false;
    nearest_goal_ul_ = goal_ul_;
    return true;
  }

  void take_speed(const Motion& motion, const HarvardLine::Reply& reply) {
    speed_ul_per_s_ = motion.speed_ul_per_s;
    const double rate_ul_per_s = heading_ * speed_ul_per_s_;
    in_transit_ul_ += (rate_ul_per_s - odometer_.rate_ul_per_s) * reply.took_s;
    odometer_ = {travel_at(acted_s(reply)), rate_ul_per_s, acted_s(reply), INFINITY};
  }

  HarvardLine::Reply aim_at(double wanted_ul, const Motion& motion) {
    give_way_to_a_stop();
    const double volume_ul = std::max(
        std::min(heading_ * (wanted_ul - zero_ul_), heading_ * (motion.furthest_ul - zero_ul_)),
        kLeastLeadUl);
    odometer_ = {travel_ul(), odometer_.rate_ul_per_s, now_s(), INFINITY};
    goal_ul_ = zero_ul_ + heading_ * volume_ul;
    if (heading_ * (goal_ul_ - nearest_goal_ul_) < 0) nearest_goal_ul_ = goal_ul_;
    uncounted_.include(goal_ul_);
    return order(fmt::format("tvolume {:.4f} u", volume_ul));
  }

  HarvardLine::Reply send_rate(const Motion& motion) {
    line_.dialogue.sleep_until(rate_sent_s_ + kQuickestRateChangeS);
    give_way_to_a_stop();
    return set_speed(motion);
  }

  HarvardLine::Reply set_speed(const Motion& motion) {
    const bool is_small = motion.speed_ul_per_s < 0.01;
    rate_sent_s_ = now_s();
    return order(fmt::format("{}rate {:.4f} {}/m", motion.heading > 0 ? 'i' : 'w',
                             (is_small ? 6e4 : 60) * motion.speed_ul_per_s, is_small ? 'n' : 'u'),
                 &rate_time_);
  }

  [[nodiscard]] double acted_s(const HarvardLine::Reply& reply) const {
    return reply.sent_s + acting_share_ * reply.took_s;
  }

  // The manual does not say whether the pump acts early or late in the time that it takes to reply.
  // If it acts later than is thought, the odometer runs ahead by that share of what was in transit.
  void learn_when_it_acts(double ahead_ul, const HarvardLine::Reply& status) {
    constexpr double kLearningRate = 0.3;
    constexpr double kTellingMicrosteps = 3;
    const double transit_ul = in_transit_ul_ - odometer_.rate_ul_per_s * status.took_s;
    const double step = kLearningRate * ahead_ul * transit_ul /
                        (square(transit_ul) + square(kTellingMicrosteps * microstep_ul()));
    acting_share_ = std::clamp(acting_share_ + std::clamp(step, -0.2, 0.2), 0.0, 1.0);
  }

  // Takes the travel from the pump's own count, which is that of its present direction.
  HarvardLine::Status read_status() {
    const HarvardLine::Reply reply = order("status");
    const HarvardLine::Status status = line_.status_in(reply);
    double& counted_ul = counted_ul_[status.withdraws ? 1 : 0];
    const bool was_cleared = status.volume_ul < counted_ul - kLeastLeadUl;
    const bool was_away = std::exchange(may_have_lost_its_count_, false);
    if (std::exchange(is_clearing_, false)) {
      zero_ul_ -= (status.withdraws ? -1 : 1) * status.volume_ul;
    } else if (was_cleared || (was_away && status.volume_ul == 0)) {
      doubt_ul_ += uncounted_.doubt_ul();
      zero_ul_ = uncounted_.middle_ul();
      counted_ul_ = {};
    }
    counted_ul = status.volume_ul;
    status_s_ = now_s();
    const double reported_ul = zero_ul_ + counted_ul_[0] - counted_ul_[1];
    if (status.heading != 0) learn_when_it_acts(travel_at(acted_s(reply)) - reported_ul, reply);
    in_transit_ul_ = status.heading != 0 ? odometer_.rate_ul_per_s * reply.took_s : 0;
    odometer_ = {reported_ul, status.heading != 0 ? odometer_.rate_ul_per_s : 0, acted_s(reply),
                 INFINITY};
    uncounted_ = PlungerRange(odometer_.travel_ul);
    if (heading_ == 0) return status;
    uncounted_.include(goal_ul_);
    if (was_cleared) line_.dialogue.fail("its count was cleared at its screen");
    if (status.is_at_a_limit_switch) line_.dialogue.fail("it has reached a limit switch");
    return status;
  }

  HarvardLine::Reply order(const std::string& command, ReplyTime* time = nullptr) {
    HarvardLine::Reply reply = line_.order(command);
    (time != nullptr ? *time : other_time_).add(reply.took_s);
    if (heading_ != 0 && command != "stop" && reply.prompt == "*" && odometer_.rate_ul_per_s != 0)
      line_.dialogue.fail("its motor has stalled");
    return reply;
  }

  PumpSettings settings_;
  HarvardLine line_;
  bool is_set_up_ = false;
  bool withdraws_ = true;
  double slowest_ul_per_s_ = 0;
  ReplyTime rate_time_;
  ReplyTime other_time_;
  double rate_sent_s_ = -INFINITY;
  double acting_share_ = 0.5;  // of the time from a command to its reply
  double in_transit_ul_ = 0;   // each change of rate since the last status, times that time

  int heading_ = 0;  // 1 to infuse, -1 to withdraw, 0 at rest
  double speed_ul_per_s_ = 0;
  double goal_ul_ = 0;          // the travel at which the pump has been told to stop
  double nearest_goal_ul_ = 0;  // of all the goals since it was last seen to run
  bool in_doubt_ = false;       // after an error, until it has been halted

  Odometer odometer_;
  std::array<double, 2> counted_ul_{};  // infused and withdrawn
  double zero_ul_ = 0;                  // the travel at which the counts were cleared
  bool is_clearing_ = false;            // the counts, and no reply has said that this was heard
  double status_s_ = 0;
  PlungerRange uncounted_;  // where the plunger may have gone since the last status
  bool may_have_lost_its_count_ = false;
  double doubt_ul_ = 0;
};

}  // namespace

std::unique_ptr<Pump> open_harvard(Dialogue dialogue, const PumpSettings& settings) {
  return std::make_unique<Harvard>(std::move(dialogue), settings);
}

}  // namespace tensio
