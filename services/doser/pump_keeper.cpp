#include "doser/pump_keeper.h"

#include "common/errors.h"
#include "common/text.h"

namespace tensio {

PumpKeeper::PumpKeeper(const DoseSettings& settings, const Clock& clock, NoticeSink notify)
    : clock_(clock),
      notify_(std::move(notify)),
      pump_(open_pump(settings)),
      record_(open_plunger_record(settings)) {
  if (!pump_) {
    const auto listeners = std::make_shared<TimedPump>(clock);
    listeners_ = listeners.get();
    pump_ = listeners;
  }
  const std::optional<PlungerRange>& range = record_->range();
  refill_zero_ul_ = pump_->travel_ul() - (range ? range->middle_ul() : 0);
  other_doubt_ul_ = range ? range->doubt_ul() : INFINITY;
  least_doubt_ul_ = pump_->doubt_ul();
  possible_ = last_way_ = PlungerRange(pump_->travel_ul() - refill_zero_ul_);
  if (settings.is_refilled) refill();
}

PumpPosition PumpKeeper::position() const {
  return {.time_s = clock_.steady_s(),
          .travel_ul = pump_->travel_ul() - run_zero_ul_,
          .coast_s = pump_->coast_s(),
          .doubt_ul = pump_->doubt_ul() + other_doubt_ul_,
          .start_ul = run_zero_ul_ - refill_zero_ul_,
          .abilities = pump_->abilities()};
}

void PumpKeeper::refill() {
  refill_zero_ul_ = pump_->travel_ul();
  other_doubt_ul_ = least_doubt_ul_ - pump_->doubt_ul();
  record(0);
  notify_(Notice::kSyringeRefilled);
}

// While the pump moves, the record is written with room to spare, so that a busy disk seldom holds
// it up.
void PumpKeeper::record(double reach_ul) {
  const PumpPosition now = position();
  const double place_ul = now.start_ul + now.travel_ul;
  const double doubt_ul = now.doubt_ul - least_doubt_ul_;
  PlungerRange way(place_ul);
  way.include(place_ul + reach_ul);
  PlungerRange range = way;
  // The pump may have stopped anywhere on its last way, or may still be on it.
  if (may_be_moving_) {
    range.include(last_way_.least_ul);
    range.include(last_way_.most_ul);
  }
  last_way_ = way;
  possible_ = range;
  const double spare_ul = range.doubt_ul();
  range.least_ul -= doubt_ul;
  range.most_ul += doubt_ul;
  const std::optional<PlungerRange>& saved = record_->range();
  const bool is_covered =
      saved && saved->least_ul <= range.least_ul && saved->most_ul >= range.most_ul;
  if (std::isfinite(doubt_ul) &&
      (!is_covered || (!may_be_moving_ && saved->doubt_ul() > range.doubt_ul()))) {
    range.least_ul -= spare_ul;
    range.most_ul += spare_ul;
    record_->save(range);
  }
  if (const auto fault = record_->take_fault()) notify_({Notice::kPlungerNotKept, *fault});
}

template <typename Command>
std::optional<std::string> PumpKeeper::attempt(const Command& command) {
  try {
    command();
    for (const Diagnostic& notice : pump_->take_notices()) notify_(notice);
    return std::nullopt;
  } catch (const PumpGaveWay&) {
    return std::nullopt;
  } catch (...) {
    // A pump that answers with a fault may have been started at its keypad.
    may_be_moving_ = may_be_moving_ || pump_->is_in_touch();
    return fault_ = cause_of_exception();
  }
}

std::optional<std::string> PumpKeeper::set_rate(double rate_ul_per_s) {
  // A command takes its time to arrive, and a virtual pump takes up a rate with the next frame.
  constexpr double kDeliveryS = 0.2;
  may_be_moving_ = true;
  return attempt([&] {
    record(rate_ul_per_s * (pump_->coast_s() + kDeliveryS));
    pump_->set_rate(rate_ul_per_s);
  });
}

std::optional<std::string> PumpKeeper::stop() {
  return attempt([&] {
    pump_->stop();
    may_be_moving_ = false;
    fault_.reset();
    if (std::exchange(is_said_to_be_lost_, false) && !alarm_)
      notify_({Notice::kDeviceBack, std::string("pump")});
    if (std::exchange(alarm_, std::nullopt))
      notify_({Notice::kStopConfirmed, std::string("the pump stands still")});
    record(0);
  });
}

void PumpKeeper::report_failure() {
  if (!may_be_moving_) {
    if (!std::exchange(is_said_to_be_lost_, true)) notify_({Notice::kDeviceLost, *fault_});
    return;
  }
  const bool is_new = !alarm_;
  alarm_.emplace(Notice::kStopNotConfirmed,
                 std::string("the pump has not confirmed that it stands still"), *fault_);
  if (is_new) notify_(*alarm_);
}

void PumpKeeper::fill(v1::Dose& dose) const {
  const PumpPosition now = position();
  dose.set_travel_ul(now.travel_ul);
  if (alarm_) dose.set_alarm(valid_utf8(alarm_->text()));
  if (fault_) dose.set_stale(true);
  if (!std::isfinite(now.doubt_ul)) return;
  dose.set_plunger_ul(now.start_ul + now.travel_ul);
  // A pump that does not answer may be anywhere in the range that its last commands allow.
  const double unheard_ul =
      std::max(possible_.most_ul - dose.plunger_ul(), dose.plunger_ul() - possible_.least_ul);
  dose.set_plunger_doubt_ul(now.doubt_ul + (fault_ ? unheard_ul : 0));
}

}  // namespace tensio
