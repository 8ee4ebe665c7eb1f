#include "support/emulated_line.h"

#include <utility>

#include "common/errors.h"

namespace tensio::test {

void EmulatedDevice::advance_to(double time_s) {
  constexpr double kLongestStepS = 0.02;
  while (now_s_ < time_s - 1e-6) {
    const double step_s = std::min(time_s - now_s_, kLongestStepS);
    now_s_ += step_s;
    if (!has_power_ && now_s_ > power_back_s_) {
      has_power_ = true;
      power_up();
    }
    pass(step_s);
  }
}

void EmulatedDevice::cut_power(double seconds) {
  if (std::exchange(has_power_, false)) lose_power();
  power_back_s_ = now_s_ + seconds;
}

EmulatedLine::EmulatedLine(EmulatedDevice& device, Clock& clock, const LineFaults& faults, int baud,
                           std::uint64_t seed)
    : own_device_(device),
      device_(&device),
      clock_(clock),
      faults_(faults),
      byte_s_(10.0 / baud),
      random_(seed),
      acts_at_share_(static_cast<double>(seed % 2)) {}

void EmulatedLine::check_port() {
  has_failed_ = has_failed_ || faults_.is_unplugged;
  if (has_failed_) throw UserError("the port: it gives no data, as when it is unplugged");
}

bool EmulatedLine::reopen() {
  if (faults_.is_unplugged) check_port();
  if (!std::exchange(has_failed_, false)) return false;
  replies_.clear();
  device_ = faults_.stranger != nullptr ? faults_.stranger : &own_device_;
  device_->advance_to(clock_.steady_s());
  device_->have_its_port_opened();
  return true;
}

void EmulatedLine::write(std::string_view bytes) {
  check_port();
  const double thinking_s = device_->thinking_s(bytes);
  clock_.sleep_until(clock_.steady_s() + byte_s_ * static_cast<double>(bytes.size()) +
                     acts_at_share_ * thinking_s);
  device_->advance_to(clock_.steady_s());
  if (faults_.is_cut || clock_.steady_s() > faults_.dead_from_s || happens(faults_.lost_share))
    return;
  const std::string reply = device_->hear(bytes);
  if (reply.empty() || faults_.loses_every_reply || happens(faults_.lost_share)) return;
  const double late_s =
      happens(faults_.late_share) ? std::uniform_real_distribution(0.0, 1.2)(random_) : 0;
  replies_.emplace_back(clock_.steady_s() + (1 - acts_at_share_) * thinking_s + faults_.latency_s +
                            late_s + byte_s_ * static_cast<double>(reply.size()),
                        reply);
}

std::string EmulatedLine::read(double timeout_s) {
  check_port();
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
