// Turns a stream of tension and area into moduli. It finds each burst of oscillation and its
// frequency by itself, gives a provisional estimate every cycle, and a final one when the burst
// ends. Neither memory nor the cost of an update grows with the length of the run.
//
//   Rheometer rheometer([](const Modulus& modulus) { print(modulus); });
//   for (const Reading& reading : readings) rheometer.add(reading);
//   rheometer.finish();
//
// One thread at a time.
#pragma once

#include <functional>
#include <limits>
#include <optional>

#include "rheology/burst_total.h"
#include "rheology/cycle_watch.h"
#include "rheology/onset_detector.h"

namespace tensio {

class Rheometer {
 public:
  using Listener = std::function<void(const Modulus&)>;

  explicit Rheometer(Listener listener) : listener_(std::move(listener)) {}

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

  void work_until(double time_s);
  bool search();
  void begin_burst(const WaveFit& onset);
  void update_burst();
  void estimate(double now_s);
  void end_burst();
  [[nodiscard]] std::optional<WaveFit> fit_burst(double from_s, double to_s, bool errors) const;

  static constexpr double kNever = -std::numeric_limits<double>::infinity();

  Listener listener_;
  ReadingHistory history_;
  OnsetDetector detector_;
  std::optional<Burst> burst_;
  double searched_until_s_ = kNever;
  double latest_s_ = kNever;
};

}  // namespace tensio
