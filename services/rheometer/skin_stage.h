// The skin's part of the rheometer: samples with outlines and bursts in, `skin` events out.
#pragma once

#include "events/events.h"
#include "rheology/series/modulus.h"
#include "skin/skin_watch.h"

namespace tensio {

// The stage does nothing unless the run's settings name a law. One thread at a time.
class SkinStage {
 public:
  SkinStage(bool running_estimates, EventSink sink);
  SkinStage(const SkinStage&) = delete;
  SkinStage& operator=(const SkinStage&) = delete;

  // The reference outlasts settings that leave the outline as it is.
  void take_settings(const v1::Settings& settings);
  void add(const v1::Sample& sample, bool is_in_a_burst);
  void measure_burst(const Modulus& burst);

  // While a programme's step is marked, and once after it.
  void follow_mark(bool is_marked);

  void finish() { watch_.finish(); }
  void begin_surface() { watch_.start_again(settings_.reference_s); }

 private:
  void take_facts(const v1::Sample& sample);
  void publish(const SkinResult& result);

  bool running_estimates_;
  EventSink sink_;
  SkinSettings settings_;
  std::string outline_settings_;
  double needle_mm_ = 0;
  double aspect_ = 0;
  double weight_mn_per_m_mm2_ = 0;
  bool is_marked_ = false;
  std::string source_;
  SkinWatch watch_;
};

}  // namespace tensio
