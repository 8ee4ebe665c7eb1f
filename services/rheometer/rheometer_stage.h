// The rheometer: samples in; moduli, steps, compressions, kinetics and skins out.
#pragma once

#include <string>

#include "common/option.h"
#include "events/events.h"
#include "model/states.h"
#include "present/result.h"
#include "rheology/rheometer.h"
#include "rheometer/kinetics_stage.h"
#include "rheometer/skin_stage.h"
#include "rheometer/thermal_stage.h"

namespace tensio {

struct RheometerSettings {
  DropFacts facts{.area_in_mm2 = true};
  bool running_estimates = true;
  bool thermal = true;  // whether each run ends with its trend against temperature

  // A fact that is given here wins over the run's own settings.
  Solution solution{.ions = 0};  // 0 is not given
  std::optional<double> celsius;
  std::optional<double> curvature_per_m;
  std::optional<IsothermFit> isotherm;
  bool fits_diffusion = true;

  enum class Kinetics { kOff, kOfLongRests, kOfAnyRest } kinetics = Kinetics::kOfLongRests;
};

// These options serve a table, or overrule the tracker's settings. They write into `settings`,
// which has to outlive them.
Options rheometer_options(RheometerSettings& settings);

// New settings, a seek and the end of a run: no burst reaches across these.
inline bool closes_a_burst(const v1::Event& event) {
  return event.has_settings() || event.has_seek() || event.has_end();
}

// The models of a frequency sweep, and the linear ranges of amplitude sweeps.
void publish_sweeps(const std::vector<Modulus>& bursts, const std::string& source,
                    const EventSink& sink);

// One thread at a time.
class RheometerStage {
 public:
  RheometerStage(const RheometerSettings& settings, EventSink sink);
  RheometerStage(const RheometerStage&) = delete;
  RheometerStage& operator=(const RheometerStage&) = delete;

  // Takes any event of the run, in order. None of them is passed on.
  void handle(const v1::Event& event);

  // Adds a reading that does not come as a sample.
  void add(const Reading& reading, std::string_view source, const SurfaceFacts& surface = {});
  void follow_doser(DoseActivity activity);

  // Closes any burst under way, and sends what the run's bursts say together. It gives them too.
  std::vector<Modulus> finish();

 private:
  void take_settings(const v1::Settings& settings);
  void follow_amplitude(const v1::Dose& dose);
  void publish_compression(const Compression& curve);
  Rheometer::Listeners listeners(bool running_estimates);

  template <typename Result, typename Message>
  void publish(const Result& result, Message* (v1::Event::*payload)());

  EventSink sink_;
  RheometerSettings given_;
  KineticsStage kinetics_;
  SkinStage skin_;
  std::optional<double> celsius_;
  Rheometer rheometer_;
  std::string source_;
  DoseActivity dose_activity_{};
  std::optional<Diagnostic> amplitude_cut_;  // of the doser's present oscillation
  std::vector<Modulus> bursts_;
  std::optional<ThermalStage> thermal_;
};

}  // namespace tensio
