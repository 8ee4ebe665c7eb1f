// The rheometer: samples in, moduli out.
#pragma once

#include <string>

#include "common/option.h"
#include "events/events.h"
#include "model/states.h"
#include "rheology/rheometer.h"
#include "rheometer/thermal_stage.h"

namespace tensio {

struct RheometerSettings {
  DropFacts facts{.area_in_mm2 = true};
  bool running_estimates = true;
  bool thermal = true;  // whether each run ends with its trend against temperature
};

// For a table, or to overrule the tracker's settings. They write into `settings`, which has to
// outlive them.
Options rheometer_options(RheometerSettings& settings);

// New settings, a seek and the end of a run: no burst reaches across these.
inline bool closes_a_burst(const v1::Event& event) {
  return event.has_settings() || event.has_seek() || event.has_end();
}

// One thread at a time.
class RheometerStage {
 public:
  RheometerStage(const RheometerSettings& settings, EventSink sink);
  RheometerStage(const RheometerStage&) = delete;
  RheometerStage& operator=(const RheometerStage&) = delete;

  // Takes any event of the run, in order. None of them is passed on.
  void handle(const v1::Event& event);

  // For readings that do not come as samples.
  void add(const Reading& reading, std::string_view source);
  void follow_doser(DoseActivity activity);

  // Closes any burst under way, and sends what the run's bursts say together.
  void finish();

 private:
  Rheometer::Listeners listeners(bool running_estimates);

  template <typename Result, typename Message>
  void publish(const Result& result, Message* (v1::Event::*payload)());

  EventSink sink_;
  DropFacts given_;
  Rheometer rheometer_;
  std::string source_;
  DoseActivity dose_activity_{};
  std::vector<Modulus> bursts_;
  std::optional<ThermalStage> thermal_;
};

}  // namespace tensio
