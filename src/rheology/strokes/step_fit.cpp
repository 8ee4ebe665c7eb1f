#include "rheology/strokes/step_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/least_squares.h"
#include "common/line_sums.h"
#include "common/linear_systems.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kMostFittedPoints = 480;
constexpr double kPointsBefore = 100;
constexpr std::array kDriftShapes = {0.0, 1.0 / 3, 2.0 / 3, 1.0, 2.0};
constexpr double kSlowingLogSd = 2.5;  // what is expected of it, about once in the whole time

constexpr int kGridTimes = 12;
constexpr double kGridLogStep = 0.6;

constexpr double kClearlyInSd = 3.5;
constexpr double kMostRelativeSd = 0.3;
constexpr double kPoorScatter = 2;
constexpr double kLeastTimesApart = 3;
constexpr double kTellingDriftShare = 0.2;

// Finely at the start and coarsely later, so that any relaxation time is resolved.
std::vector<Reading> thinned_with_time(Readings hold) {
  std::vector<Reading> points;
  constexpr double kPointsPerDoubling = kMostFittedPoints / 12;
  for (std::size_t first = 0, count = kPointsPerDoubling; first < hold.size();
       first += count, count *= 2) {
    const Readings part = hold.subspan(first, std::min(count, hold.size() - first));
    const double bin_s = (part.back().time_s - part.front().time_s) / kPointsPerDoubling;
    for (const Reading& point : thinned(part, bin_s)) points.push_back(point);
  }
  return points;
}

// The slope is the whole drift before the step, which the readings fix by itself.
enum Unknown { kLevel, kInitial, kFinal, kSlope, kLogTime, kLogSlowing, kUnknowns };

struct StepModel {
  bool relaxes = true;
  bool drifts = false;
  double shape = 0;
};

struct StepSolution {
  std::array<Estimate, kUnknowns> values{};
  double squares = INFINITY;
  double scatter = 0;  // in the noise of successive readings
  double widening = 1;
  double drift_in_the_hold = 0;
};

class StepData {
 public:
  StepData(Readings before, Readings hold)
      : start_s_(hold.front().time_s),
        noise_(std::max(noise_of(hold, &Reading::tension_mn_per_m), 1e-9)),
        points_(without_spikes(
            thinned(before, (before.back().time_s - before.front().time_s) / kPointsBefore))),
        earlier_(points_.size()) {
    const std::vector<Reading> later = thinned_with_time(without_spikes(hold));
    points_.insert(points_.end(), later.begin(), later.end());
  }

  [[nodiscard]] double noise() const { return noise_; }
  [[nodiscard]] double span_s() const { return points_.back().time_s - points_.front().time_s; }

  // The tension's slope before the step, in mN/m a second.
  [[nodiscard]] Estimate slope_before() const {
    LineSums line;
    const std::span before = std::span(points_).first(earlier_);
    for (const Reading& point : before) line.add(point.time_s - start_s_, point.tension_mn_per_m);
    std::vector<double> misses;
    for (const Reading& point : before)
      misses.push_back(point.tension_mn_per_m - line.at_zero() -
                       line.slope() * (point.time_s - start_s_));
    const double squares = std::inner_product(misses.begin(), misses.end(), misses.begin(), 0.0);
    const double freedom = std::max(line.count - 2, 1.0);
    return {line.slope(), small_sample_factor(freedom) * widening_by_memory(misses) *
                              std::sqrt(squares / freedom / line.spread())};
  }

  [[nodiscard]] StepSolution solve(const StepModel& model) const {
    // With its two times fixed the model is linear, so they are sought alone, first on a grid.
    const auto reduced = [&](const std::vector<double>& times, std::vector<double>& residuals) {
      misses(model, with_times(model, times[0], times[1]), residuals);
    };
    LeastSquaresFit rough, trial;
    for (int time = 0; time < (model.relaxes ? kGridTimes : 1); ++time) {
      for (int slowing = model.drifts ? -2 : 0; slowing <= (model.drifts ? 4 : 0); ++slowing) {
        trial = {.values = {std::log(span_s()) - kGridLogStep * time, 1.0 * slowing}};
        reduced(trial.values, trial.residuals);
        if (rough.values.empty() || trial.squares() < rough.squares()) rough = trial;
      }
    }
    trial = least_squares({{rough.values[0], 1e-4}, {rough.values[1], 1e-4}}, reduced);
    if (!trial.values.empty()) rough = trial;
    std::vector<FitParameter> parameters;
    for (const double start : with_times(model, rough.values[0], rough.values[1]))
      parameters.push_back({start, 1e-4});
    const LeastSquaresFit fit = least_squares(
        parameters, [&](const auto& values, auto& residuals) { misses(model, values, residuals); });
    if (!fit.converged()) return {};
    const auto count = static_cast<double>(points_.size());
    StepSolution solution{.squares = fit.squares(),
                          .scatter = std::sqrt(fit.squares() / (count - 4)),
                          .widening = widening_by_memory(fit.residuals),
                          .drift_in_the_hold = drift_at(model, fit.values, points_.back().time_s) -
                                               drift_at(model, fit.values, start_s_)};
    for (int i = 0; i < kUnknowns; ++i)
      solution.values[i] = {fit.values[i],
                            solution.scatter * solution.widening * std::sqrt(fit.variances[i])};
    return solution;
  }

