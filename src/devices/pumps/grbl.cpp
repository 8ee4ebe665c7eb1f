// One axis of a board that runs GRBL 1.1. It is sent short jogs, and never has more than a moment
// of them in its queue, so that is all that moves after a crash.
#include <deque>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "devices/pumps/registry.h"

namespace tensio {
namespace {

class Grbl : public Pump {
 public:
  Grbl(Dialogue dialogue, PumpSettings settings)
      : dialogue_(std::move(dialogue)),
        settings_(std::move(settings)),
        axis_(settings_.axis.back() - 'X'),
        ul_per_mm_((settings_.axis.front() == '-' ? -1 : 1) * settings_.bore_mm2()) {
    dialogue_.keep_in_touch([this] { greet(); });
    anchor_at(read_status().position_mm);
  }
  Grbl(const Grbl&) = delete;
  Grbl& operator=(const Grbl&) = delete;

  ~Grbl() override {
    try {
      if (dialogue_.is_in_touch()) standstill();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the last stop was reported
    }
  }

  void set_rate(double rate_ul_per_s) override {
    if (in_doubt_) return stop();
    in_doubt_ = true;
    if (dialogue_.now_s() > status_s_ + kStatusEveryS) follow(read_status());
    const double now_s = dialogue_.now_s();
    const double jog_s = now_s + kQueueS - std::max(queued_until_s_, now_s);
    if (jog_s >= kShortestJogS) {
      queued_until_s_ = now_s + kQueueS;
      travel_ul_ += rate_ul_per_s * jog_s;
      owed_mm_ += rate_ul_per_s * jog_s / ul_per_mm_;
      jog(jog_s);
    }
    is_moving_ = true;
    in_doubt_ = false;
  }

  void stop() override {
    const bool was_at_rest = !is_moving_ && !in_doubt_;
    in_doubt_ = true;
    dialogue_.keep_in_touch([this] { greet(); });
    if (was_at_rest) {
      follow(read_status());
    } else {
      const Status status = standstill();
      // A reset puts its position to 0, and the plunger may then be anywhere on the path.
      const auto [least_mm, most_mm] = std::ranges::minmax(path_mm_);
      const bool is_lost = status.position_mm == 0 || !is_on_the_path(status.position_mm);
      if (is_lost) doubt_ul_ += std::abs(ul_per_mm_) * ((most_mm - least_mm) / 2 + digit_mm());
      travel_ul_ += ul_per_mm_ * ((is_lost ? (least_mm + most_mm) / 2 : status.position_mm) -
                                  path_mm_.back() - owed_mm_);
      anchor_at(status.position_mm);
    }
    in_doubt_ = is_moving_ = false;
  }

  // The travel includes the moves in the controller's queue.
  [[nodiscard]] double travel_ul() const override { return travel_ul_; }
  [[nodiscard]] double doubt_ul() const override {
    return doubt_ul_ + std::abs(ul_per_mm_) * digit_mm();
  }
  [[nodiscard]] bool is_in_touch() const override { return dialogue_.is_in_touch(); }
  [[nodiscard]] double coast_s() const override { return kQueueS; }
  [[nodiscard]] PumpAbilities abilities() const override {
    return {.tick_s = reply_time_.seconds()};
  }

  [[nodiscard]] std::vector<Diagnostic> remarks() const override {
    if (idle_delay_ms_ == kHoldsForEver) return {};
    return {{Notice::kMotorNotHeld, dialogue_.name(), idle_delay_ms_}};
  }

 private:
  static constexpr double kStartS = 4;
  static constexpr double kReplyS = 0.4;
  static constexpr double kQueueS = 0.16;
  static constexpr double kMostLagS = 0.5;
  static constexpr double kShortestJogS = 0.015;
  static constexpr double kStatusEveryS = 0.2;
  static constexpr std::size_t kPlannerBlocks = 18;
  static constexpr double kPathToleranceMm = 0.02;
  static constexpr double kReportDigitMm = 0.003;  // in inches it has four decimals
  static constexpr double kHoldsForEver = 255;     // as the setting $1

  struct Status {
    std::string state;
    double position_mm = 0;
  };

  // The last digit of the positions that the controller reports.
  [[nodiscard]] double digit_mm() const { return mm_per_unit_ == 1 ? 0.001 : kReportDigitMm; }

