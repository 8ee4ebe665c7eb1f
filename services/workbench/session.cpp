#include "workbench/session.h"

#include "common/log.h"
#include "common/stop_signal.h"

namespace tensio {

Session::Session(SessionPlan plan) : rig_clock_(plan.rig_speed), input_(plan.input) {
  if (plan.rig) {
    input_ = rig_.emplace(*plan.rig, rig_clock_).input();
    if (plan.uses_the_rigs_pump) plan.station.dose.virtual_pump = rig_->pump();
    plan.station.clock = &rig_clock_;
  }
  plan.station.preview = &preview_;
  station_.emplace(input_, plan.station);
  if (plan.station.dose.is_wanted()) doser_ = station_->rack().doser();
  view_.emplace(station_->publisher().inner_endpoint(), preview_,
                RunOrigin{plan.command, input_, plan.station.labels});
  thread_ = std::jthread([this](const std::stop_token& stop) { play(stop); });
}

void Session::play(const std::stop_token& stop) {
  stop_this_thread_when([stop] { return stop.stop_requested(); });
  try {
    fault_ = station_->run().fault;
  } catch (const std::exception& error) {
    fault_ = error.what();
  }
  station_->release_devices();
  if (!fault_.empty()) log_line(fault_);
  if (fault_.empty() && !stop_requested()) fault_ = "the source has ended";
  is_over_ = true;
}

SharedSnapshot Session::picture() {
  std::uint64_t serial = 0;
  return preview_.latest(serial);
}

std::string Session::close() {
  thread_ = {};
  return station_->records_are_whole()
             ? fault_
             : "the record is not complete: frames or numbers did not reach the disk";
}

}  // namespace tensio
