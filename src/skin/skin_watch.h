// Follows one surface frame by frame. It finds the rest that serves as the skin's reference, and
// measures each burst that it is told of and each other deformation. Its memory is bounded.
//
//   SkinWatch watch([](const SkinResult& result) { print(result); });
//   for (const SkinFrame& frame : frames) watch.add(frame);
//   watch.finish();
//
// One thread at a time.
#pragma once

#include <functional>

#include "skin/skin_fit.h"

namespace tensio {

class SkinWatch {
 public:
  // Past this count, frames of one size are averaged in pairs, and failing that the oldest go.
  static constexpr std::size_t kMostFrames = 8192;

  explicit SkinWatch(std::function<void(const SkinResult&)> on_result)
      : on_result_(std::move(on_result)) {}

  // Times have to rise.
  void add(const SkinFrame& frame);

  // A running estimate of what is not a burst, if one is due.
  void estimate();
  void measure_burst(double start_s, double end_s, double frequency_hz, bool provisional);

  // Measures what is left. The reference stays.
  void finish();

  // As `finish`, and the reference is sought anew: around this time, or else before the next
  // deformation.
  void start_again(std::optional<double> reference_s = std::nullopt);

  // The reference is the rest that ends with the last frame.
  void mark_reference();

  // Rescales the frames as if all frames so far had been this much wider, and higher.
  void rescale(Vec2 factors);

  SkinFacts facts;

 private:
  void seek_reference(bool must);
  void take_rest(std::size_t anchor, bool also_later);
  [[nodiscard]] std::size_t last_still_frame() const;
  [[nodiscard]] double still_band() const;
  [[nodiscard]] SkinFrames within(double from_s, double to_s) const;
  void measure_strain(double until_s, bool provisional);
  void make_room();

  std::function<void(const SkinResult&)> on_result_;
  std::vector<SkinFrame> frames_;
  std::optional<SkinFrame> first_;
  std::optional<double> reference_s_;
  SkinRest rest_;
  double measured_until_s_ = -INFINITY;
  double next_estimate_s_ = -INFINITY;
};

}  // namespace tensio