 private:
  // The design matrix: the change of each point for one unit of each linear unknown.
  [[nodiscard]] Eigen::MatrixX4d columns_for(const StepModel& model, double log_time,
                                             double log_slowing) const {
    Eigen::MatrixX4d columns(points_.size(), 4);
    const double time_s = std::exp(log_time);
    const double pace_per_s = std::exp(log_slowing) / span_s();
    const double first_s = points_.front().time_s;
    const double at_step = drift_of(model.shape, pace_per_s * (start_s_ - first_s));
    for (Eigen::Index i = 0; i < columns.rows(); ++i) {
      const Reading& point = points_[i];
      const double after = point.time_s >= start_s_ ? 1 : 0;
      const double left =
          after > 0 && model.relaxes ? std::exp((start_s_ - point.time_s) / time_s) : after;
      const double drift =
          model.drifts ? drift_of(model.shape, pace_per_s * (point.time_s - first_s)) / at_step - 1
                       : 0;
      columns.row(i) =
          std::sqrt(point.count) / noise_ * Eigen::RowVector4d(1, left, after - left, drift);
    }
    return columns;
  }

  [[nodiscard]] Eigen::VectorXd weighted_tensions() const {
    Eigen::VectorXd tensions(points_.size());
    for (Eigen::Index i = 0; i < tensions.size(); ++i)
      tensions[i] = std::sqrt(points_[i].count) / noise_ * points_[i].tension_mn_per_m;
    return tensions;
  }

  [[nodiscard]] std::vector<double> with_times(const StepModel& model, double log_time,
                                               double log_slowing) const {
    const Eigen::MatrixX4d columns = columns_for(model, log_time, log_slowing);
    const Eigen::Vector4d found =
        solve_semidefinite(Eigen::Matrix4d(columns.transpose().lazyProduct(columns)),
                           Eigen::Vector4d(columns.transpose().lazyProduct(weighted_tensions())));
    return {found[0], found[1], found[2], found[3], log_time, log_slowing};
  }

  void misses(const StepModel& model, const std::vector<double>& values,
              std::vector<double>& out) const {
    const Eigen::VectorXd all =
        columns_for(model, values[kLogTime], values[kLogSlowing]) * Eigen::Vector4d(values.data()) -
        weighted_tensions();
    out.assign(all.begin(), all.end());
    // Parameters that the model does not use are held where they are.
    out.insert(out.end(), {model.relaxes ? 0 : values[kFinal], model.drifts ? 0 : values[kSlope],
                           model.relaxes ? 0 : values[kLogTime] - std::log(span_s()),
                           values[kLogSlowing] / kSlowingLogSd});
  }

  [[nodiscard]] double drift_at(const StepModel& model, const std::vector<double>& values,
                                double time_s) const {
    if (!model.drifts) return 0;
    const double slowing = std::exp(values[kLogSlowing]);
    const auto curve = [&](double at_s) {
      return drift_of(model.shape, slowing * (at_s - points_.front().time_s) / span_s());
    };

    return values[kSlope] * curve(time_s) / curve(start_s_);
  }

  double start_s_;
  double noise_;
  std::vector<Reading> points_;
  std::size_t earlier_;
};