  void greet() {
    // Opening the port resets an Arduino, which is then deaf for a while.
    const double deadline_s = dialogue_.now_s() + (dialogue_.may_be_another() ? kStartS : 0);
    while (dialogue_.now_s() < deadline_s && !ask_status()) {
    }
    // A board that is at work of its own is not the one that tensio left.
    const bool is_known = steps_per_mm_ > 0;
    Status status = is_known && dialogue_.may_be_another() ? read_status() : Status{"Idle"};
    if (status.state == "Idle" || (status.state == "Jog" && is_moving_)) status = standstill();
    if (status.state != "Idle")
      dialogue_.fail(
          fmt::format("it is in the state {}; if it asks to be homed, set $22=0", status.state));
    read_settings();
  }

  // The version comes as in "[VER:1.1h.20190825:]", where its owner may have put a name after the
  // last colon. It is empty if the board refuses the question, and nothing if it is silent.
  std::optional<std::string> read_version() {
    const ReplyTaker take = line_that_starts({"[VER:", "ok", "error"});
    std::optional<std::string> line = dialogue_.ask("$I\n", kReplyS, take);
    if (!line) return std::nullopt;
    if (!line->starts_with('[')) return "";
    dialogue_.listen(kReplyS, take);
    return line;
  }

  void read_settings() {
    std::map<int, double> values;
    std::optional<std::string> line = dialogue_.ask("$$\n", kStartS, up_to('\n'));
    constexpr int kMostLines = 500;
    for (int count = 0; line && line != "ok" && count < kMostLines; ++count) {
      const std::vector<std::string_view> sides = split(*line, '=');
      if (sides.size() == 2 && sides[0].starts_with('$')) {
        values[static_cast<int>(std::clamp(to_number(sides[0].substr(1)).value_or(-1), -1.0,
                                           1e4))] = to_number(split(sides[1], ' ')[0]).value_or(0);
      }
      line = dialogue_.listen(kReplyS, up_to('\n'));
    }
    if (!(values[100 + axis_] > 0)) dialogue_.fail("it does not list its steps per millimetre");
    dialogue_.recognise([&] {
      const std::optional<std::string> version = read_version();
      return version ? fmt::format("{}{:g} steps/mm", *version, values[100 + axis_]) : "";
    });
    mm_per_unit_ = values[13] != 0 ? 25.4 : 1;
    steps_per_mm_ = values[100 + axis_];
    idle_delay_ms_ = values.contains(1) ? values[1] : kHoldsForEver;
    if (values[110 + axis_] / 60 * settings_.bore_mm2() < settings_.most_rate_ul_per_s) {
      dialogue_.fail(fmt::format(
          "with ${}={:g} it cannot give {:g} µL/s from this syringe; lower --max-rate-ul-s",
          110 + axis_, values[110 + axis_], settings_.most_rate_ul_per_s));
    }
  }

  // A jog is never sent twice, since the first may have been heard.
  void jog(double seconds) {
    const double steps = std::trunc(owed_mm_ * steps_per_mm_);
    if (steps == 0) return;
    const double distance_mm = std::round(1e5 * steps / steps_per_mm_) / 1e5;
    owed_mm_ -= distance_mm;
    path_mm_.push_back(path_mm_.back() + distance_mm);
    due_.push_back({queued_until_s_, path_mm_.back()});
    if (path_mm_.size() > kPlannerBlocks) path_mm_.pop_front();
    const double mm_per_min = 60 * std::min(std::abs(distance_mm) / seconds,
                                            settings_.most_rate_ul_per_s / settings_.bore_mm2());
    const std::optional<std::string> reply =
        dialogue_.ask(fmt::format("$J=G91 G21 {}{:.5f} F{:.3f}\n", settings_.axis.back(),
                                  distance_mm, std::max(mm_per_min, 1e-3)),
                      kReplyS, line_that_starts({"ok", "error", "ALARM", "Grbl"}));
    if (!reply)
      dialogue_.fail(
          "it does not take its moves; check its cable, and that its acceleration is not too low");
    if (reply != "ok") dialogue_.fail(fmt::format("it answers a move with '{}'", *reply));
  }

  void follow(const Status& status) {
    if (status.state != "Idle" && !(is_moving_ && status.state == "Jog"))
      dialogue_.fail(fmt::format("it is in the state {}", status.state));
    if (!is_on_the_path(status.position_mm))
      dialogue_.fail("its position jumped, as after a reset");
    if (status.state == "Jog") check_pace(status.position_mm);
    if (status.state == "Idle" && dialogue_.now_s() > queued_until_s_ - kQueueS + kShortestJogS) {
      if (std::abs(status.position_mm - path_mm_.back()) > kReportDigitMm + 2 / steps_per_mm_)
        dialogue_.fail("it stopped short, as when its hold button is pressed");
      path_mm_ = {path_mm_.back()};
      due_ = {{0, path_mm_.back()}};
    }
  }

