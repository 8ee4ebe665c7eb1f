#include "skin/skin_watch.h"

#include <algorithm>

#include "common/statistics.h"

namespace tensio {
namespace {

constexpr double kDeformedStrain = 0.01;

// A drop is still while its area keeps within this share, or within its noise.
constexpr double kStillShare = 0.001;
constexpr double kStillInNoise = 6;

// A rest is cut to the longer of these, since an older one has another tension.
constexpr double kRestS = 5;
constexpr std::size_t kRestFrames = 30;
constexpr std::size_t kFewestRestFrames = 4;

constexpr double kEstimateS = 1;
constexpr double kEstimateShare = 0.1;  // of the time that it covers
constexpr double kSameSize = 0.003;

// Adsorption changes the area at one volume, and the volume at one area. A deformation changes
// both.
double strain_between(const SkinFrame& a, const SkinFrame& b) {
  return std::min(std::abs(a.log_area_px2 - b.log_area_px2),
                  std::abs(a.log_volume_px3 - b.log_volume_px3));
}

}  // namespace

void SkinWatch::add(const SkinFrame& frame) {
  if (!frames_.empty() && frame.time_s <= frames_.back().time_s) return;
  if (frames_.size() == kMostFrames) make_room();
  frames_.push_back(frame);
  if (!first_) {
    first_ = frame;
    if (reference_s_ < frame.time_s - kRestS) reference_s_.reset();
  }
  seek_reference(false);
}

void SkinWatch::make_room() {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    SkinFrame frame = frames_[i];
    if (i + 1 < frames_.size() &&
        std::abs(frame.log_volume_px3 - frames_[i + 1].log_volume_px3) < kSameSize) {
      const SkinFrame& next = frames_[++i];
      const Outline before = frame.outline;
      add_share(frame, -0.5, frames_[i - 1]);
      add_share(frame, 0.5, next);
      for (int place = 0; place < kOutlinePlaces; ++place) {
        if (before[place].x == 0 || next.outline[place].x == 0) frame.outline[place] = {};
      }
    }
    frames_[kept++] = frame;
  }
  frames_.resize(kept);
  if (kept > kMostFrames * 3 / 4) frames_.erase(frames_.begin(), frames_.begin() + kMostFrames / 4);
}

// The noise of a still drop comes from second differences, which a steady movement does not
// disturb.
double SkinWatch::still_band() const {
  if (frames_.size() < 3) return kStillShare;
  const double noise = kSdPerMedianDeviation / std::sqrt(6.0) *
                       sampled_median<255>(frames_.size() - 2, [&](std::size_t i) {
                         return std::optional<float>(std::abs(frames_[i].log_area_px2 -
                                                              2 * frames_[i + 1].log_area_px2 +
                                                              frames_[i + 2].log_area_px2));
                       });
  return std::clamp(kStillInNoise * noise, kStillShare, kDeformedStrain / 2);
}

// The last frame after which the drop moved much faster than before, or the first frame if there is
// none.
std::size_t SkinWatch::last_still_frame() const {
  const double band = still_band();
  for (std::size_t last = frames_.size() - 1; last >= kFewestRestFrames; --last) {
    const std::size_t span = std::min(std::max(frames_.size() - last, kFewestRestFrames), last);
    const auto is_near = [&](const SkinFrame& frame) {
      return strain_between(frame, frames_[last]) < band;
    };
    if (std::ranges::all_of(SkinFrames(frames_).subspan(last - span, span), is_near)) return last;
  }
  return 0;
}

void SkinWatch::take_rest(std::size_t anchor, bool also_later) {
  const double band = still_band();
  const auto belongs = [&](std::size_t i) {
    return std::abs(frames_[i].log_area_px2 - frames_[anchor].log_area_px2) < band &&
           (std::abs(frames_[i].time_s - frames_[anchor].time_s) < kRestS ||
            std::max(i, anchor) - std::min(i, anchor) < kRestFrames);
  };
  std::size_t first = anchor;
  std::size_t end = anchor + 1;
  while (first > 0 && belongs(first - 1)) --first;
  while (also_later && end < frames_.size() && belongs(end)) ++end;
  rest_.was_still = end - first >= kFewestRestFrames;
  if (end - first < 2) end = std::min(first + 2, frames_.size());
  const SkinFrames rest = SkinFrames(frames_).subspan(first, end - first);
  rest_.frames.assign(rest.begin(), rest.end());
  measured_until_s_ = std::max(measured_until_s_, rest.back().time_s);
}

