#include "support/emulated_pumps.h"

#include <deque>
#include <utility>

#include <fmt/format.h>

#include "common/text.h"
#include "devices/pumps/ne1000_packets.h"

namespace tensio::test {
namespace {

class EmulatedNe1000 : public EmulatedPump {
 public:
  [[nodiscard]] double thinking_s(std::string_view /*request*/) const override { return 0.002; }

  std::string answer(std::string_view bytes) override {
    std::string received(bytes);
    const std::string command = take_ne1000_payload(received).value().substr(1);
    heard_s_ = now_s();
    if (alarm_ != 0) return ne1000_packet(fmt::format("00A?{}", std::exchange(alarm_, 0)));
    const std::string data =
        carry_out(command.substr(0, 3), command.size() > 3 ? command.substr(3) : "");
    return ne1000_packet(fmt::format("00{}{}",
                                     !is_running() ? state_
                                     : infuses_    ? 'I'
                                                   : 'W',
                                     data));
  }

  void press_key() override {
    state_ = is_running() ? 'P' : 'R';
    was_started_by_hand_ = is_running();
  }

  void fiddle() override {
    if (is_running()) return;
    unit_ = "MH";
    infuses_ = !infuses_;
  }

  [[nodiscard]] bool is_running() const override { return state_ == 'R'; }

 private:
  void lose_power() override {
    was_running_ = is_running();
    state_ = 'S';
    heard_s_ = INFINITY;  // the watchdog is idle until the next packet
  }

  void power_up() override {
    state_ = was_running_ && restarts_after_a_power_cut ? 'R' : 'S';
    alarm_ = 'R';
    rate_ = stored_rate_;
    infused_ul_ = withdrawn_ul_ = 0;
  }

  double run(double seconds) override {
    if (timeout_s_ > 0 && now_s() > heard_s_ + timeout_s_) {
      state_ = 'S';
      alarm_ = 'T';
      heard_s_ = INFINITY;
    }
    if (!is_running()) return 0;
    const double volume_ul = seconds * rate_ * (unit_ == "MH" ? 1000.0 / 3600 : 1.0 / 60);
    (infuses_ ? infused_ul_ : withdrawn_ul_) += volume_ul;
    return (infuses_ ? 1 : -1) * volume_ul * square(kSyringeMm / diameter_mm_);
  }

  static std::string four_digits(double value) {
    return fmt::format("{:.{}f}", value, value < 10 ? 3 : value < 100 ? 2 : 1);
  }

  std::string set_rate(const std::string& value) {
    const bool has_unit = std::isalpha(value.back()) != 0;
    if (is_running() && (has_unit || second_phase_ == "INC")) return "?NA";
    const double rate = std::stod(value);
    const std::string unit = has_unit ? value.substr(value.size() - 2) : unit_;
    const double mm_per_min =
        rate * (unit == "MH" ? 1000.0 / 60 : 1) / (kPi / 4 * square(diameter_mm_));
    if (mm_per_min < 0.0007008 || mm_per_min > 51.005) return "?OOR";
    rate_ = rate;
    unit_ = unit;
    if (is_running()) return "";
    stored_rate_ = rate;
    ++memory_writes;
    return "";
  }

  std::string carry_out(const std::string& name, const std::string& value) {
    if (name == "RUN") state_ = 'R';
    if (name == "STP") state_ = is_running() ? 'P' : 'S';
    if (state_ == 'S') rate_ = stored_rate_;
    if (name == "RUN" || name == "STP") return "";
    if (name == "RAT") return value.empty() ? four_digits(rate_) + unit_ : set_rate(value);
    if (name == "DIS")
      return fmt::format("I{}W{}UL", four_digits(infused_ul_), four_digits(withdrawn_ul_));
    if (name == "VER") return fmt::format("NE1000V3.{}", 927 + serial_number);
    if (name == "PF") return restarts_after_a_power_cut ? "1" : "0";
    if (name == "DIA" && value.empty()) return four_digits(diameter_mm_);
    if (name == "DIR" && value.empty()) return infuses_ ? "INF" : "WDR";
    if (is_running() && name != "DIR" && name != "SAF") return "?NA";
    if (name == "CLD") (value == "INF" ? infused_ul_ : withdrawn_ul_) = 0;
    if (name == "SAF") timeout_s_ = std::stod(value);
    if (name == "DIR") infuses_ = value == "INF";
    if (name == "DIA") diameter_mm_ = std::stod(value);
    if (name == "DIA") infused_ul_ = withdrawn_ul_ = 0;
    if (name == "PF0") restarts_after_a_power_cut = false;
    if (name == "PHN") phase_ = value;
    if (name == "FUN" && phase_ == "2") second_phase_ = value;
    ++memory_writes;
    return "";
  }