  // A queue that grows would go on after a crash, and be cut short by a stop.
  void check_pace(double position_mm) {
    while (due_.size() > 1 && due_[1][0] < dialogue_.now_s() - kMostLagS) due_.pop_front();
    const auto [least, most] =
        std::ranges::minmax(due_, {}, [](const auto& end) { return end[1]; });
    if (position_mm < least[1] - kReportDigitMm || position_mm > most[1] + kReportDigitMm)
      dialogue_.fail("it falls behind its moves; raise its acceleration, or lower --max-rate-ul-s");
  }

  [[nodiscard]] bool is_on_the_path(double position_mm) const {
    const auto [least_mm, most_mm] = std::ranges::minmax(path_mm_);
    return position_mm > least_mm - kPathToleranceMm && position_mm < most_mm + kPathToleranceMm;
  }

  void anchor_at(double position_mm) {
    path_mm_ = {position_mm};
    due_ = {{0, position_mm}};
    owed_mm_ = queued_until_s_ = 0;
  }

  // Cancels its jogs, and waits while it slows down.
  Status standstill() {
    constexpr double kLongestS = 2;
    constexpr double kPollS = 0.02;
    const double deadline_s = dialogue_.now_s() + kLongestS;
    do {
      dialogue_.tell("\x85");
      Status status = read_status();
      // A cancel that meets the end of a jog leaves it idle but suspended, and this ends that.
      if (status.state == "Idle") dialogue_.tell("~");
      if (status.state != "Jog" && status.state != "Run" && status.state != "Home") return status;
      dialogue_.sleep_until(dialogue_.now_s() + kPollS);
    } while (dialogue_.now_s() < deadline_s);
    dialogue_.fail("it does not stop; switch it off");
  }

  static ReplyTaker line_that_starts(const std::vector<std::string_view>& starts) {
    return [starts](std::string& received) {
      std::optional<std::string> line;
      while ((line = up_to('\n')(received)) &&
             std::ranges::none_of(
                 starts, [&](std::string_view start) { return line->starts_with(start); })) {
      }
      return line;
    };
  }

  std::optional<std::string> ask_status() {
    return dialogue_.ask("?", kReplyS, line_that_starts({"<"}));
  }

  // A status reads as "<Jog|MPos:1.250,0.000,0.000|FS:12,0>". With WPos only the origin differs.
  Status read_status() {
    const double asked_s = dialogue_.now_s();
    std::optional<std::string> line = ask_status();
    reply_time_.add(dialogue_.now_s() - asked_s);
    if (!line) line = ask_status();
    if (!line)
      dialogue_.lose(fmt::format("it does not answer; check its power, cable and baud rate ({})",
                                 settings_.baud));
    const std::vector<std::string_view> fields =
        split(std::string_view(*line).substr(1, line->size() - 2), '|');
    constexpr std::size_t kLabelBytes = 5;
    const std::vector<std::string_view> axes = split(
        fields.size() > 1 && fields[1].find("Pos:") == 1 ? fields[1].substr(kLabelBytes) : "", ',');
    const std::optional<double> position =
        axis_ < std::ssize(axes) ? to_number(axes[axis_]) : std::nullopt;
    if (!position) dialogue_.fail(fmt::format("'{}' is not a status of GRBL 1.1", *line));
    status_s_ = dialogue_.now_s();
    return {std::string(fields[0]), mm_per_unit_ * *position};
  }

  Dialogue dialogue_;
  PumpSettings settings_;
  int axis_;
  double ul_per_mm_;  // with its sign
  double steps_per_mm_ = 0;
  double mm_per_unit_ = 1;
  double idle_delay_ms_ = kHoldsForEver;  // after which the board lets its motor go
  ReplyTime reply_time_;

  std::deque<double> path_mm_;  // the ends of all jogs that may be under way
  std::deque<std::array<double, 2>>
      due_;             // the latest of those, each after when it should be reached
  double owed_mm_ = 0;  // less than a step, and not sent yet
  double travel_ul_ = 0;
  double doubt_ul_ = 0;
  double queued_until_s_ = 0;
  double status_s_ = 0;
  bool is_moving_ = false;
  bool in_doubt_ = false;  // after an error, until it has been stopped
};

}  // namespace

std::unique_ptr<Pump> open_grbl(Dialogue dialogue, const PumpSettings& settings) {
  return std::make_unique<Grbl>(std::move(dialogue), settings);
}

}  // namespace tensio
