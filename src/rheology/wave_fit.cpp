#include "rheology/wave_fit.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr double kMostPointsPerCycle = 128;
constexpr int kMostRounds = 12;
constexpr double kSettledSlipRad = 1e-5;  // over half the span
constexpr double kLargestSlipRad = 0.6;

// A reading counts in full up to the first of these many standard deviations, and not at all past
// the second. Clean data thus get plain least squares.
constexpr double kFullWeightSd = 4;
constexpr double kNoWeightSd = 7;
constexpr double kLeastSdShare = 0.004;  // of the amplitude: a smaller misfit is never a spike

// Noise is sampled between these multiples of the frequency. Over this band the mean of a white, a
// 1/f and a 1/f^2 spectrum is within 5 % of its value at the frequency itself.
constexpr double kNoiseBandLow = 0.6;
constexpr double kNoiseBandHigh = 1.7;
constexpr int kMostNoiseFrequencies = 12;

// The sums of squares of a column that the others nearly reproduce fall below this share.
constexpr double kLeastPivot = 1e-7;

constexpr int kMostUnknowns = kMostTrendDegree + 1 + 2 * kMostHarmonics;
enum Series { kArea, kTension, kResidual, kSeries };
using Design = Eigen::MatrixXd;
using Gram = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostUnknowns, kMostUnknowns>;
using Unknowns = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostUnknowns, 1>;
using Column = Eigen::VectorXd;

std::array<double, kMostTrendDegree + 1> legendre(double x) {
  return {1, x, 1.5 * x * x - 0.5, (2.5 * x * x - 1.5) * x};
}

class Problem {
 public:
  Problem(const std::vector<Reading>& points, const WaveFitOptions& options, WaveFit& fit)
      : fit_(fit), rows_(static_cast<Eigen::Index>(points.size())), time_s_(rows_), count_(rows_) {
    for (Column& column : values_) column.resize(rows_);
    for (Eigen::Index i = 0; i < rows_; ++i) {
      time_s_[i] = points[i].time_s - fit.centre_s();
      count_[i] = points[i].count;
      values_[kArea][i] = points[i].area;
      values_[kTension][i] = points[i].tension_mn_per_m;
      values_[kResidual][i] = points[i].residual_px;
    }
    root_count_ = (count_ / count_.mean()).cwiseSqrt();
    trust_.setOnes(rows_);
    // One more bend of the trend for every three cycles keeps it well apart from the sine.
    const double cycles = fit.cycles();
    trend_terms_ = 1 + std::min(options.most_trend_degree, 1 + static_cast<int>(cycles / 2.9));
    const double per_cycle = static_cast<double>(rows_ - 1) / cycles;
    fit.harmonics =
        std::max(1, std::min({options.most_harmonics, static_cast<int>((per_cycle - 1) / 2.4),
                              static_cast<int>(rows_ / 2 - trend_terms_) / 2}));
    fit.freedom = static_cast<int>(rows_) - unknowns() - static_cast<int>(options.refine_frequency);
  }

  [[nodiscard]] int unknowns() const { return trend_terms_ + 2 * fit_.harmonics; }

  // Weighted least squares at the present frequency. The design's rows carry the weights' roots.
  bool solve() {
    design_.resize(rows_, unknowns());
    const double omega = 2 * kPi * fit_.frequency_hz;
    const double per_half_span = 2 / (fit_.end_s - fit_.start_s);
    for (Eigen::Index i = 0; i < rows_; ++i) {
      const auto trend = legendre(time_s_[i] * per_half_span);
      for (int term = 0; term < trend_terms_; ++term) design_(i, term) = trend[term];
      const double cos = std::cos(omega * time_s_[i]);
      const double sin = std::sin(omega * time_s_[i]);
      double real = 1;
      double imaginary = 0;
      for (int k = 0; k < fit_.harmonics; ++k) {
        const double turned = real * cos - imaginary * sin;
        imaginary = imaginary * cos + real * sin;
        real = turned;
        design_(i, trend_terms_ + 2 * k) = real;
        design_(i, trend_terms_ + 2 * k + 1) = -imaginary;
      }
    }
    root_weight_ = root_count_.cwiseProduct(trust_);
    weighted_ = root_weight_.asDiagonal() * design_;
    Gram gram(unknowns(), unknowns());
    for (int j = 0; j < unknowns(); ++j) {
      for (int k = 0; k <= j; ++k) gram(j, k) = weighted_.col(j).dot(weighted_.col(k));
    }
    factor_.compute(gram);
    if (factor_.info() != Eigen::Success ||
        !(square(factor_.matrixLLT().diagonal().minCoeff()) > kLeastPivot * gram(0, 0))) {
      return false;
    }
    for (int series = 0; series < kSeries; ++series) {
      coefficients_[series] =
          factor_.solve(weighted_.transpose() * root_weight_.cwiseProduct(values_[series]));
      residuals_[series] = values_[series] - design_ * coefficients_[series];
    }
    return true;
  }