  char state_ = 'S';
  char alarm_ = 'R';
  bool infuses_ = false, was_running_ = false;
  double rate_ = 100, stored_rate_ = 100, diameter_mm_ = 26.59;
  std::string unit_ = "MH", phase_ = "1", second_phase_ = "INC";
  double infused_ul_ = 3, withdrawn_ul_ = 1;
  double timeout_s_ = 0, heard_s_ = 0;
};

// Its motor makes whole microsteps, and stops at the last one that does not pass its target.
class EmulatedHarvard : public EmulatedPump {
 public:
  [[nodiscard]] double thinking_s(std::string_view request) const override {
    return request.find("rate ") != std::string::npos ? 0.05 : command_s;
  }

  std::string answer(std::string_view bytes) override {
    const std::string_view command = trimmed(bytes.substr(1));
    const std::vector<std::string_view> words = split(command, ' ');
    std::string text = answer_in_any_method(command, words[0]);
    if (text == kNeedsQuickStart && shows_quick_start_)
      text = carry_out(words[0], words.size() > 1 ? words[1] : "", words.back());
    return fmt::format("{}\n{}{}", text.empty() ? "" : "\n" + text + "\r",
                       running_        ? (side_ == 0 ? ">" : "<")
                       : is_at_target_ ? "T*"
                                       : ":",
                       polls_ ? "\x11" : "");
  }

  void press_key() override { was_started_by_hand_ = running_ = !running_; }

  void fiddle() override {
    if (running_) return;
    diameter_mm_ = 1;
    ul_per_s_ = {8, 8};
  }

  [[nodiscard]] bool is_running() const override { return running_; }

 private:
  static constexpr double kMicrostepMm = 0.000069;
  static constexpr const char* kNeedsQuickStart = "Command error:\r\n   Not allowed in a method";

  void lose_power() override { running_ = false; }

  void power_up() override {
    polls_ = shows_quick_start_ = is_at_target_ = false;
    remembers_ = true;
    counted_ul_ = {};
    target_ul_ = INFINITY;
  }

  double run(double seconds) override {
    if (!running_) return 0;
    const double microstep_ul = kMicrostepMm * kPi / 4 * square(diameter_mm_);
    due_microsteps_ += seconds * ul_per_s_[side_] / microstep_ul;
    const double room = std::max(std::floor((target_ul_ - counted_ul_[side_]) / microstep_ul), 0.0);
    const double microsteps = std::min(std::floor(due_microsteps_), room);
    due_microsteps_ -= std::floor(due_microsteps_);
    is_at_target_ = microsteps == room;
    running_ = !is_at_target_;
    counted_ul_[side_] += microsteps * microstep_ul;
    return (1 - 2 * side_) * microsteps * microstep_ul * square(kSyringeMm / diameter_mm_);
  }

  std::string answer_in_any_method(std::string_view command, std::string_view name) {
    if (name == "status") {
      return fmt::format("{:.0f} 0 {:.0f} {}...I{}", 1e9 * ul_per_s_[side_],
                         1e9 * counted_ul_[side_], (running_ ? "IW" : "iw")[side_],
                         is_at_target_ ? 'T' : '.');
    }
    if (name == "ver") return " 11 Elite 3.0.4";
    if (name == "version")
      return fmt::format("Firmware: v3.0.4\r\nPump address: 0\r\nSerial number: D{}",
                         serial_number);
    if (command == "nvram none" || (command == "load qs iw" && only_infuses))
      return "Argument error: none\r\n   Invalid argument";
    if (name == "load") shows_quick_start_ = true;
    if (name == "stop") running_ = false;
    if (name == "nvram") remembers_ = false;
    if (name == "poll") polls_ = command == "poll on";
    const std::array<std::string_view, 5> done = {"load", "stop", "nvram", "poll", "echo"};
    return std::ranges::count(done, name) > 0 ? "" : kNeedsQuickStart;
  }

  std::string carry_out(std::string_view name, std::string_view value, std::string_view unit) {
    const double number = to_number(value).value_or(NAN);
    if (only_infuses && name.starts_with('w')) return "Command error:\r\n   Unknown command";
    if (value == "lim") return "30.1 nl/min to 2.65 ml/min";
    if (name == "diameter" && value.empty()) return fmt::format("{:.4f} mm", diameter_mm_);
    if (name == "irate" || name == "wrate") {
      const double ul_per_min = number * (unit == "n/m" ? 1e-3 : 1);
      if (ul_per_min < 0.0301) return "Argument error:\r\n   Out of range";
      ul_per_s_[name == "irate" ? 0 : 1] = ul_per_min / 60;
      memory_writes += remembers_ ? 1 : 0;
    }
    if (name == "irun" || name == "wrun") {
      side_ = name == "irun" ? 0 : 1;
      running_ = true;
    }
    if (name == "diameter") diameter_mm_ = number;
    if (name == "tvolume") target_ul_ = number;
    if (name == "ctvolume") target_ul_ = INFINITY;
    if (name == "cvolume") counted_ul_ = {};
    if (running_ || name == "cvolume") is_at_target_ = false;
    return "";
  }

