// The doser beside a tracker: it takes samples, drives the pump and publishes what it does.
// Whatever goes wrong, it stops the pump first. Its time is the clock's, since the frames' own may
// run at any pace.
#pragma once

#include <atomic>
#include <mutex>

#include "common/clocks.h"
#include "devices/pumps/timed_pump.h"
#include "doser/dose_events.h"
#include "doser/dose_settings.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// Any thread may call. All but `note_arrival` and the const ones wait while the pump is spoken to.
class DoserStage {
 public:
  // `heat` may be null if the programme does not use it. Throws UserError if the pump cannot be
  // opened.
  DoserStage(const DoseSettings& settings, Heat* heat, const Clock& clock, EventSink sink,
             const NoticeSink& notify);

  // For every sample, as it comes, so that a slow pump is not blamed on the camera.
  void note_arrival(const v1::Sample& sample);
  void take(const v1::Sample& sample);

  // Has to be called some twenty times a second, whether samples come or not.
  void watch();

  // A dose, a stop or the start of the programme. Throws UserError to refuse, and if the pump has
  // not confirmed a stop.
  void carry_out(const v1::Request& request);

  void stop(const Diagnostic& cause);

  // Stops the pump for good, and publishes that.
  void finish();

  // As last published.
  [[nodiscard]] DoseState state() const;
  void describe(v1::Status& status) const;
  [[nodiscard]] std::optional<double> surface_age_s(double frame_time_s) const;

 private:
  [[nodiscard]] PumpPosition position() const;
  [[nodiscard]] bool is_stale() const;
  void halt(const std::optional<Diagnostic>& cause);
  void drive();
  void publish();

  std::optional<Programme> programme_;
  const Clock& clock_;
  EventSink sink_;
  bool has_a_pump_;
  std::atomic<double> arrival_s_ = -INFINITY;  // of the last fresh sample
  std::atomic<double> stale_s_;
  std::atomic<int> stops_waiting_ = 0;

  std::mutex mutex_;  // over the doser and the pump
  std::shared_ptr<Pump> pump_;
  TimedPump bus_;  // in place of a pump, the listeners
  DropReader reader_;
  Doser doser_;
  std::optional<double> frame_time_s_;
  double reading_s_ = -INFINITY;  // the same moment by the clock
  double driven_s_ = -INFINITY;
  double moved_s_ = -INFINITY;
  std::optional<std::string> pump_fault_;  // until it confirms that it stands still
  int faults_ = 0;
  std::optional<double> born_s_;
  bool finished_ = false;

  mutable std::mutex shown_mutex_;  // the status must not wait for a slow pump
  DoseState shown_state_;
  v1::Dose shown_;
  std::optional<double> born_frame_time_s_;
};

}  // namespace tensio
