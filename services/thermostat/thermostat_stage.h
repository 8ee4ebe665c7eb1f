// The thermostat beside a tracker: it reads and drives the device, gives frames their temperature,
// and publishes what it does. Whatever goes wrong, it switches the heat off first.
#pragma once

#include <mutex>

#include "events/events.h"
#include "tensio/v1/control.pb.h"
#include "thermostat/heat_settings.h"
#include "thermostat/picture_folder.h"

namespace tensio {

// Any thread may call. Only `watch`, `carry_out` and `finish` wait for the device.
class ThermostatStage : public Heat {
 public:
  // It takes a first reading. Throws UserError if the device cannot be opened or read.
  ThermostatStage(const HeatSettings& settings, const Clock& clock, EventSink sink,
                  NoticeSink notify);

  // Has to be called a few times a second.
  void watch();

  // A target, or a stop. Throws UserError to refuse, or if the device has not confirmed it.
  void carry_out(const v1::Request& request);

  // Switches off for good what tensio has switched on.
  void finish();

  // On the frames' thread, before and after each is measured.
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
  void work();
  void read_device();
  void drive_device();
  void take_fault(const std::string& cause);
  void fill(v1::Thermostat& message) const;

  HeatSettings settings_;
  const Clock& clock_;
  EventSink sink_;
  NoticeSink notify_;
  std::optional<PictureFolder> pictures_;

  std::mutex device_mutex_;  // over these, and taken first
  std::shared_ptr<Thermostat> device_;
  bool has_a_relay_;
  std::optional<double> device_target_c_;
  std::optional<std::string> device_fault_;  // until it answers again
  double worked_s_ = -INFINITY;
  bool is_watched_ = false;

  mutable std::mutex mutex_;         // over the rest
  std::vector<Diagnostic> notices_;  // not sent yet
  HeatKeeper keeper_;
  double read_s_ = 0;
  bool owes_switching_off_ = false;
  std::optional<Trigger> owed_picture_;
  std::optional<double> frame_time_offset_s_;  // from the steady clock
};

}  // namespace tensio
