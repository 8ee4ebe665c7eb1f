// The rheometer: samples in, moduli out. Offline analysis calls it directly, and the live service
// feeds it from the bus.
#pragma once

#include <string>

#include "bus/events.h"
#include "common/option.h"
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

// One thread at a time.
class RheometerStage {
 public:
  RheometerStage(const RheometerSettings& settings, EventSink sink);
  RheometerStage(const RheometerStage&) = delete;
  RheometerStage& operator=(const RheometerStage&) = delete;

  // Takes samples. New settings, a seek or an End close any burst under way, and an End is then
  // passed on.
  void handle(const v1::Event& event);

  // For readings that do not come as samples.
  void add(const Reading& reading, std::string_view source);
  void follow_doser(std::string_view state);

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
  std::string dose_state_;
  std::vector<Modulus> bursts_;
  std::optional<ThermalStage> thermal_;
};

}  // namespace tensio
