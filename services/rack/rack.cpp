#include "rack/rack.h"

#include <sys/eventfd.h>

#include <fmt/format.h>

#include "common/descriptor.h"
#include "common/errors.h"
#include "common/log.h"

namespace tensio {
namespace {

// A device that fails to confirm its stop is given this long to come back. One that is only slow,
// or whose thread has died, is waited for until the second.
constexpr double kRetryingS = 3;
constexpr double kLongestStopS = 12;

bool uses_the_thermostat(const std::optional<Programme>& programme) {
  return programme && std::ranges::any_of(*programme, &DoseStep::uses_the_thermostat);
}

[[noreturn]] void refuse_another_device(const char* kind) {
  throw UserError(
      "the {} that is open has not confirmed its stop, so no other can take its place; plug it in "
      "again, or switch it off by hand and start tensio anew",
      kind);
}

}  // namespace

struct Rack::PumpSlot {
  explicit PumpSlot(const RackRun& run) : settings(run.dose), stage(run.dose, run.clock) {}

  const DoseSettings settings;
  DoserStage stage;
  std::atomic<bool> programme_heats = false;
  bool has_a_thread = false;  // fixed before any other thread sees the slot
  std::optional<DoserThread> thread;
};

struct Rack::HeatSlot {
  explicit HeatSlot(const RackRun& run) : settings(run.heat), stage(run.heat, run.clock) {}

  const HeatSettings settings;
  ThermostatStage stage;
  bool has_a_thread = false;
  std::jthread thread;
};

bool is_for_a_device(const v1::Request& request) {
  return request.has_dose() || request.has_stop_pump() || request.has_start_program() ||
         request.has_refilled() || request.has_heat() || request.has_stop_heating();
}

Rack::Slots Rack::slots() const {
  const std::scoped_lock lock(mutex_);
  return slots_;
}

std::shared_ptr<DoserStage> Rack::doser() const {
  const auto slot = slots().pump;
  return slot ? std::shared_ptr<DoserStage>(slot, &slot->stage) : nullptr;
}

std::shared_ptr<ThermostatStage> Rack::thermostat() const {
  const auto slot = slots().heat;
  return slot ? std::shared_ptr<ThermostatStage>(slot, &slot->stage) : nullptr;
}

void Rack::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    const Diagnostic cause(StopCause::kInternalFault, cause_of_exception());
    const Slots devices = slots();
    if (devices.pump) devices.pump->stage.ask_to_stop(cause);
    if (devices.heat) devices.heat->stage.ask_to_stop(cause);
    std::unique_lock lock(mutex_);
    const bool is_new = std::exchange(last_exception_, cause.text()) != cause.text();
    lock.unlock();
    if (is_new) log_notice(cause);
  }
}

void Rack::fit_pump(const RackRun& run) {
  const auto old = slots().pump;
  if (old && old->settings.names_the_same_pump(run.dose)) return;
  if (old && !old->stage.is_at_rest()) refuse_another_device("pump");
  close_slots({.pump = old});
  const auto slot = std::make_shared<PumpSlot>(run);
  // A virtual device answers at once, and its time stands still between frames.
  slot->has_a_thread = run.has_threads && !run.dose.virtual_pump;
  if (slot->has_a_thread)
    slot->thread.emplace(slot->stage, [this](const auto& work) { guarded(work); });
  const std::scoped_lock lock(mutex_);
  slots_.pump = slot;
}

void Rack::fit_thermostat(const RackRun& run) {
  const auto old = slots().heat;
  if (old && old->settings.names_the_same_thermostat(run.heat)) return;
  if (old && !make_safe({.heat = old}, false)) refuse_another_device("thermostat");
  close_slots({.heat = old});
  const auto slot = std::make_shared<HeatSlot>(run);
  slot->has_a_thread = run.has_threads && !run.heat.virtual_thermostat;
  if (slot->has_a_thread) {
    slot->thread = std::jthread([this, &stage = slot->stage](const std::stop_token& stop) {
      constexpr std::chrono::milliseconds kInterval{20};
      for (; !stop.stop_requested(); std::this_thread::sleep_for(kInterval))
        guarded([&] { stage.watch(); });
    });
  }
  const std::scoped_lock lock(mutex_);
  slots_.heat = slot;
}