  // One Gauss-Newton step on the area, with the linear unknowns projected out. Gives the phase by
  // which it moved the ends of the span.
  double step_frequency() {
    Unknowns turned = Unknowns::Zero(unknowns());
    for (int k = 0; k < fit_.harmonics; ++k) {
      const int at = trend_terms_ + 2 * k;
      turned[at] = -(k + 1) * coefficients_[kArea][at + 1];
      turned[at + 1] = (k + 1) * coefficients_[kArea][at];
    }
    const Column slope = unexplained(time_s_.cwiseProduct(weighted_ * turned));
    omega_weight_ = slope.squaredNorm();
    const double half_span_s = 0.5 * (fit_.end_s - fit_.start_s);
    const double step = slope.dot(root_weight_.cwiseProduct(residuals_[kArea])) / omega_weight_;
    const double slip_rad =
        std::isfinite(step) ? std::clamp(step * half_span_s, -kLargestSlipRad, kLargestSlipRad) : 0;
    if (std::abs(slip_rad) > kSettledSlipRad)
      fit_.frequency_hz += slip_rad / (2 * kPi * half_span_s);
    return std::abs(slip_rad);
  }

  // A frame that is wrong in one series is left out of both, so that a misfit which they share
  // cancels in the modulus. Tells whether any weight changed.
  bool reweigh() {
    Column trust = Column::Ones(rows_);
    for (const Series series : {kArea, kTension}) {
      const Column sizes = residuals_[series].cwiseProduct(root_count_).cwiseAbs();
      const double shrinkage = std::sqrt(static_cast<double>(rows_) / std::max(fit_.freedom, 1));
      const double sd = std::max(
          kSdPerMedianDeviation * shrinkage *
              median(std::vector<double>(sizes.begin(), sizes.end())),
          kLeastSdShare * std::abs(phasor(series, 0)) + 1e-12 * std::abs(coefficients_[series][0]));
      if (sd <= 0) continue;
      trust = trust.cwiseMin(
          ((kNoWeightSd - sizes.array() / sd) / (kNoWeightSd - kFullWeightSd)).max(0).matrix());
    }
    const bool changed = (trust - trust_).cwiseAbs().maxCoeff() > 0.05;
    if (changed) trust_ = trust;
    return changed;
  }

  void store() const {
    const double kept = trust_.squaredNorm();
    fit_.spikes = static_cast<int>((trust_.array() < 1).count());
    fit_.frames = count_.dot(trust_.cwiseAbs2());
    for (const auto& [series, wave] : {std::pair{kArea, &fit_.area},
                                       {kTension, &fit_.tension},
                                       {kResidual, &fit_.residual_px}}) {
      for (int term = 0; term < trend_terms_; ++term)
        wave->trend[term] = coefficients_[series][term];
      for (int k = 0; k < fit_.harmonics; ++k) wave->harmonics[k] = phasor(series, k);
      const Column residuals = root_weight_.cwiseProduct(residuals_[series]);
      const double squares = residuals.squaredNorm();
      wave->residual_rms = std::sqrt(squares / std::max(kept - unknowns(), 1.0));
      wave->residual_memory =
          squares > 0 ? residuals.head(rows_ - 1).dot(residuals.tail(rows_ - 1)) / squares : 0;
    }
  }

  // The residuals are projected on frequencies beside the drive's. Tension that follows a stray
  // movement of the area is response, not noise, so that part is taken out first.
  void store_errors() const {
    const Phasor response = fit_.tension.fundamental() / fit_.area.fundamental();
    const double cycles = fit_.cycles();
    const double spacing = std::max(1 / std::max(cycles, 2.6),
                                    (kNoiseBandHigh - kNoiseBandLow) / kMostNoiseFrequencies);
    const Column tension = root_weight_.cwiseProduct(residuals_[kTension]);
    const Column area = root_weight_.cwiseProduct(residuals_[kArea]);
    double power = 0, area_power = 0, exposure = 0, exposure_squares = 0;
    for (int j = -static_cast<int>((1 - kNoiseBandLow) / spacing + 0.3);
         1 + j * spacing < kNoiseBandHigh + 0.3 * spacing; ++j) {
      if (j == 0) continue;
      const Eigen::ArrayXd angle =
          2 * kPi * fit_.frequency_hz * (1 + j * spacing) * time_s_.array();
      const Column cos = unexplained(root_weight_.cwiseProduct(angle.cos().matrix()));
      const Column sin = unexplained(root_weight_.cwiseProduct(angle.sin().matrix()));
      const Phasor stray{area.dot(cos), -area.dot(sin)};
      power += std::norm(Phasor{tension.dot(cos), -tension.dot(sin)} - response * stray);
      area_power += std::norm(stray);
      exposure += cos.squaredNorm() + sin.squaredNorm();
      exposure_squares += square(cos.squaredNorm()) + square(sin.squaredNorm());
    }
    fit_.error_freedom = std::min<double>(square(exposure) / exposure_squares, fit_.freedom);
    if (omega_weight_ > 0)
      fit_.frequency_variance_hz2 = area_power / exposure / omega_weight_ / square(2 * kPi);

    const Gram inverse = factor_.solve(Gram::Identity(unknowns(), unknowns()));
    fit_.strain_variance =
        area_power / exposure * inverse(trend_terms_, trend_terms_) / square(fit_.area.mean());
    const Phasor gain = fit_.area.mean() / fit_.area.fundamental();
    const Eigen::Matrix2d turn{{gain.real(), -gain.imag()}, {gain.imag(), gain.real()}};
    const Eigen::Matrix2d covariance = power / exposure * turn *
                                       inverse.block<2, 2>(trend_terms_, trend_terms_) *
                                       turn.transpose();
    fit_.modulus_covariance = {covariance(0, 0), covariance(1, 1), covariance(0, 1)};
  }

