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

ThermostatStage::ThermostatStage(const HeatSettings& settings, const Clock& clock)
    : settings_(settings),
      clock_(clock),
      device_(open_thermostat(settings)),
      has_a_relay_(device_->has_a_relay()),
      remarks_(device_->remarks()),
      keeper_(keeper_for(settings, device_->is_a_bare_heater(), [this](const Diagnostic& notice) {
        if (!notice.is(Notice::kHeatOff)) return outbox_.add(notice);
        if (!off_notice_) off_notice_ = notice;
      })) {
  read_device();
}

void ThermostatStage::join(const HeatSettings& settings, EventSink sink, NoticeSink notify) {
  pictures_.reset();
  if (settings.picture_folder) pictures_.emplace(*settings.picture_folder);
  outbox_.connect(std::move(sink), std::move(notify));
  const std::scoped_lock lock(mutex_);
  frame_time_offset_s_.reset();
  owed_picture_.reset();
}

void ThermostatStage::begin_run() {
  for (const Diagnostic& remark : remarks_) outbox_.add(remark);
  outbox_.send();
}

void ThermostatStage::order_off(const std::optional<Diagnostic>& cause) {
  keeper_.switch_off(cause);
  ++ordered_offs_;
  fault_is_over_ = false;
  owed_picture_.reset();
}

void ThermostatStage::read_device() {
  const ThermostatReading reading = device_->read();
  const std::scoped_lock lock(mutex_);
  read_s_ = clock_.steady_s();
  is_on_ = reading.is_on;
  const std::optional<Diagnostic> cause = keeper_.update(read_s_, reading);
  if (cause && (keeper_.state().target_c || !owes_switching_off())) order_off(cause);
}

void ThermostatStage::switch_device_off() {
  std::unique_lock lock(mutex_);
  if (!owes_switching_off()) return;
  tried_offs_ = ordered_offs_;
  lock.unlock();
  device_target_c_.reset();
  try {
    device_->switch_off();
  } catch (...) {
    lock.lock();
    const bool is_new = !alarm_;
    alarm_.emplace(Notice::kStopNotConfirmed,
                   std::string("the thermostat has not confirmed that it is off"),
                   cause_of_exception());
    if (is_new) outbox_.add(*alarm_);
    throw;
  }
  lock.lock();
  confirmed_offs_ = tried_offs_;
  is_on_ = false;
  if (std::exchange(alarm_, std::nullopt)) {
    outbox_.add(Diagnostic(Notice::kStopConfirmed, std::string("the thermostat is off")));
    fault_is_over_ = true;
  }
  if (off_notice_) outbox_.add(*std::exchange(off_notice_, std::nullopt));
}

void ThermostatStage::drive_device() {
  std::unique_lock lock(mutex_);
  const HeatState state = keeper_.state();
  const bool pulses = owed_picture_ == Trigger::kRelay;
  if (!state.target_c || owes_switching_off()) return;
  lock.unlock();
  if (device_->is_a_bare_heater()) {
    device_->set_power(state.power.value_or(0));
  } else if (device_target_c_ != state.target_c) {
    device_->hold(*state.target_c);
  }
  device_target_c_ = state.target_c;
  if (pulses) device_->pulse_relay();
  lock.lock();
  is_on_ = true;
  if (!pulses) return;
  owed_picture_.reset();
  outbox_.add(
      Diagnostic(Notice::kPicture, state.celsius.value_or(NAN), std::string("by the relay")));
}

bool ThermostatStage::attempt(void (ThermostatStage::*part)()) {
  try {
    (this->*part)();
    return true;
  } catch (...) {
    const std::string cause = cause_of_exception();
    const std::scoped_lock lock(mutex_);
    keeper_.lose_reading();
    is_on_.reset();
    device_fault_ = cause;
    if (keeper_.state().target_c) {
      order_off(Diagnostic(StopCause::kThermostatFault, cause));
    } else if (!owes_switching_off() && !std::exchange(is_said_to_be_lost_, true)) {
      outbox_.add(Diagnostic(Notice::kDeviceLost, cause));
    }
    return false;
  }
}