void Rack::join(const RackRun& run) {
  const std::scoped_lock only_one(change_mutex_);
  if (run.has_threads && !last_resort_ && (run.dose.pump || !run.heat.device.device.empty()))
    last_resort_.emplace([this] { make_safe(slots(), true); });
  try {
    if (run.heat.is_wanted()) {
      fit_thermostat(run);
      run_uses_the_heat_ = true;
      thermostat()->join(run.heat, run.sink, run.notify);
    }
    if (!run.dose.is_wanted()) return;
    fit_pump(run);
    run_uses_the_pump_ = true;
    const auto slot = slots().pump;
    slot->programme_heats = uses_the_thermostat(run.dose.programme);
    slot->stage.join(run.dose, run_uses_the_heat_ ? thermostat().get() : nullptr, run.sink,
                     run.notify);
    // A stop that comes from here on finds the programme, and one that came before is noticed now.
    const std::scoped_lock lock(mutex_);
    if (run.dose.programme &&
        (pump_stopped_s_ > run.asked_s || (slot->programme_heats && heat_stopped_s_ > run.asked_s)))
      slot->stage.ask_to_stop(DoserStage::Urge::kByRequest);
  } catch (...) {
    leave_slots();
    throw;
  }
}

void Rack::begin_run() {
  const std::scoped_lock only_one(change_mutex_);
  if (run_uses_the_heat_) thermostat()->begin_run();
  if (run_uses_the_pump_) doser()->begin_run();
}

void Rack::feed(const v1::Sample& sample) {
  const auto slot = slots().pump;
  if (!slot) return;
  slot->stage.note_arrival(sample);
  watch_descriptors(slot->stage);
  if (slot->has_a_thread) return slot->thread->feed(sample);
  guarded([&] { slot->stage.take(sample); });
}

// Without a free descriptor no connection can be accepted, and so no stop.
void Rack::watch_descriptors(DoserStage& doser) {
  constexpr double kProbeEveryS = 0.5;
  constexpr int kMostFailedProbes = 3;
  const std::scoped_lock lock(mutex_);
  if (steady_now_s() < probed_s_ + kProbeEveryS) return;
  probed_s_ = steady_now_s();
  failed_probes_ = Descriptor(eventfd(0, EFD_CLOEXEC)) ? 0 : failed_probes_ + 1;
  if (failed_probes_ > kMostFailedProbes) doser.ask_to_stop(Diagnostic(StopCause::kOutOfReach));
}

void Rack::watch() {
  const Slots devices = slots();
  if (devices.heat && !devices.heat->has_a_thread) guarded([&] { devices.heat->stage.watch(); });
  if (devices.pump && !devices.pump->has_a_thread) guarded([&] { devices.pump->stage.watch(); });
}

void Rack::leave() {
  const std::scoped_lock only_one(change_mutex_);
  leave_slots();
}

void Rack::leave_slots() {
  const Slots devices = slots();
  if (std::exchange(run_uses_the_pump_, false)) {
    DoserStage& stage = devices.pump->stage;
    stage.ask_to_stop(DoserStage::Urge::kAtTheEnd);
    guarded([&] { stage.leave(); });
    // Anything but a real pump has its run's clock.
    if (!devices.pump->settings.names_a_port()) close_slots({.pump = devices.pump});
  }
  if (std::exchange(run_uses_the_heat_, false)) devices.heat->stage.leave();
}

void Rack::close_spare_devices(bool keeps_the_heat) {
  const std::scoped_lock only_one(change_mutex_);
  const Slots devices = slots();
  if (devices.pump && !run_uses_the_pump_ && devices.pump->stage.is_at_rest())
    close_slots({.pump = devices.pump});
  if (!devices.heat || run_uses_the_heat_) return;
  if (!keeps_the_heat) devices.heat->stage.ask_to_stop();
  if (devices.heat->stage.is_at_rest()) close_slots({.heat = devices.heat});
}

void Rack::close_slots(const Slots& closing) {
  {
    const std::scoped_lock lock(mutex_);
    if (closing.pump) slots_.pump.reset();
    if (closing.heat) slots_.heat.reset();
  }
  if (closing.pump) {
    if (closing.pump->has_a_thread) closing.pump->thread->end();
    closing.pump->stage.close();
  }
  if (closing.heat) {
    closing.heat->thread = {};
    closing.heat->stage.close();
  }
}