// The shapes of drift count by how well each fits, and their disagreement adds to the errors.
StepSolution solve_over_drifts(const StepData& data, bool relaxes, bool drifts) {
  if (!drifts) return data.solve({relaxes});
  std::vector<StepSolution> all;
  all.reserve(kDriftShapes.size());
  for (const double shape : kDriftShapes) all.push_back(data.solve({relaxes, true, shape}));
  StepSolution mean = std::ranges::min(all, {}, &StepSolution::squares);
  if (std::isinf(mean.squares)) return mean;
  // None of the shapes need be the true one, so the misfit counts half.
  const double unit = 2 * square(mean.scatter * mean.widening);
  for (int i = 0; i < kUnknowns; ++i) {
    double weights = 0, sum = 0, squares = 0;
    for (const StepSolution& one : all) {
      const double weight = std::exp(-0.5 * (one.squares - mean.squares) / unit);
      const double miss = one.values[i].value - mean.values[i].value;
      weights += weight;
      sum += weight * miss;
      squares += weight * (square(miss) + square(one.values[i].sd));
    }
    mean.values[i] = {mean.values[i].value + sum / weights,
                      std::sqrt(squares / weights - square(sum / weights))};
  }
  return mean;
}

}  // namespace

double widening_by_memory(const std::vector<double>& residuals) {
  constexpr double kMostMemory = 0.9;
  const double squares =
      std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
  if (residuals.size() < 3 || !(squares > 0)) return 1;
  const double memory = std::clamp(
      std::inner_product(residuals.begin() + 1, residuals.end(), residuals.begin(), 0.0) / squares,
      0.0, kMostMemory);
  return std::sqrt((1 + memory) / (1 - memory));
}

void fit_step(Readings before, Readings hold, StepResponse& step) {
  const StepData data(before, hold);
  const Estimate slope = data.slope_before();
  const bool drifts = std::abs(slope.value) > kClearlyInSd * slope.sd;
  const StepSolution elastic = solve_over_drifts(data, false, drifts);
  const StepSolution relaxing = solve_over_drifts(data, true, drifts);
  const auto modulus = [&](const Estimate& tension) {
    const double value = tension.value / step.strain.value;
    return Estimate{value,
                    std::hypot(tension.sd, value * step.strain.sd) / std::abs(step.strain.value)};
  };
  const bool is_elastic = !(elastic.squares - relaxing.squares >
                            square(kClearlyInSd * relaxing.scatter * relaxing.widening)) &&
                          std::isfinite(elastic.squares);
  const StepSolution& best = is_elastic ? elastic : relaxing;
  const Estimate log_time = relaxing.values[kLogTime];
  const bool has_a_time =
      !is_elastic && std::isfinite(best.squares) && log_time.sd < kMostRelativeSd;
  step.initial_modulus_mn_per_m =
      std::isfinite(best.squares)
          ? modulus(best.values[kInitial])
          : modulus({median_of(hold.first(3), &Reading::tension_mn_per_m) -
                         median_of(before.last(3), &Reading::tension_mn_per_m),
                     data.noise()});
  if (is_elastic || has_a_time)
    step.final_modulus_mn_per_m = modulus(best.values[is_elastic ? kInitial : kFinal]);
  if (std::abs(best.drift_in_the_hold) > kTellingDriftShare * std::abs(best.values[kInitial].value))
    step.warnings.emplace_back(ResultWarning::kDriftTakenOff, best.drift_in_the_hold);
  if (!has_a_time) {
    step.warnings.emplace_back(ResultWarning::kNoRelaxation);
    return;
  }
  const double time_s = std::exp(log_time.value);
  const double relaxed = std::abs(best.values[kInitial].value - best.values[kFinal].value);
  step.relaxation_time_s = {time_s, time_s * log_time.sd};
  // Some of the stress has relaxed before the first reading of the hold.
  const double unseen_share = -std::expm1((before.back().time_s - step.start_s) / (2 * time_s));
  step.initial_modulus_mn_per_m.sd =
      std::hypot(step.initial_modulus_mn_per_m.sd, unseen_share * relaxed / step.strain.value);
  if (best.scatter > kPoorScatter && best.scatter * data.noise() > 0.005 * relaxed)
    step.warnings.emplace_back(ResultWarning::kNotOneExponential);
  if (step.end_s - step.start_s < kLeastTimesApart * time_s)
    step.warnings.emplace_back(ResultWarning::kShortHold);
  if (time_s < kLeastTimesApart * (step.start_s - before.back().time_s))
    step.warnings.emplace_back(ResultWarning::kSlowStep);
  if (!drifts && 2 * slope.sd * time_s > kTellingDriftShare * relaxed)
    step.warnings.emplace_back(ResultWarning::kDriftUnknown);
}

}  // namespace tensio
