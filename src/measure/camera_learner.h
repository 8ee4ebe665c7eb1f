// Learns pixel aspect, skew and a rolling shutter's readout from the frames of a film.
//
// It is one least-squares fit to all frames so far, in which each has its own pose and tension and
// all share the camera. The faults are small, so the problem is linear, and each frame's pose is
// eliminated as the frame comes. What is left is a sum of constant size and three unknowns. That
// takes microseconds, needs no thread, and gives the same numbers whenever it is run.
//
// The residuals are split into what stays put, what goes with the strain and what goes with its
// rate. Whatever a camera cannot explain in each of them, as under a skin or flow, widens the
// uncertainty of what it seems to explain. A fault is corrected only if it stands clear of that.
#pragma once

#include "measure/drop_fit.h"
#include "measure/sensitivity.h"

namespace tensio {

struct CameraEstimate {
  struct Fault {
    double found = 0;  // beyond the calibration that was given
    double sd = INFINITY;
    double applied = 0;
  };

  std::uint64_t frames = 0;
  std::array<Fault, kReadout + 1> faults;

  double strain_sd = 0;  // how far the drop's size has varied
  double aspect_per_radial = 0;
  double aspect_per_edge_px = 0;

  CycleMisfit misfit;

  double interval_s = 0;  // between frames; 0 before their motion is known
};

// The weight of a learnt fault, from 0, where the film says nothing of a lens's fault, to 1, where
// it fixes it.
double trust_in(const CameraEstimate::Fault& fault);

// The learner does not allocate. One thread at a time.
class CameraLearner {
 public:
  static constexpr std::uint64_t kFewestFrames = 3;

  // A skin that keeps its size leaves much the same residuals as a stretched picture. The two part
  // only once the area has varied by this much (rms).
  static constexpr double kLeastStrainSd = 0.005;

  // `drop` was measured with the calibration of the last `correct`.
  void add(const DropFit& drop, const Sensitivity& sensitivity);

  // Decides what to apply from the next frame on, given the calibration that the user gave. True if
  // that has changed.
  bool adopt(const Calibration& given);

  // Adds to the given calibration what has been adopted, and what is known of its uncertainty.
  void correct(Calibration& calibration) const;

  [[nodiscard]] const CameraEstimate& estimate() const { return estimate_; }

  // Works the estimate out again, which `add` does only now and then.
  void solve();

 private:
  static constexpr int kColumns = kCorrections + 1;  // the residuals are the last
  static constexpr int kParts = 3;                   // constant, strain and rate

  std::array<double, std::size_t{kColumns} * kColumns> products_{};
  std::array<double, std::size_t{kParts} * kParts> moments_{};
  std::array<std::array<double, std::size_t{Sensitivity::kBins} * kColumns>, kParts> part_sums_{};
  double first_log_area_ = 0;
  double edge_noise_sum_px2_ = 0;  // what it should leave in a pattern
  double intervals_ = 0;
  double interval_sum_s_ = 0;
  CameraEstimate estimate_;
};

}  // namespace tensio