// This only asks and waits, and the devices' own threads do the work side by side. So it also
// serves after a crash, in which one of them may have died with its lock held.
bool Rack::make_safe(const Slots& devices, bool reports) {
  const bool was_heating = devices.heat && !devices.heat->stage.is_at_rest();
  if (devices.pump) devices.pump->stage.ask_to_stop(DoserStage::Urge::kAtTheEnd);
  if (devices.heat) devices.heat->stage.ask_to_stop();
  watch();
  v1::Status status;
  bool pump_is_safe = false, heat_is_safe = false;
  for (const double start_s = steady_now_s();;
       std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
    pump_is_safe = !devices.pump || devices.pump->stage.is_at_rest();
    heat_is_safe = !devices.heat || devices.heat->stage.is_at_rest();
    describe(status = {});
    const auto is_awaited = [&](const auto& slot, const std::string& alarm) {
      return slot->has_a_thread &&
             steady_now_s() < start_s + (alarm.empty() ? kLongestStopS : kRetryingS);
    };
    if ((pump_is_safe || !is_awaited(devices.pump, status.dose().alarm())) &&
        (heat_is_safe || !is_awaited(devices.heat, status.thermostat().alarm())))
      break;
  }
  if (reports && devices.pump && (devices.pump->settings.names_a_port() || !pump_is_safe)) {
    log_line(!pump_is_safe ? "ALARM: the pump has not confirmed that it stands still; switch it off"
             : status.dose().stale() ? "the pump does not answer, and was at rest when last heard"
                                     : "the pump has confirmed that it stands still");
  }
  if (reports && was_heating && (!devices.heat->settings.virtual_thermostat || !heat_is_safe)) {
    log_line(heat_is_safe
                 ? "the thermostat has confirmed that it is off"
                 : "ALARM: the thermostat has not confirmed that it is off; switch it off");
  }
  return pump_is_safe && heat_is_safe;
}

bool Rack::close() {
  const std::scoped_lock only_one(change_mutex_);
  const Slots devices = slots();
  is_safe_ = make_safe(devices, true) && is_safe_;
  if (std::exchange(run_uses_the_pump_, false)) devices.pump->stage.disconnect();
  leave_slots();
  close_slots(devices);
  last_resort_.reset();
  return is_safe_;
}

void Rack::stop_heating(const Slots& devices) {
  if (!devices.heat) throw UserError("the service was started without --thermostat");
  // A programme that has not begun would switch the heat on again.
  if (devices.pump && devices.pump->programme_heats &&
      devices.pump->stage.state().activity == DoseActivity::kWaiting) {
    devices.heat->stage.ask_to_stop();
    devices.pump->stage.ask_to_stop(DoserStage::Urge::kByRequest);
    guarded([&] { devices.pump->stage.watch(); });
  }
  devices.heat->stage.stop();
}

void Rack::carry_out(const v1::Request& request, double asked_s) {
  std::unique_lock lock(mutex_);
  if (request.has_stop_pump()) pump_stopped_s_ = std::max(pump_stopped_s_, asked_s);
  if (request.has_stop_heating()) heat_stopped_s_ = std::max(heat_stopped_s_, asked_s);
  const Slots devices = slots_;
  lock.unlock();
  const auto check = [&] {
    const bool heats = request.has_heat() || request.has_start_program();
    const bool pumps = request.has_dose() || request.has_start_program();
    const std::scoped_lock stops_lock(mutex_);
    if ((pumps && pump_stopped_s_ > asked_s) || (heats && heat_stopped_s_ > asked_s))
      throw UserError("a stop came while this request was waiting");
  };
  if (request.has_stop_heating()) return stop_heating(devices);
  if (request.has_heat()) {
    if (!devices.heat) throw UserError("the service was started without --thermostat");
    if (devices.pump && devices.pump->stage.state().activity == DoseActivity::kTempering)
      throw UserError("the programme is going to a temperature of its own; stop it first");
    return devices.heat->stage.heat(request.heat().has_celsius() ? request.heat().celsius() : NAN,
                                    check);
  }
  if (!devices.pump) throw UserError("the service was started without --pump");
  if (request.has_stop_pump()) return devices.pump->stage.stop();
  check();  // at once, so that it does not wait for a pump that is slow to stop
  devices.pump->stage.carry_out(request, check);
}

void Rack::describe(v1::Status& status) const {
  const Slots devices = slots();
  if (devices.pump) devices.pump->stage.describe(status);
  if (devices.heat) devices.heat->stage.describe(status);
}

}  // namespace tensio
