#include "rheology/bursts/onset_detector.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/line_sums.h"
#include "common/numbers.h"
#include "common/vec2.h"

namespace tensio {
namespace {

constexpr double kFinestThreshold = 3e-4;  // in ln(area); each level doubles it

// A level takes up swings of this many thresholds. The ranges of neighbours overlap.
constexpr double kLeastSwing = 1.9;
constexpr double kMostSwing = 6;

constexpr double kMostSwingRatio = 1.7;       // between one swing and the next
constexpr double kMostPeriodRatio = 1.5;      // between one period and the next
constexpr double kMostFrequencyRatio = 1.35;  // between a fit and the turns that led to it
constexpr double kFewestFramesPerCycle = 3.6;

// The share of the area's variance that a fit may leave. A short span has to fit closely, or the
// wandering of a drop at rest would pass; a long one may be noisy or uneven.
double allowed_misfit(int turns) {
  if (turns < 5) return 0.004;
  return turns < 9 ? 0.04 : 0.35;
}

// The chance with which noise alone may pass for an oscillation.
constexpr double kFalseAlarm = 1e-10;

constexpr double kLeastFundamentalShare = 0.6;  // a square wave has 0.81

// About a straight line, stairs are a saw, which has 0.61 or more.
constexpr double kLeastShareUnderDrift = 0.88;

constexpr double kSpikeInUsualBends = 4;
constexpr double kBendMemory = 0.05;  // the share of the newest in the usual one

// Smooth residuals are few in effect, which is what tells a wandering drop from a noisy sine. Each
// swing is still worth a couple. Leaving a reading out buys a better fit, and is charged for.
double independent_residuals(const WaveFit& fit, int turns) {
  constexpr double kTooFewToShowMemory = 40;
  const double memory =
      std::clamp(fit.area.residual_memory + 2.0 * fit.harmonics / (fit.freedom + 1), 0.0, 1.0);
  const double freedom = fit.freedom - 3 * fit.spikes;
  return std::min(freedom,
                  std::max((freedom - kTooFewToShowMemory) * square(1 - memory), 2.0 * turns + 1));
}

bool within(double a, double b, double ratio) { return a < ratio * b && b < ratio * a; }

}  // namespace

// Returns true if a turning point was added.
bool OnsetDetector::follow(Level& level, double threshold, double time_s, double log_area) {
  const Turn now{time_s, log_area, time_s};
  if (log_area >= level.highest.log_area) level.highest = now;
  if (log_area <= level.lowest.log_area) level.lowest = now;
  const bool fell = level.direction >= 0 && log_area < level.highest.log_area - threshold;
  const bool rose = level.direction <= 0 && log_area > level.lowest.log_area + threshold;
  if (!fell && !rose) return false;

  Turn turn = fell ? level.highest : level.lowest;
  turn.noticed_s = time_s;
  level.direction = fell ? -1 : 1;
  level.highest = level.lowest = now;

  const auto keep_last = [&](int count) {
    std::copy_n(level.turns.begin() + level.count - count, count, level.turns.begin());
    level.count = count;
  };
  if (level.count == kMostTurns) keep_last(kMostTurns / 2);
  level.turns[level.count++] = turn;
  const auto back = [&](int steps) -> const Turn& { return level.turns[level.count - 1 - steps]; };
  if (level.count >= 3 && !within(std::abs(back(0).log_area - back(1).log_area),
                                  std::abs(back(1).log_area - back(2).log_area), kMostSwingRatio)) {
    keep_last(2);
  } else if (level.count >= 4 && !within(back(0).noticed_s - back(2).noticed_s,
                                         back(1).noticed_s - back(3).noticed_s, kMostPeriodRatio)) {
    keep_last(3);
  }
  return true;
}

std::optional<WaveFit> OnsetDetector::check(const Level& level, double threshold, Readings past,
                                            int fewest_turns) {
  if (level.count < 3) return std::nullopt;
  const Turn& last = level.turns[level.count - 1];
  const double swing = std::abs(last.log_area - level.turns[level.count - 2].log_area) / threshold;
  if (swing < kLeastSwing ||
      (swing > kMostSwing && threshold < kFinestThreshold * (1 << (kLevels - 1)))) {
    return std::nullopt;
  }
  // The whole run first; then its end, in case it began with something else.
  for (int turns = level.count; turns >= fewest_turns; turns = turns > 5 ? 5 : turns > 3 ? 3 : 0) {
    const int cycles = (turns - 1) / 2;
    const Turn& first = level.turns[level.count - turns];
    const double period_s =
        (last.noticed_s - level.turns[level.count - 1 - 2 * cycles].noticed_s) / cycles;
    const Readings span = between(
        past, std::max(first.extreme_s, first.noticed_s - 0.35 * period_s), past.back().time_s);
    const double periods = span.empty() ? 0 : (span.back().time_s - span.front().time_s) / period_s;
    const auto frames = static_cast<double>(span.size());
    // Too few readings could not be convincing however well they fitted, so spare the fit.
    constexpr double kFewestFrames = 10;
    if (frames < kFewestFrames || frames < kFewestFramesPerCycle * periods) continue;

    const auto sine = fit_waves(
        span, {.frequency_hz = 1 / period_s, .most_harmonics = 1, .most_trend_degree = 1});
    const auto is_near = [&](const WaveFit& wave) {
      return within(wave.frequency_hz * period_s, 1, kMostFrequencyRatio);
    };
    if (!sine || !is_near(*sine)) continue;
    const double sine_power = 0.5 * std::norm(sine->area.fundamental());
    const double least_share = fewest_turns > 3 ? kLeastShareUnderDrift : kLeastFundamentalShare;
    if (sine_power * (1 - least_share) < least_share * square(sine->area.residual_rms)) continue;
    auto fit = fit_waves(span, {.frequency_hz = sine->frequency_hz,
                                .most_harmonics = turns < 5 ? 3 : 5,
                                .most_trend_degree = 3,
                                .most_knots = turns < 5 ? 0 : 2});
    if (!fit || !is_near(*fit) || fit->frames < 0.85 * frames) continue;
    const double misfit =
        square(fit->area.residual_rms) / (sine_power + square(fit->area.residual_rms));
    if (misfit < allowed_misfit(turns) &&
        std::pow(misfit, 0.5 * independent_residuals(*fit, turns)) < kFalseAlarm)
      return fit;
  }
  return std::nullopt;
}

// Where the area drifts about as fast as it swings, its turns are uneven or missing. So they are
// also sought about a straight line, in windows of every length, each a few times as it fills.
std::optional<WaveFit> OnsetDetector::search_under_drift(Readings past) const {
  constexpr std::size_t kShortestWindow = 32;
  constexpr std::size_t kLooksAWindow = 8;
  constexpr std::size_t kPoints = 128;
  constexpr double kLeastDriftInRms = 4;
  constexpr int kFewestTurns = 5;
  for (std::size_t window = kShortestWindow;
       window < 2 * past.size() && count_ % (window / kLooksAWindow) == 0; window *= 2) {
    const Readings recent = past.last(std::min(window, past.size()));
    std::vector<Vec2> points;
    LineSums line;
    for (std::size_t i = 0; i < recent.size(); i += (recent.size() + kPoints - 1) / kPoints) {
      points.push_back({recent[i].time_s, std::log(recent[i].area)});
      line.add(recent[i].time_s - recent[0].time_s, points.back().y);
    }
    double squares = 0;
    for (Vec2& point : points) {
      point.y -= line.at_zero() + line.slope() * (point.x - recent[0].time_s);
      squares += square(point.y);
    }
    const double rms = std::sqrt(squares / line.count);
    if (rms < kFinestThreshold ||
        std::abs(line.slope()) * (points.back().x - points[0].x) < kLeastDriftInRms * rms)
      continue;
    Level level{.highest = {points[0].x, points[0].y, points[0].x}};
    level.lowest = level.highest;
    for (const Vec2 point : points) follow(level, rms, point.x, point.y);
    if (level.count < kFewestTurns) continue;
    if (auto found = check(level, rms, past, kFewestTurns)) return found;
  }
  return std::nullopt;
}

std::optional<WaveFit> OnsetDetector::add(Readings past) {
  // Single spikes are taken out, at the price of one reading's delay. A plain median of three would
  // also flatten a sine of four readings a cycle.
  const Reading& reading = past.back();
  const auto [earlier, middle] = std::exchange(before_, {before_[1], reading});
  if (seen_ < 3) ++seen_;
  if (seen_ < 3) return std::nullopt;
  const double between_neighbours = 0.5 * (earlier.area + reading.area);
  const double bend = std::abs(middle.area - between_neighbours);
  const bool spike = seen_ > 3 && bend > kSpikeInUsualBends * usual_bend_;
  usual_bend_ = seen_ > 3 ? std::lerp(usual_bend_, bend, kBendMemory) : bend;
  const auto [low, high] = std::minmax(earlier.area, reading.area);
  const double log_area = std::log(spike ? std::clamp(middle.area, low, high) : middle.area);

  std::optional<WaveFit> found;
  double threshold = kFinestThreshold;
  for (Level& level : levels_) {
    if (seen_ == 3) level.highest = level.lowest = {middle.time_s, log_area, middle.time_s};
    if (follow(level, threshold, middle.time_s, log_area) && !found)
      found = check(level, threshold, past);
    threshold *= 2;
  }
  seen_ = 4;
  ++count_;
  return found ? found : search_under_drift(past);
}

}  // namespace tensio