  bool running_ = false, polls_ = false, remembers_ = true;
  bool shows_quick_start_ = false, is_at_target_ = false;
  int side_ = 0;  // 1 withdraws
  std::array<double, 2> ul_per_s_ = {20, 20}, counted_ul_ = {5, 2};
  double diameter_mm_ = 14.5, target_ul_ = INFINITY, due_microsteps_ = 0;
};

class EmulatedGrbl : public EmulatedPump {
 public:
  std::string answer(std::string_view bytes) override {
    if (now_s() < awake_s_ || bytes == "~") return "";
    if (bytes == "?")
      return fmt::format("<{}|MPos:{:.3f},0.000,0.000|FS:0,0>\r\n", jogs_.empty() ? "Idle" : "Jog",
                         position_mm_);
    if (bytes == "$$\n")
      return fmt::format("$1={}\r\n$13=0\r\n$100=6400.000\r\n$110=100.000\r\nok\r\n",
                         idle_delay_ms);
    if (bytes == "$I\n")
      return fmt::format("[VER:1.1h.20190825:pump {}]\r\n[OPT:V,15,128]\r\nok\r\n", serial_number);
    if (bytes == "\x85") {
      jogs_.clear();
      return "";
    }
    const std::vector<std::string_view> words = split(trimmed(bytes), ' ');
    if (words.size() != 4 || words[0] != "$J=G91" || words[2][0] != 'X') return "error:16\r\n";
    jogs_.push_back(
        {to_number(words[2].substr(1)).value(), to_number(words[3].substr(1)).value() / 60});
    return "ok\r\n";
  }

  // Its hold button ends a jog, and nothing on the board starts one.
  void press_key() override { jogs_.clear(); }

  // Its reset button.
  void fiddle() override {
    jogs_.clear();
    position_mm_ = 0;
    awake_s_ = now_s() + 1;
  }

  void have_its_port_opened() override { fiddle(); }

  [[nodiscard]] bool is_running() const override { return !jogs_.empty(); }

 private:
  struct Jog {
    double left_mm, mm_per_s;
  };

  void lose_power() override { jogs_.clear(); }
  void power_up() override { fiddle(); }

  double run(double seconds) override {
    const double before_mm = position_mm_;
    seconds *= pace;
    while (!jogs_.empty() && seconds > 0) {
      Jog& jog = jogs_.front();
      const double move_mm =
          std::clamp(jog.left_mm, -seconds * jog.mm_per_s, seconds * jog.mm_per_s);
      position_mm_ += move_mm;
      if (move_mm != std::exchange(jog.left_mm, jog.left_mm - move_mm)) break;
      seconds -= std::abs(move_mm) / jog.mm_per_s;
      jogs_.pop_front();
    }
    return (position_mm_ - before_mm) * kPi / 4 * square(kSyringeMm);
  }

  std::deque<Jog> jogs_;
  double position_mm_ = 7;
  double awake_s_ = 0;  // from its boot loader
};

}  // namespace

void EmulatedPump::pass(double seconds) {
  const double move_ul = run(seconds);
  travel_ul += move_ul;
  if (was_started_by_hand_) by_hand_ul += std::abs(move_ul);
  was_started_by_hand_ = was_started_by_hand_ && is_running();
  furthest_ul = std::max(furthest_ul, std::abs(travel_ul));
  // Over a short time, one microstep would look like any speed.
  constexpr double kMicrostepUl = 0.0012;
  fastest_ul_per_s = std::max(fastest_ul_per_s, (std::abs(move_ul) - kMicrostepUl) / seconds);
  if (move_ul != 0 && move_ul * std::exchange(last_move_ul_, move_ul) < 0) ++reversals;
  if (is_running()) last_running_s = now_s();
  path_.push_back({now_s(), travel_ul});
  if (on_every_step) on_every_step();
}

double EmulatedPump::travel_at(double time_s) const {
  const auto after = std::upper_bound(path_.begin(), path_.end(), std::array{time_s, 0.0});
  if (after == path_.end() || after == path_.begin()) return travel_ul;
  const std::array<double, 2>& before = after[-1];
  return std::lerp(before[1], (*after)[1], (time_s - before[0]) / ((*after)[0] - before[0]));
}

std::unique_ptr<EmulatedPump> emulated_pump(std::string_view model) {
  if (model == "ne1000") return std::make_unique<EmulatedNe1000>();
  if (model == "harvard") return std::make_unique<EmulatedHarvard>();
  return std::make_unique<EmulatedGrbl>();
}

}  // namespace tensio::test