  // A camera's error changes with the drop's size, so it oscillates too, and adds to the modulus.
  void store_effects(const std::vector<Reading>& points) const {
    for (const Reading& point : points) {
      for (std::size_t i = 0; !point.warnings.none() && i < fit_.warned_frames.size(); ++i)
        fit_.warned_frames[i] += point.warnings.has(static_cast<Warning>(i)) ? point.count : 0;
    }
    if (points.back().effects[kPixelAspect] == 0) return;
    const auto fitted = [&](Series series, int effect) {
      Column change(rows_);
      for (Eigen::Index i = 0; i < rows_; ++i)
        change[i] = root_weight_[i] * values_[series][i] * points[i].effects[effect];
      const Unknowns terms = factor_.solve(weighted_.transpose() * change);
      return std::pair{terms[0], Phasor(terms[trend_terms_], terms[trend_terms_ + 1])};
    };
    const auto effect_of = [&](Effect of_tension) {
      const auto [mean_area, area] = fitted(kArea, of_tension + 1);
      return fit_.area.mean() * fitted(kTension, of_tension).second / fit_.area.fundamental() +
             fit_.modulus_mn_per_m() *
                 (mean_area / fit_.area.mean() - area / fit_.area.fundamental());
    };
    fit_.mean_tension_per_aspect = fitted(kTension, kTensionPerAspect).first / fit_.tension.mean();
    fit_.effects = {effect_of(kTensionPerAspect), effect_of(kTensionPerReadoutS),
                    effect_of(kTensionByDistortion), effect_of(kTensionByEdge)};
  }

 private:
  [[nodiscard]] Phasor phasor(Series series, int k) const {
    return {coefficients_[series][trend_terms_ + 2 * k],
            coefficients_[series][trend_terms_ + 2 * k + 1]};
  }

  [[nodiscard]] Column unexplained(const Column& weighted_column) const {
    return weighted_column -
           weighted_ * Unknowns(factor_.solve(weighted_.transpose() * weighted_column));
  }

  WaveFit& fit_;
  Eigen::Index rows_;
  int trend_terms_ = 1;
  Column time_s_, count_, root_count_, trust_, root_weight_;
  std::array<Column, kSeries> values_, residuals_;
  std::array<Unknowns, kSeries> coefficients_;
  Design design_, weighted_;
  Eigen::LLT<Gram> factor_;
  double omega_weight_ = 0;
};

}  // namespace

double WaveFit::trend_at(const Wave& wave, double time_s) const {
  const double x = 2 * (time_s - centre_s()) / (end_s - start_s);
  const double inside = std::clamp(x, -1.0, 1.0);
  const auto terms = legendre(inside);
  double value = wave.trend[1] * (x - inside);
  for (std::size_t term = 0; term < terms.size(); ++term) value += wave.trend[term] * terms[term];
  return value;
}

double WaveFit::swing_at(const Wave& wave, double time_s) const {
  const Phasor turn = std::polar(1.0, 2 * kPi * frequency_hz * (time_s - centre_s()));
  Phasor sum = 0;
  for (int k = harmonics - 1; k >= 0; --k) sum = (sum + wave.harmonics[k]) * turn;
  return sum.real();
}

std::optional<WaveFit> fit_waves(Readings readings, const WaveFitOptions& options) {
  const std::vector<Reading> points =
      thinned(readings, 1 / (kMostPointsPerCycle * options.frequency_hz));
  if (points.size() < 3) return std::nullopt;
  WaveFit fit{.start_s = readings.front().time_s,
              .end_s = readings.back().time_s,
              .frequency_hz = options.frequency_hz};
  Problem problem(points, options, fit);
  if (fit.freedom < (options.errors ? 1 : 0)) return std::nullopt;
  for (int round = 1;; ++round) {
    if (!problem.solve()) return std::nullopt;
    if (round == kMostRounds) break;
    const double slip_rad = options.refine_frequency ? problem.step_frequency() : 0;
    // While the frequency is far out, the residuals say nothing about spikes.
    const bool reweighed = slip_rad < 0.1 * kLargestSlipRad && problem.reweigh();
    if (!(fit.frequency_hz > 0)) return std::nullopt;
    if (!reweighed && slip_rad <= kSettledSlipRad) break;
  }
  problem.store();
  if (!options.errors) return fit;
  problem.store_errors();
  problem.store_effects(points);
  return fit;
}

}  // namespace tensio
