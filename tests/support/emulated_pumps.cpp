#include "support/emulated_pumps.h"

#include <utility>

#include <fmt/core.h>

#include "common/text.h"
#include "devices/pumps/ne1000_packets.h"

namespace tensio::test {
namespace {

class EmulatedNe1000 : public EmulatedPump {
 public:
  std::string hear(std::string_view bytes) override {
    std::string received(bytes);
    const std::string command = take_ne1000_payload(received).value().substr(1);
    heard_s_ = now_s_;
    if (alarm_ != 0) return ne1000_packet(fmt::format("00A?{}", std::exchange(alarm_, 0)));
    const std::string data = carry_out(command.substr(0, 3), command.substr(3));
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
  double run(double seconds) override {
    if (timeout_s_ > 0 && now_s_ > heard_s_ + timeout_s_ && alarm_ == 0) {
      state_ = 'S';
      alarm_ = 'T';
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
    if (name == "DIA" && value.empty()) return four_digits(diameter_mm_);
    if (name == "DIR" && value.empty()) return infuses_ ? "INF" : "WDR";
    if (is_running() && name != "DIR" && name != "SAF") return "?NA";
    if (name == "CLD") (value == "INF" ? infused_ul_ : withdrawn_ul_) = 0;
    if (name == "SAF") timeout_s_ = std::stod(value);
    if (name == "DIR") infuses_ = value == "INF";
    if (name == "DIA") diameter_mm_ = std::stod(value);
    if (name == "PHN") phase_ = value;
    if (name == "FUN" && phase_ == "2") second_phase_ = value;
    ++memory_writes;
    return "";
  }

  char state_ = 'S';
  char alarm_ = 'R';
  bool infuses_ = false;
  double rate_ = 100, stored_rate_ = 100, diameter_mm_ = 26.59;
  std::string unit_ = "MH", phase_ = "1", second_phase_ = "INC";
  double infused_ul_ = 3, withdrawn_ul_ = 1;
  double timeout_s_ = 0, heard_s_ = 0;
};

class EmulatedHarvard : public EmulatedPump {
 public:
  std::string hear(std::string_view bytes) override {
    const std::vector<std::string_view> words = split(trimmed(bytes.substr(1)), ' ');
    const std::string text = carry_out(words[0], words.size() > 1 ? words[1] : "", words.back());
    return fmt::format("{}\n{}{}", text.empty() ? "" : "\n" + text + "\r",
                       running_         ? (side_ == 0 ? ">" : "<")
                       : is_at_target() ? "T*"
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
  [[nodiscard]] bool is_at_target() const { return counted_ul_[side_] >= target_ul_ - 1e-12; }

  double run(double seconds) override {
    running_ = running_ && !is_at_target();
    if (!running_) return 0;
    const double volume_ul = std::min(seconds * ul_per_s_[side_], target_ul_ - counted_ul_[side_]);
    counted_ul_[side_] += volume_ul;
    return (1 - 2 * side_) * volume_ul * square(kSyringeMm / diameter_mm_);
  }

  std::string carry_out(std::string_view name, std::string_view value, std::string_view unit) {
    const double number = to_number(value).value_or(NAN);
    if (name == "status") {
      return fmt::format("{:.0f} 0 {:.0f} {}...I.", 1e9 * ul_per_s_[side_],
                         1e9 * counted_ul_[side_], (running_ ? "IW" : "iw")[side_]);
    }
    if (value == "lim") return "30.1 nl/min to 2.65 ml/min";
    if (name == "diameter" && value.empty()) return fmt::format("{:.4f} mm", diameter_mm_);
    if (name == "nvram" && value != "off") return "Argument error: none\r\n   Invalid argument";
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
    if (name == "stop") running_ = false;
    if (name == "nvram") remembers_ = false;
    if (name == "poll") polls_ = value == "on";
    if (name == "diameter") diameter_mm_ = number;
    if (name == "tvolume") target_ul_ = number;
    if (name == "ctvolume") target_ul_ = INFINITY;
    if (name == "cvolume") counted_ul_ = {};
    return "";
  }

  bool running_ = false, polls_ = false, remembers_ = true;
  int side_ = 0;  // 1 withdraws
  std::array<double, 2> ul_per_s_ = {20, 20}, counted_ul_ = {5, 2};
  double diameter_mm_ = 14.5, target_ul_ = INFINITY;
};

class EmulatedGrbl : public EmulatedPump {
 public:
  std::string hear(std::string_view bytes) override {
    if (now_s_ < awake_s_ || bytes == "~") return "";
    if (bytes == "?")
      return fmt::format("<{}|MPos:{:.3f},0.000,0.000|FS:0,0>\r\n", jogs_.empty() ? "Idle" : "Jog",
                         position_mm_);
    if (bytes == "$$\n") return "$13=0\r\n$100=6400.000\r\n$110=100.000\r\nok\r\n";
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
    awake_s_ = now_s_ + 1;
  }

  [[nodiscard]] bool is_running() const override { return !jogs_.empty(); }

 private:
  struct Jog {
    double left_mm, mm_per_s;
  };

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

void EmulatedPump::advance_to(double time_s) {
  constexpr double kLongestStepS = 0.05;
  while (now_s_ < time_s - 1e-6) {
    const double step_s = std::min(time_s - now_s_, kLongestStepS);
    now_s_ += step_s;
    const double move_ul = run(step_s);
    travel_ul += move_ul;
    if (was_started_by_hand_) by_hand_ul += std::abs(move_ul);
    was_started_by_hand_ = was_started_by_hand_ && is_running();
    furthest_ul = std::max(furthest_ul, std::abs(travel_ul));
    fastest_ul_per_s = std::max(fastest_ul_per_s, std::abs(move_ul) / step_s);
    if (move_ul != 0 && move_ul * std::exchange(last_move_ul_, move_ul) < 0) ++reversals;
  }
}

std::unique_ptr<EmulatedPump> emulated_pump(std::string_view model) {
  if (model == "ne1000") return std::make_unique<EmulatedNe1000>();
  if (model == "harvard") return std::make_unique<EmulatedHarvard>();
  return std::make_unique<EmulatedGrbl>();
}

void EmulatedLine::write(std::string_view bytes) {
  clock_.sleep_until(clock_.steady_s() + byte_s_ * static_cast<double>(bytes.size()));
  pump_.advance_to(clock_.steady_s());
  if (faults_.is_cut || happens(faults_.lost_share)) return;
  const std::string reply = pump_.hear(bytes);
  if (reply.empty() || happens(faults_.lost_share)) return;
  const double late_s =
      happens(faults_.late_share) ? std::uniform_real_distribution(0.0, 1.2)(random_) : 0;
  replies_.emplace_back(
      clock_.steady_s() + faults_.latency_s + late_s + byte_s_ * static_cast<double>(reply.size()),
      reply);
}

std::string EmulatedLine::read(double timeout_s) {
  const double until_s = clock_.steady_s() + timeout_s;
  if (replies_.empty() || replies_.front().first > until_s) {
    clock_.sleep_until(until_s);
    return "";
  }
  clock_.sleep_until(replies_.front().first);
  std::string reply = std::move(replies_.front().second);
  replies_.pop_front();
  return reply;
}

}  // namespace tensio::test
