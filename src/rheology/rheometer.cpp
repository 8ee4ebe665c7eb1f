#include "rheology/rheometer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/line_sums.h"
#include "common/numbers.h"
#include "rheology/bursts/cycle_moduli.h"

namespace tensio {
namespace {

constexpr double kFewestCycles = 1.4;
constexpr double kFirstEstimateCycles = 1.6;
constexpr double kRunningCycles = 4;

// A block is set aside once as many cycles again, and two that may yet be cut off, have followed.
constexpr double kBlockCycles = 8;
constexpr double kMostPendingCycles = 2 * kBlockCycles + 2;

constexpr int kMostKnots = 24;
constexpr double kEdgeCycles = 1;

// Beyond a burst's ends, its fit still holds while the area is within this many standard deviations
// of it.
constexpr double kHoldsInSd = 3;
constexpr double kHoldsShare = 0.03;  // of the amplitude

// A ramp that is carried on to nothing would take in any rest.
constexpr double kLeastGain = 0.3;

// The time of the last reading that `fit` carries on to, going through `beyond` in order. A few
// that it misses are passed over, and a span that it merely touches is not taken.
template <typename Range>
double extent_of(const WaveFit& fit, const Range& beyond, double from_s) {
  const double tolerance =
      kHoldsInSd * fit.area.residual_rms + kHoldsShare * std::abs(fit.area.fundamental());
  const double most_tolerance = std::min(tolerance, 0.8 * std::abs(fit.area.fundamental()));
  double extent_s = from_s;
  double score = 0;
  double best = 0;
  for (const Reading& reading : beyond) {
    if (std::abs(reading.time_s - extent_s) * fit.frequency_hz > 1.5 ||
        fit.modulation.gain_at(reading.time_s) < kLeastGain)
      break;
    const double miss = reading.area - fit.trend_at(fit.area, reading.time_s) -
                        fit.swing_at(fit.area, reading.time_s);
    score += reading.count * (1 - std::min(square(miss / most_tolerance) * 2, 3.0));
    if (score > best) {
      best = score;
      extent_s = reading.time_s;
    }
  }
  return extent_s;
}

}  // namespace

void Rheometer::add(const Reading& reading) {
  if (!std::isfinite(reading.time_s + reading.tension_mn_per_m + reading.area) || reading.area <= 0)
    return;
  if (reading.time_s < latest_s_) finish();
  if (reading.time_s == latest_s_) return;
  latest_s_ = reading.time_s;
  follow_camera(reading.effects);
  history_.add(reading);
  work_until(latest_s_);

  // A burst is noticed before there is quite enough of it, and a whole cycle is too long to wait.
  if (burst_ && !burst_->running && latest_s_ > burst_->first_estimate_s) {
    burst_->first_estimate_s = INFINITY;
    estimate(latest_s_);
  }
  // Looking for steps reads the whole history, so the longer that is, the less often.
  constexpr std::size_t kFewestBetweenLooks = 64;
  if (!burst_ && ++readings_since_steps_ > kFewestBetweenLooks + history_.all().size() / 8)
    report_gap(latest_s_, false);
}

// The tracker learns its camera as it goes, and what it learns must not put a step into a burst.
void Rheometer::follow_camera(const CameraEffects& now) {
  const CameraEffects before = std::exchange(facts_.camera, now);
  const double aspect = now[kPixelAspect] - before[kPixelAspect];
  const double readout_s = now[kReadoutS] - before[kReadoutS];
  if ((aspect == 0 && readout_s == 0) || now[kPixelAspect] == 0 || before[kPixelAspect] == 0)
    return;
  history_.correct(aspect, readout_s);
  if (burst_) burst_->total.correct(aspect, readout_s);
}

void Rheometer::advance_to(double time_s) {
  if (std::isfinite(time_s)) work_until(time_s);
}

void Rheometer::finish() {
  // The readings after one burst's end may hold another burst.
  while (burst_) {
    end_burst();
    work_until(latest_s_);
  }
  report_gap(latest_s_, true);
  report_left_out();
  *this = Rheometer(std::move(listeners_), facts_);
}

void Rheometer::work_until(double time_s) {
  while (burst_ ? burst_->watch.next_cycle_end_s() <= time_s : search()) {
    if (burst_->watch.next_cycle_end_s() > time_s) return;
    const double cycle_end_s = burst_->watch.next_cycle_end_s();
    const CycleWatch::Verdict verdict = burst_->watch.judge_next(history_.all());
    if (verdict != CycleWatch::Verdict::kRegular && begins_a_ramp(cycle_end_s)) continue;
    if (verdict == CycleWatch::Verdict::kRegular) update_burst();
    if (verdict == CycleWatch::Verdict::kBroken) end_burst();
  }
}

// A cycle and a half cannot show that the amplitude is on a ramp, so the next one comes as a
// surprise.
bool Rheometer::begins_a_ramp(double until_s) {
  constexpr double kMostMisfitShare = 0.04;
  if (burst_->watch.regular_until_s() != burst_->onset_s) return false;
  const auto ramp = fit_waves(between(history_.all(), burst_->block_start_s, until_s),
                              {.frequency_hz = burst_->watch.frequency_hz(),
                               .most_harmonics = 3,
                               .most_trend_degree = 1,
                               .most_knots = 2});
  if (!ramp || ramp->modulation.empty() || ramp->end_s <= burst_->onset_s || ramp->spikes > 2 ||
      ramp->area.residual_rms > kMostMisfitShare * std::abs(ramp->area.fundamental()))
    return false;
  begin_burst(*ramp);
  return true;
}

bool Rheometer::search() {
  const Readings all = history_.all();
  std::size_t next = all.size();
  while (next > 0 && all[next - 1].time_s > searched_until_s_) --next;
  for (; next < all.size(); ++next) {
    searched_until_s_ = all[next].time_s;
    if (const auto onset = detector_.add(all.first(next + 1))) {
      begin_burst(*onset);
      return true;
    }
  }
  return false;
}

std::optional<WaveFit> Rheometer::fit_burst(double from_s, double to_s, bool errors) const {
  const double frequency_hz = burst_->watch.frequency_hz();
  const auto fit =
      fit_waves(between(history_.all(), from_s, to_s),
                {.frequency_hz = frequency_hz, .most_knots = kMostKnots, .errors = errors});
  const bool same = fit && std::abs(std::log(fit->frequency_hz / frequency_hz)) < 0.3 &&
                    std::abs(fit->area.fundamental()) > 0;
  return same ? fit : std::nullopt;
}

void Rheometer::begin_burst(const WaveFit& onset) {
  burst_.emplace(Burst{.watch = CycleWatch(onset, history_.all()),
                       .block_start_s = onset.start_s,
                       .onset_s = onset.end_s});
  update_burst();
}

void Rheometer::update_burst() {
  Burst& burst = *burst_;
  const double period_s = 1 / burst.watch.frequency_hz();
  const double now_s = burst.watch.regular_until_s();

  // The start is sought again with each of the first cycles, as the fit comes to reach further
  // back.
  if (burst.total.empty() && now_s - burst.onset_s < 2.5 * period_s) {
    if (const auto fit = fit_burst(burst.block_start_s, now_s, false)) {
      const Readings before = between(history_.all(), burst.block_start_s - kBlockCycles * period_s,
                                      burst.block_start_s);
      burst.block_start_s = extent_of(*fit, std::vector<Reading>(before.rbegin(), before.rend()),
                                      burst.block_start_s);
    }
  }
  if (now_s - burst.block_start_s > kMostPendingCycles * period_s) {
    const double block_end_s = burst.block_start_s + kBlockCycles * period_s;
    if (const auto block = fit_burst(burst.block_start_s, block_end_s, true)) set_aside(*block);
    burst.block_start_s = block_end_s;
    history_.forget_before(block_end_s);
  }

  if (now_s == burst.onset_s)
    burst.first_estimate_s = burst.block_start_s + kFirstEstimateCycles * period_s;
  estimate(now_s);
}

void Rheometer::estimate(double now_s) {
  if (!listeners_.on_running_estimate) return;
  Burst& burst = *burst_;
  const auto recent =
      fit_burst(std::max(burst.block_start_s, now_s - kRunningCycles / burst.watch.frequency_hz()),
                now_s, true);
  if (!recent || recent->cycles() < kFewestCycles) return;
  BurstTotal running;
  running.add(*recent);
  burst.running = running.modulus(facts_);
  burst.running->provisional = true;
  listeners_.on_running_estimate(*burst.running);
}

void Rheometer::set_aside(const WaveFit& block) {
  if (burst_->total.empty()) {
    // A burst may begin and end with a part of a cycle that is not like the rest.
    report_gap(block.start_s, true, kEdgeCycles / block.frequency_hz);
  }
  burst_->total.add(block);
  for (const Modulus& cycle : cycle_moduli(block, history_.all(), facts_)) {
    burst_->total.add_cycle(cycle);
    if (listeners_.on_cycle) listeners_.on_cycle(cycle);
  }
}

void Rheometer::report_gap(double until_s, bool complete, double edge_s) {
  readings_since_steps_ = 0;
  const Readings gap = between(history_.all(), kNever, until_s);
  if (!listeners_.on_step || gap.empty()) return;

  for (const StepResponse& step : find_steps(gap, last_step_s_, complete)) {
    last_step_s_ = step.end_s;
    explained_.push_back({step.moved_s, step.end_s});
    listeners_.on_step(step);
  }
  for (const Compression& ramp : find_ramps(gap, last_ramp_s_, complete)) {
    last_ramp_s_ = ramp.end_s;
    const bool ends_a_burst = ramp.end_s < last_burst_s_ + kEdgeCycles * last_period_s_;
    if (ends_a_burst || ramp.start_s > until_s - edge_s) continue;
    explained_.push_back({ramp.start_s, ramp.end_s});
    if (listeners_.on_compression) listeners_.on_compression(ramp);
  }
  if (!complete) return;
  std::ranges::sort(explained_);
  explained_.push_back({until_s - edge_s, until_s});
  double from_s = last_burst_s_ + kEdgeCycles * last_period_s_;
  for (const auto& [start_s, end_s] : std::exchange(explained_, {})) {
    if (start_s > from_s) note_left_out(between(gap, from_s, start_s));
    from_s = std::max(from_s, end_s);
    if (end_s > start_s) report_left_out();
  }
}

// Slow evaporation is no movement, so it is judged about a straight line.
void Rheometer::note_left_out(Readings span) {
  constexpr std::size_t kFewest = 10;
  constexpr double kLeastShare = 0.01;
  constexpr double kLeastInNoise = 10;
  if (!listeners_.on_left_out || span.size() < kFewest) return;
  const std::vector<Reading> points = without_spikes(span);
  LineSums line;
  for (const Reading& point : points) line.add(point.time_s - span[0].time_s, point.area);
  double lowest = 0, highest = 0;
  for (const Reading& point : points) {
    const double miss =
        point.area - line.at_zero() - line.slope() * (point.time_s - span[0].time_s);
    lowest = std::min(lowest, miss);
    highest = std::max(highest, miss);
  }
  const double mean = line.ys / line.count;
  if (highest - lowest >
      std::max(kLeastShare * mean, std::min(kLeastInNoise * roughness_of(span, &Reading::area),
                                            10 * kLeastShare * mean))) {
    const LeftOut before = left_out_.value_or(LeftOut{span.front().time_s});
    left_out_ = {before.from_s, span.back().time_s,
                 std::max(before.area_share, (highest - lowest) / mean)};
  }
}

void Rheometer::report_left_out() {
  if (const auto span = std::exchange(left_out_, std::nullopt))
    listeners_.on_left_out(span->from_s, span->to_s, span->area_share);
}

void Rheometer::end_burst() {
  Burst& burst = *burst_;
  const double period_s = 1 / burst.watch.frequency_hz();

  // The last regular cycle may already hold the start of the change.
  double end_s = std::max(burst.onset_s, burst.watch.regular_until_s() - period_s);
  if (const auto fit = fit_burst(std::max(burst.block_start_s, end_s - kRunningCycles * period_s),
                                 end_s, false)) {
    end_s = extent_of(*fit, between(history_.all(), end_s, burst.watch.next_cycle_end_s()), end_s);
  }
  const auto block = fit_burst(burst.block_start_s, end_s, true);
  if (block && block->cycles() >= kFewestCycles) set_aside(*block);
  if (!burst.total.empty()) burst.running = burst.total.modulus(facts_);
  if (burst.running && listeners_.on_burst) {
    burst.running->provisional = false;
    listeners_.on_burst(*burst.running);
  }
  if (burst.running) {
    last_burst_s_ = end_s;
    last_period_s_ = period_s;
    const auto stroke =
        listeners_.on_compression
            ? last_stroke(between(history_.all(), burst.running->start_s, end_s), period_s)
            : std::nullopt;
    if (stroke) listeners_.on_compression(*stroke);
  } else {
    report_gap(end_s, true);
  }

  history_.forget_before(end_s);
  searched_until_s_ = kNever;
  detector_ = {};
  burst_.reset();
}

}  // namespace tensio
