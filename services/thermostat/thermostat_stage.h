// The thermostat beside a tracker: it reads and drives the device, gives frames their temperature,
// and publishes what it does. Whatever goes wrong, it switches the heat off first. It may serve one
// run after another, and keeps the temperature and its guards between them.
#pragma once

#include <mutex>

#include "events/outbox.h"
#include "tensio/v1/control.pb.h"
#include "thermostat/heat_settings.h"
#include "thermostat/picture_folder.h"

namespace tensio {

// Any thread may call. Only `watch`, `heat`, `stop` and `close` wait for the device.
class ThermostatStage : public Heat {
 public:
  // The constructor takes a first reading. Throws UserError if the device cannot be opened or read.
  ThermostatStage(const HeatSettings& settings, const Clock& clock);

  // Takes the run's folder of pictures and its sinks. Throws UserError if the folder cannot be
  // made.
  void join(const HeatSettings& settings, EventSink sink, NoticeSink notify);
  void begin_run();
  void leave() { outbox_.connect(); }

  // Has to be called a few times a second.
  void watch();

  // Throws UserError to refuse, or if the device has not taken the target. `check` may refuse too,
  // and no stop can come between it and the new target.
  void heat(
      double celsius, const std::function<void()>& check = [] {});

  // Switches off, whoever switched on. Throws UserError if the device has not confirmed it.
  void stop();

  // Has the next `watch` switch off what tensio has switched on.
  void ask_to_stop(const std::optional<Diagnostic>& cause = std::nullopt);

  // Closes the port. The clock is not used after this.
  void close();

  // Whether tensio has no target, and the device has confirmed every switching off.
  [[nodiscard]] bool is_at_rest() const;

  // The frames' thread calls these before and after it measures each frame.
  void stamp(Frame& frame);
  void offer_picture(const Frame& frame);

  void aim(double celsius, const Steadiness& steadiness) override;
  void switch_off() override;
  void ask_for_picture(Trigger trigger) override;
  [[nodiscard]] bool owes_a_picture() const override;
  [[nodiscard]] HeatState state() const override;

  [[nodiscard]] bool has_a_relay() const { return has_a_relay_; }
  void describe(v1::Status& status) const;

 private:
  // These methods need the device's lock. The first three throw what the device does.
  void read_device();
  void switch_device_off();
  void drive_device();
  bool attempt(void (ThermostatStage::*part)());
  void work();
  void publish();

  // These methods need the other lock.
  void order_off(const std::optional<Diagnostic>& cause);
  [[nodiscard]] bool owes_switching_off() const { return confirmed_offs_ < ordered_offs_; }
  void fill(v1::Thermostat& message) const;

  HeatSettings settings_;
  const Clock& clock_;
  Outbox outbox_;
  std::optional<PictureFolder> pictures_;  // of the frames' thread

  std::mutex device_mutex_;  // over these, and taken first
  std::shared_ptr<Thermostat> device_;
  const bool has_a_relay_;
  const std::vector<Diagnostic> remarks_;
  std::optional<double> device_target_c_;
  double worked_s_ = -INFINITY;

  mutable std::mutex mutex_;  // over the rest
  HeatKeeper keeper_;
  double read_s_ = 0;
  std::optional<bool> is_on_;
  std::uint64_t ordered_offs_ = 0;
  std::uint64_t tried_offs_ = 0;
  std::uint64_t confirmed_offs_ = 0;
  std::optional<Diagnostic> off_notice_;  // held back until the device has confirmed it
  std::optional<Diagnostic> alarm_;
  std::optional<std::string> device_fault_;  // until it answers again
  bool is_said_to_be_lost_ = false;
  bool fault_is_over_ = false;
  std::optional<Trigger> owed_picture_;
  std::optional<double> frame_time_offset_s_;  // from the steady clock
};

}  // namespace tensio
