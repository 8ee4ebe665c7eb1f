// Turns a stream of tension and area into moduli. It finds each burst of oscillation and its
// frequency by itself, gives a provisional estimate every cycle, and a final one when the burst
// ends. Between bursts it looks for steps and ramps. Neither memory nor the cost of an update grows
// with the length of the run.
//
//   Rheometer rheometer({.on_burst = [](const Modulus& modulus) { print(modulus); }});
//   for (const Reading& reading : readings) rheometer.add(reading);
//   rheometer.finish();
//
// One thread at a time.
#pragma once

#include <functional>
#include <limits>
#include <optional>

#include "rheology/bursts/burst_total.h"
#include "rheology/bursts/cycle_watch.h"
#include "rheology/bursts/onset_detector.h"
#include "rheology/strokes/compression.h"
#include "rheology/strokes/step_response.h"

namespace tensio {

class Rheometer {
 public:
  // Any listener may be empty. Without the first, no running estimates are worked out.
  struct Listeners {
    std::function<void(const Modulus&)> on_running_estimate, on_burst, on_cycle;
    std::function<void(const StepResponse&)> on_step;
    std::function<void(const Compression&)> on_compression;

    // A span in which the area moved, and that gave none of those.
    std::function<void(double from_s, double to_s, double area_share)> on_left_out;
  };

  explicit Rheometer(Listeners listeners, const DropFacts& facts = {})
      : listeners_(std::move(listeners)), facts_(facts) {}

  DropFacts& facts() { return facts_; }
  [[nodiscard]] bool is_in_a_burst() const { return burst_.has_value(); }

  // A reading that is not finite, has no area or repeats the last time is ignored. One from before
  // the last ends the run and starts another.
  void add(const Reading& reading);

  // Time has passed with no reading, as when the drop is lost.
  void advance_to(double time_s);

  // Ends the run, and any burst that is under way.
  void finish();

 private:
  struct Burst {
    CycleWatch watch;
    BurstTotal total;
    double block_start_s;  // of what is not in the total yet
    double onset_s;        // when it was noticed
    double first_estimate_s = 0;
    std::optional<Modulus> running;
  };

  struct LeftOut {
    double from_s = 0;
    double to_s = 0;
    double area_share = 0;
  };

  void follow_camera(const CameraEffects& now);
  void work_until(double time_s);
  bool begins_a_ramp(double until_s);
  bool search();
  void begin_burst(const WaveFit& onset);
  void update_burst();
  void estimate(double now_s);
  void set_aside(const WaveFit& block);
  void end_burst();
  void report_gap(double until_s, bool complete, double edge_s = 0);
  void note_left_out(Readings span);
  void report_left_out();
  [[nodiscard]] std::optional<WaveFit> fit_burst(double from_s, double to_s, bool errors) const;

  static constexpr double kNever = -std::numeric_limits<double>::infinity();

  Listeners listeners_;
  DropFacts facts_;
  ReadingHistory history_;
  OnsetDetector detector_;
  std::optional<Burst> burst_;
  double searched_until_s_ = kNever;
  double latest_s_ = kNever;
  double last_step_s_ = kNever;
  double last_ramp_s_ = kNever;
  std::vector<std::array<double, 2>> explained_;  // by steps and ramps, since the last burst
  double last_burst_s_ = kNever;
  double last_period_s_ = 0;
  std::optional<LeftOut> left_out_;  // so far
  std::size_t readings_since_steps_ = 0;
};

}  // namespace tensio
