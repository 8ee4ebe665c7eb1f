// Samples with a temperature in, one Thermal out at the end.
#pragma once

#include "events/events.h"
#include "rheology/trends/thermal_trend.h"

namespace tensio {

class ThermalStage {
 public:
  void handle(const v1::Event& event);

  // Sends the trend, if there is one, and starts afresh.
  void finish(const EventSink& sink);

 private:
  ThermalSeries series_;
};

}  // namespace tensio
