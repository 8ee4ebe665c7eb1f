#include "rheology/waves/wave_problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/least_squares.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kMostRounds = 12;
constexpr int kMostRefiningSteps = 24;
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

// Any trend may have one bend for every three cycles, up to this degree. More have to show in the
// tension by this many standard errors, and there may be about two a cycle.
constexpr int kUsualTrendDegree = 3;
constexpr double kClearBendInSd = 4;
constexpr double kDegreesPerCycle = 2.1;
constexpr double kFewestCyclesToBend = 1.9;
constexpr double kCyclesThatResolveAnyDrift = 3.9;
constexpr double kLeastBendShare = 0.001;  // of the amplitude; a smaller one changes nothing
constexpr double kWorryingBendShare = 0.02;
constexpr double kMostMemoryOfNoise = 0.3;
constexpr double kExplainedShare = 0.25;

constexpr double kLeastAreaSlope = 0.005;  // over half the span

}  // namespace

std::array<double, kMostTrendDegree + 1> legendre(double x) {
  std::array<double, kMostTrendDegree + 1> terms = {1, x};
  for (int n = 2; n <= kMostTrendDegree; ++n)
    terms[n] = ((2 * n - 1) * x * terms[n - 1] - (n - 1) * terms[n - 2]) / n;
  return terms;
}

WaveProblem::WaveProblem(const std::vector<Reading>& points, const WaveFitOptions& options,
                         WaveFit& fit)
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
  trend_terms_ = 1 + std::min({options.most_trend_degree, kUsualTrendDegree,
                               1 + static_cast<int>(cycles / 2.9)});
  const double per_cycle = static_cast<double>(rows_ - 1) / cycles;
  fit.harmonics =
      std::max(1, std::min({options.most_harmonics, static_cast<int>((per_cycle - 1) / 2.4),
                            static_cast<int>(rows_ / 2 - trend_terms_) / 2}));
  fit.freedom = static_cast<int>(rows_) - unknowns() - static_cast<int>(options.refine_frequency);
}

