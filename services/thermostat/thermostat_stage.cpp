#include "thermostat/thermostat_stage.h"

#include <utility>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr double kReadingEveryS = 0.49;  // so that frames a half second apart each get one
constexpr double kReadingValidS = 5;
constexpr double kHeaterPatienceS = 120;
constexpr double kBathPatienceS = 600;

HeatKeeper keeper_for(const HeatSettings& settings, bool is_bare, const NoticeSink& notify) {
  return {
      {*settings.most_c, settings.patience_s.value_or(is_bare ? kHeaterPatienceS : kBathPatienceS)},
      is_bare ? std::optional(HeatLoop(settings.gains)) : std::nullopt,
      notify};
}

}  // namespace

ThermostatStage::ThermostatStage(const HeatSettings& settings, const Clock& clock, EventSink sink,
                                 NoticeSink notify)
    : settings_(settings),
      clock_(clock),
      sink_(std::move(sink)),
      notify_(std::move(notify)),
      pictures_(settings.picture_folder),
      device_(open_thermostat(settings)),
      has_a_relay_(device_->has_a_relay()),
      keeper_(keeper_for(settings, device_->is_a_bare_heater(),
                         [this](const Diagnostic& notice) { notices_.push_back(notice); })) {
  read_device();
}

void ThermostatStage::read_device() {
  const ThermostatReading reading = device_->read();
  const std::scoped_lock lock(mutex_);
  read_s_ = clock_.steady_s();
  if (const auto cause = keeper_.update(read_s_, reading.celsius, reading.control_c)) {
    keeper_.switch_off(cause);
    owes_switching_off_ = true;
  }
}

void ThermostatStage::drive_device() {
  std::unique_lock lock(mutex_);
  const HeatState state = keeper_.state();
  const bool goes_off = owes_switching_off_;
  const bool pulses = owed_picture_ == Trigger::kRelay;
  lock.unlock();
  if (goes_off) {
    device_->switch_off();
    device_target_c_.reset();
    lock.lock();
    owes_switching_off_ = keeper_.state().target_c != state.target_c && !keeper_.state().target_c;
    lock.unlock();
  }
  if (!state.target_c) return;
  if (device_->is_a_bare_heater()) {
    device_->set_power(state.power.value_or(0));
  } else if (device_target_c_ != state.target_c) {
    device_->hold(*state.target_c);
  }
  device_target_c_ = state.target_c;
  if (!pulses) return;
  device_->pulse_relay();
  lock.lock();
  owed_picture_.reset();
  notices_.emplace_back(Notice::kPicture, state.celsius.value_or(NAN), std::string("by the relay"));
}

void ThermostatStage::take_fault(const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  const bool is_on = keeper_.state().target_c.has_value();
  keeper_.lose_reading();
  if (!std::exchange(device_fault_, cause) || is_on)
    keeper_.switch_off(Diagnostic(StopCause::kThermostatFault, cause));
  owes_switching_off_ |= is_on;
}

void ThermostatStage::work() {
  worked_s_ = clock_.steady_s();
  bool has_failed = false;
  // A device that cannot be read may still hear that it is to go off.
  for (const auto part : {&ThermostatStage::read_device, &ThermostatStage::drive_device}) {
    try {
      (this->*part)();
    } catch (const UserError& error) {
      take_fault(error.what());
      has_failed = true;
    }
  }
  if (!has_failed) device_fault_.reset();
  v1::Event event;
  std::unique_lock lock(mutex_);
  fill(*event.mutable_thermostat());
  const std::vector<Diagnostic> notices = std::exchange(notices_, {});
  lock.unlock();
  for (const Diagnostic& notice : notices) notify_(notice);
  sink_(event);
}

void ThermostatStage::watch() {
  const std::scoped_lock lock(device_mutex_);
  is_watched_ = true;
  if (device_ && clock_.steady_s() > worked_s_ + kReadingEveryS) work();
}

void ThermostatStage::carry_out(const v1::Request& request) {
  if (request.has_heat()) {
    const double celsius = request.heat().has_celsius() ? request.heat().celsius() : NAN;
    check_target(settings_, celsius);
    if (const std::scoped_lock lock(device_mutex_); !is_watched_)
      throw UserError("nothing is heated before the run has begun");
    aim(celsius, {});
  } else {
    switch_off();
  }
  const std::scoped_lock device_lock(device_mutex_);
  if (!device_) throw UserError("the run has ended");
  work();
  const std::scoped_lock lock(mutex_);
  if (request.has_heat() && keeper_.state().fault) throw UserError(keeper_.state().fault->text());
  if (owes_switching_off_)
    throw UserError("the thermostat has not confirmed that it is off: " +
                    device_fault_.value_or(""));
}

void ThermostatStage::finish() {
  const std::scoped_lock device_lock(device_mutex_);
  if (!device_) return;
  if (state().target_c) switch_off();
  if (const std::scoped_lock lock(mutex_); !owes_switching_off_) return device_.reset();
  device_fault_.reset();
  work();
  device_.reset();
}

void ThermostatStage::stamp(Frame& frame) {
  const std::scoped_lock lock(mutex_);
  const double now_s = clock_.steady_s();
  if (frame.time_s) frame_time_offset_s_ = *frame.time_s - now_s;
  const bool is_fresh = now_s < read_s_ + kReadingValidS;
  frame.needs_temperature = true;
  frame.temperature_c = is_fresh ? keeper_.state().celsius : std::nullopt;
  frame.temperature_is_steady = is_fresh && keeper_.state().is_steady;
}

void ThermostatStage::offer_picture(const Frame& frame) {
  if (const std::scoped_lock lock(mutex_); owed_picture_ != Trigger::kSoftware) return;
  if (!frame.fault.empty() || !frame.temperature_is_steady.value_or(false)) return;
  try {
    notify_({Notice::kPicture, *frame.temperature_c,
             pictures_ ? pictures_->save(frame) : "not kept without --pictures"});
  } catch (const UserError& error) {
    notify_({Notice::kPictureNotSaved, std::string(error.what())});
  }
  const std::scoped_lock lock(mutex_);
  owed_picture_.reset();
}

void ThermostatStage::aim(double celsius, const Steadiness& steadiness) {
  const std::scoped_lock lock(mutex_);
  keeper_.aim(celsius, steadiness);
  owed_picture_.reset();
}

void ThermostatStage::switch_off() {
  const std::scoped_lock lock(mutex_);
  keeper_.switch_off();
  owes_switching_off_ = true;
  owed_picture_.reset();
}

void ThermostatStage::ask_for_picture(Trigger trigger) {
  const std::scoped_lock lock(mutex_);
  owed_picture_ = trigger;
}

bool ThermostatStage::owes_a_picture() const {
  const std::scoped_lock lock(mutex_);
  return owed_picture_.has_value();
}

HeatState ThermostatStage::state() const {
  const std::scoped_lock lock(mutex_);
  return keeper_.state();
}

void ThermostatStage::fill(v1::Thermostat& message) const {
  const HeatState& state = keeper_.state();
  if (frame_time_offset_s_) message.set_time_s(clock_.steady_s() + *frame_time_offset_s_);
  if (state.celsius) message.set_temperature_c(*state.celsius);
  if (state.target_c) message.set_target_c(*state.target_c);
  if (state.drift_k_per_min) message.set_drift_k_per_min(*state.drift_k_per_min);
  if (state.power) message.set_power(*state.power);
  message.set_steady(state.is_steady);
  if (state.fault) message.set_fault(valid_utf8(state.fault->text()));
}

void ThermostatStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(mutex_);
  fill(*status.mutable_thermostat());
}

}  // namespace tensio
