// A serial line that loses, delays and is unplugged, and what every device at its far end does.
#pragma once

#include <cmath>
#include <deque>
#include <random>

#include "common/clocks.h"
#include "devices/serial_port.h"

namespace tensio::test {

class EmulatedDevice {
 public:
  virtual ~EmulatedDevice() = default;

  void advance_to(double time_s);

  // Gives its reply, which is none while it has no power.
  std::string hear(std::string_view bytes) { return has_power_ ? answer(bytes) : ""; }

  // From the end of a request to the start of its reply.
  [[nodiscard]] virtual double thinking_s(std::string_view /*request*/) const { return 0; }

  // The time includes its start-up.
  void cut_power(double seconds);
  [[nodiscard]] bool has_power() const { return has_power_; }

  virtual void have_its_port_opened() {}

  int serial_number = 1;

 protected:
  virtual std::string answer(std::string_view bytes) = 0;
  virtual void pass(double seconds) = 0;
  virtual void lose_power() = 0;
  virtual void power_up() = 0;

  [[nodiscard]] double now_s() const { return now_s_; }

 private:
  double now_s_ = 0;
  bool has_power_ = true;
  double power_back_s_ = 0;
};

struct LineFaults {
  double latency_s = 0.003;
  double lost_share = 0;  // of requests, and of replies
  double late_share = 0;
  bool is_cut = false;                 // nothing passes, and the port itself stays sound
  bool is_unplugged = false;           // the port fails, and has to be opened again afterwards
  bool loses_every_reply = false;      // as with one broken wire
  double dead_from_s = INFINITY;       // then cut for good, in the middle of whatever is going on
  EmulatedDevice* stranger = nullptr;  // it answers instead, once the port is opened again
};

// What it is given has to outlive it. Its time is the clock's.
class EmulatedLine : public SerialLine {
 public:
  EmulatedLine(EmulatedDevice& device, Clock& clock, const LineFaults& faults, int baud,
               std::uint64_t seed);

  void write(std::string_view bytes) override;
  std::string read(double timeout_s) override;
  bool reopen() override;

 private:
  bool happens(double share) { return std::bernoulli_distribution(share)(random_); }
  void check_port();

  EmulatedDevice& own_device_;
  EmulatedDevice* device_;
  Clock& clock_;
  const LineFaults& faults_;
  double byte_s_;
  std::mt19937_64 random_;
  double acts_at_share_;  // of its thinking, which no manual says
  bool has_failed_ = false;
  std::deque<std::pair<double, std::string>> replies_;  // each with when it arrives
};

}  // namespace tensio::test