// Weighted least squares at the present frequency. The design's rows carry the weights' roots.
bool WaveProblem::solve() {
  design_.resize(rows_, unknowns());
  const double omega = 2 * kPi * fit_.frequency_hz;
  const double per_half_span = 2 / (fit_.end_s - fit_.start_s);
  for (Eigen::Index i = 0; i < rows_; ++i) {
    const auto trend = legendre(time_s_[i] * per_half_span);
    for (int term = 0; term < trend_terms_; ++term) design_(i, term) = trend[term];
    const double time_s = time_s_[i] + fit_.centre_s();
    const double phase_rad = omega * time_s_[i] + fit_.modulation.slip_rad_at(time_s);
    const double cos = std::cos(phase_rad);
    const double sin = std::sin(phase_rad);
    double real = fit_.modulation.gain_at(time_s);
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
  factor_ = gram;
  if (!factorise_in_place(factor_) ||
      !(square(factor_.diagonal().minCoeff()) > kLeastPivot * gram(0, 0))) {
    return false;
  }
  for (int series = 0; series < kSeries; ++series) {
    coefficients_[series] = terms_of(root_weight_.cwiseProduct(values_[series]));
    residuals_[series] = values_[series] - design_ * coefficients_[series];
  }
  return true;
}

// Fits the area by unknowns on which it does not depend linearly. The linear ones are solved for at
// each point, and projected out of the derivatives.
bool WaveProblem::refine(const Nonlinear& part, std::vector<double> values) {
  std::vector<double> accepted = values;
  std::vector<double> solved = values;
  const auto solve_at = [&](std::span<const double> point) {
    if (std::ranges::equal(point, solved)) return true;
    solved.assign(point.begin(), point.end());
    part.take(point);
    return fit_.frequency_hz > 0 && solve();
  };
  const auto evaluate = [&](std::span<const double> point, std::span<double> residuals,
                            std::span<double> jacobian) {
    const auto is_near = [&](double one, double other) {
      return std::abs(one - other) < part.longest_step;
    };
    if (!std::ranges::equal(point, accepted, is_near) || !solve_at(point)) return false;
    Eigen::Map<Column>(residuals.data(), rows_) = root_weight_.cwiseProduct(residuals_[kArea]);
    if (jacobian.empty()) return true;
    accepted = solved;
    Eigen::Map<Design>(jacobian.data(), rows_, std::ssize(point)) = -part.slopes();
    return true;
  };
  minimise({static_cast<int>(rows_), evaluate, part.settled_step, kMostRefiningSteps, part.damping},
           values);
  return solve_at(accepted);
}

// The unknown is the phase by which the ends of the span move.
bool WaveProblem::refine_frequency() {
  const double half_span_s = 0.5 * (fit_.end_s - fit_.start_s);
  const auto take = [&, start_hz = fit_.frequency_hz](std::span<const double> slip_rad) {
    fit_.frequency_hz = start_hz + slip_rad[0] / (2 * kPi * half_span_s);
  };
  const auto slopes = [&]() -> Design {
    const Column slope = unexplained(time_s_.cwiseProduct(weighted_ * turned_area()));
    omega_weight_ = slope.squaredNorm();
    return slope / half_span_s;
  };
  return refine({take, slopes, kLargestSlipRad, kSettledSlipRad, 1e-6}, {0});
}

// A frame that is wrong in one series is left out of both, so that a misfit which they share
// cancels in the modulus. Tells whether any weight changed.
bool WaveProblem::reweigh() {
  Column trust = Column::Ones(rows_);
  for (const Series series : {kArea, kTension}) {
    const Column sizes = residuals_[series].cwiseProduct(root_count_).cwiseAbs();
    const double sd = std::max(robust_sd(series), kLeastSdShare * std::abs(phasor(series, 0)) +
                                                      1e-12 * std::abs(coefficients_[series][0]));
    if (sd <= 0) continue;
    trust = trust.cwiseMin(
        ((kNoWeightSd - sizes.array() / sd) / (kNoWeightSd - kFullWeightSd)).max(0).matrix());
  }
  const bool changed = (trust - trust_).cwiseAbs().maxCoeff() > 0.05;
  if (changed) trust_ = trust;
  return changed;
}

void WaveProblem::store() const {
  const double kept = trust_.squaredNorm();
  fit_.spikes = static_cast<int>((trust_.array() < 1).count());
  fit_.frames = count_.dot(trust_.cwiseAbs2());
  for (const auto& [series, wave] :
       {std::pair{kArea, &fit_.area}, {kTension, &fit_.tension}, {kResidual, &fit_.residual_px}}) {
    for (int term = 0; term < trend_terms_; ++term) wave->trend[term] = coefficients_[series][term];
    for (int k = 0; k < fit_.harmonics; ++k) wave->harmonics[k] = phasor(series, k);
    const double squares = root_weight_.cwiseProduct(residuals_[series]).squaredNorm();
    wave->residual_rms = std::sqrt(
        squares /
        std::max(kept - unknowns() - 2.0 * static_cast<double>(fit_.modulation.gains.size()), 1.0));
    wave->residual_memory = memory_of(series);
  }
  for (int term = 1; term < area_trend_.size(); ++term) fit_.area.trend[term] += area_trend_[term];
}

void WaveProblem::add_noise_at(double multiple, Phasor response, Noise& noise) const {
  const Column tension = root_weight_.cwiseProduct(residuals_[kTension]);
  const Column area = root_weight_.cwiseProduct(residuals_[kArea]);
  const Eigen::ArrayXd angle = 2 * kPi * fit_.frequency_hz * multiple * time_s_.array();
  const Column cos = unexplained(root_weight_.cwiseProduct(angle.cos().matrix()));
  const Column sin = unexplained(root_weight_.cwiseProduct(angle.sin().matrix()));
  const Phasor stray{area.dot(cos), -area.dot(sin)};
  noise.tension_power += std::norm(Phasor{tension.dot(cos), -tension.dot(sin)} - response * stray);
  noise.area_power += std::norm(stray);
  noise.exposure += cos.squaredNorm() + sin.squaredNorm();
  noise.exposure_squares += square(cos.squaredNorm()) + square(sin.squaredNorm());
}

// The residuals are projected on frequencies beside the drive's. Tension that follows a stray
// movement of the area is response, not noise, so that part is taken out first.
void WaveProblem::store_errors() const {
  const Phasor response = fit_.tension.fundamental() / fit_.area.fundamental();
  const double cycles = fit_.cycles();
  const double spacing =
      std::max(1 / std::max(cycles, 2.6), (kNoiseBandHigh - kNoiseBandLow) / kMostNoiseFrequencies);
  Noise near;
  for (int j = -static_cast<int>((1 - kNoiseBandLow) / spacing + 0.3);
       1 + j * spacing < kNoiseBandHigh + 0.3 * spacing; ++j) {
    if (j != 0) add_noise_at(1 + j * spacing, response, near);
  }
  const auto [power, area_power, exposure, exposure_squares] = near;
  fit_.error_freedom = std::min<double>(square(exposure) / exposure_squares, fit_.freedom);
  if (omega_weight_ > 0)
    fit_.frequency_variance_hz2 = area_power / exposure / omega_weight_ / square(2 * kPi);

  const Gram inverse = solve_factorised(factor_, identity_like(factor_));
  fit_.strain_variance =
      area_power / exposure * inverse(trend_terms_, trend_terms_) / square(fit_.area.mean());
  const Phasor gain = fit_.area.mean() / fit_.area.fundamental();
  const Eigen::Matrix2d turn{{gain.real(), -gain.imag()}, {gain.imag(), gain.real()}};
  const Eigen::Matrix2d covariance =
      power / exposure * turn * inverse.block<2, 2>(trend_terms_, trend_terms_) * turn.transpose();
  fit_.modulus_covariance = {covariance(0, 0), covariance(1, 1), covariance(0, 1)};
  if (fit_.harmonics < 2) return;
  Noise above;
  for (int k = 2; k <= fit_.harmonics; ++k) {
    for (const double side : {-0.3, 0.3}) add_noise_at(k + side, 0, above);
  }
  const double per_power = inverse(trend_terms_ + 2, trend_terms_ + 2) / above.exposure;
  fit_.tension.harmonic_variance = per_power * above.tension_power;
  fit_.area.harmonic_variance = per_power * above.area_power;
}

// A camera's error changes with the drop's size, so it oscillates too, and adds to the modulus.
void WaveProblem::store_effects(const std::vector<Reading>& points) const {
  for (const Reading& point : points) {
    for (std::size_t i = 0; !point.warnings.none() && i < fit_.warned_frames.size(); ++i)
      fit_.warned_frames[i] += point.warnings.has(static_cast<Warning>(i)) ? point.count : 0;
  }
  if (points.back().effects[kPixelAspect] == 0) return;
  const auto fitted = [&](Series series, int effect) {
    Column change(rows_);
    for (Eigen::Index i = 0; i < rows_; ++i)
      change[i] = root_weight_[i] * values_[series][i] * points[i].effects[effect];
    const Unknowns terms = terms_of(change);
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
  store_skin_signs(points);
}

void WaveProblem::store_skin_signs(const std::vector<Reading>& points) const {
  Column aspect(rows_);
  for (Eigen::Index i = 0; i < rows_; ++i) {
    if (points[i].effects[kApparentAspect] == 0) return;
    aspect[i] = root_weight_[i] * points[i].effects[kApparentAspect];
  }
  const Unknowns terms = terms_of(aspect);
  const Phasor strain = fit_.area.fundamental() / fit_.area.mean();
  fit_.skin = {Phasor(terms[trend_terms_], terms[trend_terms_ + 1]) / strain,
               2 * unexplained(aspect).squaredNorm() / fit_.freedom / root_weight_.squaredNorm() /
                   std::norm(strain),
               terms[0] - points.back().effects[kPixelAspect]};
}

bool WaveProblem::settle(bool refines) {
  for (int round = 1;; ++round) {
    if (!solve()) return false;
    if (round == kMostRounds) return true;
    if (refines && !(fit_.modulation.empty() ? refine_frequency() : refine_modulation()))
      return false;
    if (!reweigh()) return true;
  }
}

// Tension answers to the strain, which for a drop that shrinks is not the swing of its area.
bool WaveProblem::scale_area_by_its_trend() {
  const Unknowns trend = coefficients_[kArea].head(trend_terms_);
  if (trend_terms_ < 2 || std::abs(trend[1]) < kLeastAreaSlope * trend[0]) return true;
  const Column level = design_.leftCols(trend_terms_) * trend;
  if (!(level.minCoeff() > 0.1 * trend[0])) return true;
  area_trend_ = trend;
  values_[kArea] = trend[0] * values_[kArea].cwiseQuotient(level);
  fit_.area.scales_with_trend = true;
  return settle(true);
}

// The part of the tension's residuals along that polynomial, as a share of the amplitude; 0 unless
// it stands out of the rest.
double WaveProblem::size_of_a_bend(int degree) const {
  Column bend(rows_);
  for (Eigen::Index i = 0; i < rows_; ++i)
    bend[i] =
        root_weight_[i] *
        std::legendre(degree, std::clamp(2 * time_s_[i] / (fit_.end_s - fit_.start_s), -1.0, 1.0));
  bend = unexplained(bend).normalized();
  const Column residuals = root_weight_.cwiseProduct(residuals_[kTension]);
  const double along = std::abs(bend.dot(residuals));
  const double rest_sd = std::sqrt(std::max(residuals.squaredNorm() - square(along), 0.0) /
                                   std::max(fit_.freedom - 1, 1));
  return along > kClearBendInSd * rest_sd
             ? along / std::sqrt(static_cast<double>(rows_)) / std::abs(phasor(kTension, 0))
             : 0;
}

bool WaveProblem::bend_trend() {
  constexpr int kFewestSpare = 8;
  const double cycles = fit_.cycles();
  const int most_degree =
      cycles < kFewestCyclesToBend
          ? 0
          : std::min(kMostTrendDegree, static_cast<int>(kDegreesPerCycle * cycles));
  const int usual_terms = trend_terms_;
  const Column usual_trust = trust_;
  const double usual_sd = robust_sd(kTension);
  while (fit_.freedom > kFewestSpare) {
    // A curve may lack its odd or its even terms.
    const double size = std::max(size_of_a_bend(trend_terms_), size_of_a_bend(trend_terms_ + 1));
    if (!(size > kLeastBendShare)) break;
    if (trend_terms_ > most_degree) {
      fit_.drift_is_unresolved = cycles < kCyclesThatResolveAnyDrift && size > kWorryingBendShare;
      break;
    }
    ++trend_terms_;
    --fit_.freedom;
    trust_.setOnes();
    if (!settle(false)) return false;
  }
  // A modulus that ages, and slow noise, also lean on such bends, but are not explained by them.
  if (trend_terms_ == usual_terms || memory_of(kTension) < kMostMemoryOfNoise ||
      robust_sd(kTension) < kExplainedShare * usual_sd)
    return true;
  fit_.freedom += std::exchange(trend_terms_, usual_terms) - usual_terms;
  trust_ = usual_trust;
  return solve();
}

WaveProblem::Unknowns WaveProblem::turned_area() const {
  Unknowns turned = Unknowns::Zero(unknowns());
  for (int k = 0; k < fit_.harmonics; ++k) {
    const int at = trend_terms_ + 2 * k;
    turned[at] = -(k + 1) * coefficients_[kArea][at + 1];
    turned[at + 1] = (k + 1) * coefficients_[kArea][at];
  }
  return turned;
}

double WaveProblem::robust_sd(Series series) const {
  const Column sizes = residuals_[series].cwiseProduct(root_count_).cwiseAbs();
  const double shrinkage = std::sqrt(static_cast<double>(rows_) / std::max(fit_.freedom, 1));
  return kSdPerMedianDeviation * shrinkage *
         median(std::vector<double>(sizes.begin(), sizes.end()));
}

double WaveProblem::memory_of(Series series) const {
  const Column residuals = root_weight_.cwiseProduct(residuals_[series]);
  const double squares = residuals.squaredNorm();
  return squares > 0 ? residuals.head(rows_ - 1).dot(residuals.tail(rows_ - 1)) / squares : 0;
}

Phasor WaveProblem::phasor(Series series, int k) const {
  return {coefficients_[series][trend_terms_ + 2 * k],
          coefficients_[series][trend_terms_ + 2 * k + 1]};
}

WaveProblem::Unknowns WaveProblem::terms_of(const Column& weighted_column) const {
  return solve_factorised(factor_, Unknowns(weighted_.transpose() * weighted_column));
}

WaveProblem::Column WaveProblem::unexplained(const Column& weighted_column) const {
  return weighted_column - weighted_ * terms_of(weighted_column);
}

}  // namespace tensio
