// The pump and the thermostat of a bench, for as long as they are open. Every request to them comes
// through here, and so does every way out: the end of a run or of the program, an exception on a
// device's thread, a crash and a fatal signal.
//
//   Rack rack;
//   rack.join({dose, heat, real_clock(), true, sink, log_notice});
//   rack.begin_run();
//   for (const v1::Sample& sample : samples) rack.feed(sample);
//   const bool is_safe = rack.close();
//
// A rack may outlive its runs. It then keeps a real device open for the next run that names it, so
// that a bath stays warm and a stop that was not confirmed is tried again.
#pragma once

#include "rack/doser_thread.h"
#include "rack/last_resort.h"
#include "thermostat/thermostat_stage.h"

namespace tensio {

struct RackRun {
  const DoseSettings& dose;
  const HeatSettings& heat;
  const Clock& clock;  // it has to last until the run leaves, and for a real device until the end
  bool has_threads;    // whether real devices get threads of their own
  EventSink sink;
  NoticeSink notify;
  double asked_s = INFINITY;  // the steady time after which a stop cancels the run's programme
};

bool is_for_a_device(const v1::Request& request);

// Any thread may call. Errors are UserError.
class Rack {
 public:
  Rack() = default;
  Rack(const Rack&) = delete;
  Rack& operator=(const Rack&) = delete;
  ~Rack() { close(); }

  // Opens the devices that the run names, unless they are open, and watches them from then on.
  void join(const RackRun& run);
  void begin_run();
  void feed(const v1::Sample& sample);

  // Lets the devices that have no thread of their own act.
  void watch();

  // Stops the pump and lets go of the run.
  void leave();

  // Closes the devices that no run uses, but for one that has not confirmed its stop, and for a
  // thermostat that is heating if `keeps_the_heat`.
  void close_spare_devices(bool keeps_the_heat);

  // Stops the pump, switches off what tensio has switched on, logs what the devices confirmed, and
  // closes them. False if one has not confirmed it, now or at an earlier call.
  bool close();

  // A start that was asked for before the last stop, by the steady clock, is refused.
  void carry_out(const v1::Request& request, double asked_s);

  void describe(v1::Status& status) const;

  // The doser, or null if no pump is open.
  [[nodiscard]] std::shared_ptr<DoserStage> doser() const;
  [[nodiscard]] std::shared_ptr<ThermostatStage> thermostat() const;

 private:
  struct PumpSlot;
  struct HeatSlot;
  struct Slots {
    std::shared_ptr<PumpSlot> pump;
    std::shared_ptr<HeatSlot> heat;
  };

  [[nodiscard]] Slots slots() const;
  void fit_pump(const RackRun& run);
  void fit_thermostat(const RackRun& run);
  void close_slots(const Slots& closing);
  bool make_safe(const Slots& devices, bool reports);
  void leave_slots();
  void guarded(const std::function<void()>& work);
  void stop_heating(const Slots& devices);
  void watch_descriptors(DoserStage& doser);

  std::mutex change_mutex_;  // held while devices are opened or closed, and taken first
  bool run_uses_the_pump_ = false;
  bool run_uses_the_heat_ = false;
  bool is_safe_ = true;
  std::optional<LastResort> last_resort_;

  mutable std::mutex mutex_;  // over these, and never held for long
  Slots slots_;
  double pump_stopped_s_ = -INFINITY;
  double heat_stopped_s_ = -INFINITY;
  std::string last_exception_;
  double probed_s_ = 0;  // for a free descriptor
  int failed_probes_ = 0;
};

}  // namespace tensio
