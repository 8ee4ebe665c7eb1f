#include "adsorption/ward_tordai.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kAgeSteps = 120;
constexpr double kEarliestShare = 0.02;  // of the first age that is wanted

// The depth of solution, in metres, that a surface has emptied when it has been a perfect sink for
// some time, and the integral of that over the time (Crank, The Mathematics of Diffusion).
class Uptake {
 public:
  explicit Uptake(const Diffusion& diffusion)
      : d_(diffusion.coefficient_m2_per_s), curvature_(diffusion.curvature_per_m) {}

  [[nodiscard]] double depth_m(double time_s) const {
    if (is_early(time_s)) return 2 * std::sqrt(d_ * time_s / kPi) + d_ * time_s * curvature_;
    return -(1.0 / 3 - 2 * modes(time_s, 1)) / curvature_;
  }

  [[nodiscard]] double integral_m_s(double time_s) const {
    if (is_early(time_s))
      return time_s * (4.0 / 3 * std::sqrt(d_ * time_s / kPi) + d_ * time_s * curvature_ / 2);
    return -(time_s / 3 - 2 * (1.0 / 90 - modes(time_s, 2)) / (d_ * square(curvature_))) /
           curvature_;
  }

 private:
  // Until the middle of a drop feels the surface, the short form is exact to 1e-9.
  [[nodiscard]] bool is_early(double time_s) const {
    return curvature_ >= 0 || d_ * time_s * square(curvature_) < 0.06;
  }

  [[nodiscard]] double modes(double time_s, int power) const {
    double sum = 0;
    for (int n = 1; n <= 6; ++n)
      sum += std::exp(-square(n * kPi * curvature_) * d_ * time_s) /
             (power == 1 ? square(n * kPi) : square(square(n * kPi)));
    return sum;
  }

  double d_;
  double curvature_;
};

}  // namespace

// The adsorption is the uptake of the bulk's concentration, less that of each rise of the
// concentration just under the surface, which is taken to be straight between the steps.
std::vector<double> fillings_by_diffusion(const Isotherm& isotherm, const Diffusion& diffusion,
                                          std::span<const double> ages_s) {
  const Uptake uptake(diffusion);
  const double bulk = diffusion.concentration_mmol_per_l;
  const double most_filling = isotherm.filling_at(bulk);
  const double first_s = kEarliestShare * ages_s.front();
  const double log_ratio = std::log(1.01 * ages_s.back() / first_s) / (kAgeSteps - 1);
  std::vector<double> times_s = {0}, below = {0}, fillings = {0};
  for (int step = 0; step < kAgeSteps; ++step) {
    const double time_s = first_s * std::exp(step * log_ratio);
    double supply = bulk * uptake.depth_m(time_s);
    double later = uptake.integral_m_s(time_s);
    for (std::size_t i = 1; i < times_s.size(); ++i) {
      const double earlier = std::exchange(later, uptake.integral_m_s(time_s - times_s[i]));
      const double span_s = times_s[i] - times_s[i - 1];
      // Over a short span long ago, the difference would lose its digits.
      supply -= (below[i] - below[i - 1]) * (span_s < 1e-3 * time_s
                                                 ? uptake.depth_m(time_s - times_s[i] + span_s / 2)
                                                 : (earlier - later) / span_s);
    }
    const double last_m = later / (time_s - times_s.back());
    const auto excess = [&](double filling) {
      return 1e-6 * isotherm.adsorption_umol_per_m2(filling) +
             (isotherm.concentration_mmol_per_l(filling) - below.back()) * last_m - supply;
    };
    fillings.push_back(root_of(excess, 0, most_filling));
    below.push_back(isotherm.concentration_mmol_per_l(fillings.back()));
    times_s.push_back(time_s);
  }
  std::vector<double> wanted;
  for (const double age_s : ages_s) {
    // The curve is interpolated on a parabola in the logarithm of the age.
    const double place = 1 + std::log(age_s / first_s) / log_ratio;
    const int i = std::clamp(static_cast<int>(std::lround(place)), 2, kAgeSteps - 1);
    const double x = place - i;
    wanted.push_back(fillings[i] + x * (fillings[i + 1] - fillings[i - 1]) / 2 +
                     x * x * (fillings[i + 1] - 2 * fillings[i] + fillings[i - 1]) / 2);
  }
  return wanted;
}

}  // namespace tensio
