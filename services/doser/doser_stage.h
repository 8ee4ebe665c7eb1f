// The doser beside a live tracker: it subscribes to samples, drives the pump and publishes what it
// does. Whatever goes wrong, it stops the pump first.
#pragma once

#include <mutex>
#include <thread>

#include "bus/subscriber.h"
#include "doser/dose_events.h"
#include "doser/dose_settings.h"

namespace tensio {

// It works on a thread of its own, from its start to its end. Any thread may call.
class DoserStage {
 public:
  // `endpoint` is the tracker's inner one. The pump may be null.
  DoserStage(const DoseSettings& settings, std::shared_ptr<Pump> pump, const std::string& endpoint,
             EventSink sink, const StepRunner::Notify& notify);

  // A dose, a stop or the start of the programme. Throws UserError to refuse.
  void carry_out(const v1::Request& request);

  void describe(v1::Status& status) const;

  // Stops the pump for good, and says so on the bus.
  void finish();

 private:
  void work(const std::stop_token& stop);
  void take(const v1::Sample& sample);
  void watch();
  void drive();
  void publish();
  [[nodiscard]] double stale_s() const;

  std::optional<Programme> programme_;
  std::shared_ptr<Pump> pump_;
  Subscriber subscriber_;
  EventSink sink_;
  DropReader reader_;

  std::mutex mutex_;  // over the doser and the pump
  Doser doser_;
  std::optional<double> time_s_;
  double sample_s_ = 0;  // these two by the steady clock
  double driven_s_ = 0;
  bool pump_failed_ = false;
  bool finished_ = false;

  mutable std::mutex shown_mutex_;  // the status must not wait for a slow pump
  v1::Dose shown_;
  std::jthread thread_;
};

}  // namespace tensio