void ThermostatStage::work() {
  worked_s_ = clock_.steady_s();
  const bool went_off = attempt(&ThermostatStage::switch_device_off);
  if (!went_off) publish();
  // A stop that has come meanwhile does not wait for a reading, or for a device that is lost.
  if (const std::scoped_lock lock(mutex_); tried_offs_ < ordered_offs_) return;
  const bool works =
      attempt(&ThermostatStage::read_device) && attempt(&ThermostatStage::drive_device);
  const bool is_off_if_owed = went_off && attempt(&ThermostatStage::switch_device_off);
  if (const std::scoped_lock lock(mutex_); works && is_off_if_owed) {
    device_fault_.reset();
    if (std::exchange(is_said_to_be_lost_, false))
      outbox_.add(Diagnostic(Notice::kDeviceBack, std::string("thermostat")));
  }
  publish();
}

void ThermostatStage::publish() {
  v1::Event event;
  const std::scoped_lock lock(mutex_);
  fill(*event.mutable_thermostat());
  outbox_.add(std::move(event));
}

void ThermostatStage::watch() {
  {
    const std::scoped_lock device_lock(device_mutex_);
    std::unique_lock lock(mutex_);
    const bool is_urgent = tried_offs_ < ordered_offs_;
    lock.unlock();
    if (device_ && (is_urgent || clock_.steady_s() > worked_s_ + kReadingEveryS)) work();
  }
  outbox_.send();
}

void ThermostatStage::heat(double celsius, const std::function<void()>& check) {
  check_target(settings_, celsius);
  // A switching off that is owed comes first, so that its notice goes out while it is true.
  if (!is_at_rest() && !state().target_c) watch();
  {
    const std::scoped_lock device_lock(device_mutex_);
    if (!device_) throw UserError("the run has ended");
    std::unique_lock lock(mutex_);
    check();
    if (alarm_) throw UserError(alarm_->text());
    keeper_.aim(celsius, {});
    owed_picture_.reset();
    lock.unlock();
    work();
  }
  outbox_.send();
  const HeatState now = state();
  if (now.fault) throw UserError(now.fault->text());
  if (!now.target_c) throw UserError("a stop came while this request was waiting");
}

// Stops that wait side by side are all served by one attempt, so they cannot pile up.
void ThermostatStage::stop() {
  std::unique_lock lock(mutex_);
  // A heat that has gone off already keeps the cause for which it did.
  const std::optional<Diagnostic> cause = keeper_.state().fault;
  if (cause) ++ordered_offs_;
  if (!cause) order_off(std::nullopt);
  const std::uint64_t order = ordered_offs_;
  lock.unlock();
  {
    const std::scoped_lock device_lock(device_mutex_);
    lock.lock();
    const bool was_tried = tried_offs_ >= order;
    lock.unlock();
    if (device_ && !was_tried) {
      attempt(&ThermostatStage::switch_device_off);
      publish();
    }
  }
  outbox_.send();
  lock.lock();
  if (confirmed_offs_ < order)
    throw UserError("the thermostat has not confirmed that it is off: " +
                    device_fault_.value_or("the run has ended"));
}

void ThermostatStage::ask_to_stop(const std::optional<Diagnostic>& cause) {
  const std::scoped_lock lock(mutex_);
  if (keeper_.state().target_c) order_off(cause);
}

void ThermostatStage::close() {
  const std::scoped_lock device_lock(device_mutex_);
  device_.reset();
  const std::scoped_lock lock(mutex_);
  frame_time_offset_s_.reset();
}

bool ThermostatStage::is_at_rest() const {
  const std::scoped_lock lock(mutex_);
  return !keeper_.state().target_c && !owes_switching_off();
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
    outbox_.add(Diagnostic(Notice::kPicture, *frame.temperature_c,
                           pictures_ ? pictures_->save(frame) : "not kept without --pictures"));
  } catch (const UserError& error) {
    outbox_.add(Diagnostic(Notice::kPictureNotSaved, std::string(error.what())));
  }
  outbox_.send();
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
  order_off(std::nullopt);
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
  if (is_on_) message.set_on(*is_on_);
  if (alarm_) message.set_alarm(valid_utf8(alarm_->text()));
  if (state.fault) {
    const bool is_over = fault_is_over_ && state.fault->is(StopCause::kThermostatFault);
    message.set_fault(valid_utf8(state.fault->text()) + (is_over ? " (it is in order again)" : ""));
  } else if (is_said_to_be_lost_ && device_fault_) {
    message.set_fault(valid_utf8(Diagnostic(StopCause::kThermostatFault, *device_fault_).text()));
  }
}

void ThermostatStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(mutex_);
  fill(*status.mutable_thermostat());
  for (const Diagnostic& remark : remarks_) status.add_device_warnings(valid_utf8(remark.text()));
}

}  // namespace tensio