void SkinWatch::seek_reference(bool must) {
  if (!rest_.frames.empty() || frames_.size() < 2) return;
  const SkinFrame& now = frames_.back();
  if (reference_s_) {
    const auto anchor = std::ranges::lower_bound(frames_, *reference_s_, {}, &SkinFrame::time_s);
    if (anchor != frames_.end() && (must || now.time_s > anchor->time_s + kRestS ||
                                    strain_between(now, *anchor) > kDeformedStrain))
      take_rest(anchor - frames_.begin(), true);
  } else if (std::min(strain_between(now, *first_),
                      strain_between(frames_[frames_.size() - 2], *first_)) > kDeformedStrain) {
    const std::size_t still = last_still_frame();
    take_rest(still, still == 0);
  }
}

void SkinWatch::mark_reference() {
  if (frames_.size() >= 2) take_rest(frames_.size() - 1, false);
}

SkinFrames SkinWatch::within(double from_s, double to_s) const {
  const auto first = std::ranges::lower_bound(frames_, from_s, {}, &SkinFrame::time_s);
  return {first, std::ranges::upper_bound(first, frames_.end(), to_s, {}, &SkinFrame::time_s)};
}

void SkinWatch::measure_strain(double until_s, bool provisional) {
  const SkinFrames frames = within(measured_until_s_, until_s);
  const bool lacks_its_rest = rest_.frames.empty() && reference_s_ && !provisional;
  if (frames.empty() || (rest_.frames.empty() && !lacks_its_rest)) return;
  const SkinFrame& rest = lacks_its_rest ? frames.front() : rest_.frames.back();
  const auto deformed = std::ranges::count_if(frames, [&](const SkinFrame& frame) {
    return strain_between(frame, rest) > kDeformedStrain;
  });
  if (deformed < static_cast<std::ptrdiff_t>(kFewestRestFrames)) return;
  SkinResult result = fit_skin(facts, rest_, frames, 0);
  result.provisional = provisional;
  on_result_(result);
}

void SkinWatch::estimate() {
  if (frames_.empty() || rest_.frames.empty() || frames_.back().time_s < next_estimate_s_) return;
  const double now_s = frames_.back().time_s;
  const bool is_first = std::isinf(next_estimate_s_);
  next_estimate_s_ = now_s + std::max(kEstimateS, kEstimateShare * (now_s - measured_until_s_));
  if (!is_first) measure_strain(now_s, true);
}

void SkinWatch::measure_burst(double start_s, double end_s, double frequency_hz, bool provisional) {
  // The start of a burst is not yet like the rest of it.
  const double skipped_cycles = (end_s - start_s) * frequency_hz > 3 ? 0.5 : 0.05;
  const SkinFrames frames = within(start_s + skipped_cycles / frequency_hz, end_s);
  if (frames.empty() || (provisional && end_s < next_estimate_s_ - kEstimateS / 2)) return;
  const double period_s = 1 / frequency_hz;
  seek_reference(true);
  if (const SkinFrames before = within(-INFINITY, start_s);
      rest_.frames.empty() && !reference_s_ && !before.empty())
    take_rest(before.size() - 1, false);
  // The turn of a slow swing looks like a rest.
  if (!reference_s_ && !rest_.frames.empty() &&
      rest_.frames.front().time_s > start_s - period_s / 8 && rest_.frames.back().time_s < end_s)
    rest_.was_still = false;
  if (!rest_.frames.empty()) measure_strain(start_s - period_s, false);
  measured_until_s_ = std::max(measured_until_s_, end_s + period_s);
  next_estimate_s_ = end_s + kEstimateS;
  SkinResult result = fit_skin(facts, rest_, frames, frequency_hz);
  result.provisional = provisional;
  on_result_(result);
  if (!provisional)
    std::erase_if(frames_, [&](const SkinFrame& frame) { return frame.time_s < end_s; });
}

void SkinWatch::finish() {
  seek_reference(true);
  measure_strain(INFINITY, false);
  frames_.clear();
}

void SkinWatch::start_again(std::optional<double> reference_s) {
  finish();
  first_.reset();
  rest_ = {};
  reference_s_ = reference_s;
  measured_until_s_ = next_estimate_s_ = -INFINITY;
}

void SkinWatch::rescale(Vec2 factors) {
  const auto change = [&](SkinFrame& frame) {
    for (Vec2& point : frame.outline) point = {factors.x * point.x, factors.y * point.y};
    frame.height_px *= factors.y;
    frame.log_volume_px3 += std::log(factors.x * factors.x * factors.y);
    frame.log_area_px2 += std::log(factors.x * factors.x * factors.y) * 2 / 3;
  };
  std::ranges::for_each(frames_, change);
  std::ranges::for_each(rest_.frames, change);
  if (first_) change(*first_);
}

}  // namespace tensio
