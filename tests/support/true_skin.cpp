#include "support/true_skin.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include <optional>
#include "common/numbers.h"
#include "common/vec2.h"
#include "formats/field_text.h"

namespace tensio::test {
namespace {

using Complex = TrueSkin::Complex;

constexpr int kNodes = 160;

// A cut through the skin, and through the same material at rest. Forces are per radian.
enum Field { kRadius, kHeight, kOutwardForce, kUpwardForce, kArea, kVolume, kFields };
constexpr int kAtRest = kFields;
using Cut = std::array<Complex, kAtRest + kFields>;

struct Apex {
  Complex pressure;
  Complex stretch;
};

class Membrane {
 public:
  Membrane(const TrueSkin& skin, double shift)
      : skin_(skin), tension_(skin.tension_mn_per_m + shift) {}

  // Leads from the rest to that state, in steps that shorten wherever Newton's method fails.
  static std::vector<Cut> solve(const TrueSkin& skin, double log_volume, double shift) {
    Apex apex{Membrane(skin, 0).rest_pressure(), 1};
    Apex trend{0, 0};
    for (double done = 0, step = 0.04 / std::max(std::abs(log_volume), 0.04); done < 1;) {
      const double next = std::min(done + step, 1.0);
      const auto found =
          Membrane(skin, next * shift)
              .with_volume(next * log_volume, {apex.pressure + (next - done) * trend.pressure,
                                               apex.stretch + (next - done) * trend.stretch});
      if (!found) {
        step /= 2;
        if (step < 1e-4) throw std::runtime_error("the true skin has no such shape");
        continue;
      }
      trend = {(found->pressure - apex.pressure) / (next - done),
               (found->stretch - apex.stretch) / (next - done)};
      apex = *found;
      done = next;
    }
    return Membrane(skin, shift).march(apex);
  }

 private:
  [[nodiscard]] std::optional<Apex> with_volume(double log_volume, Apex apex) const {
    const auto misses = [&](const Apex& tried) {
      const Cut end = march(tried).back();
      return std::array{end[kRadius] / end[kAtRest + kRadius] - 1.0,
                        std::log(end[kVolume] / end[kAtRest + kVolume]) - log_volume};
    };
    for (int round = 0; round < 7; ++round) {
      const auto miss = misses(apex);
      if (std::abs(miss[0]) + std::abs(miss[1]) < 1e-8) return apex;
      constexpr double kStep = 1e-7;
      const auto pressed = misses({apex.pressure + kStep, apex.stretch});
      const auto pulled = misses({apex.pressure, apex.stretch + kStep});
      const Complex a = pressed[0] - miss[0], b = pulled[0] - miss[0], c = pressed[1] - miss[1],
                    d = pulled[1] - miss[1];
      apex.pressure -= kStep * (d * miss[0] - b * miss[1]) / (a * d - b * c);
      apex.stretch -= kStep * (a * miss[1] - c * miss[0]) / (a * d - b * c);
    }
    return std::nullopt;
  }

  [[nodiscard]] double rest_pressure() const {
    return 2 * skin_.tension_mn_per_m / skin_.apex_radius_mm;
  }

  [[nodiscard]] Complex stress(Complex along, Complex across) const {
    const Complex k = skin_.dilational_mn_per_m, g = skin_.shear_mn_per_m;
    return tension_ + (skin_.is_hooke
                           ? ((k + g) * (along - 1.0) + (k - g) * (across - 1.0)) / across
                           : k * std::log(along * across) + g * std::log(along / across));
  }

  // The inverse of `stress`.
  [[nodiscard]] Complex stretch_under(Complex stress, Complex across) const {
    const Complex k = skin_.dilational_mn_per_m, g = skin_.shear_mn_per_m;
    return skin_.is_hooke
               ? 1.0 + ((stress - tension_) * across - (k - g) * (across - 1.0)) / (k + g)
               : std::exp((stress - tension_ - (k - g) * std::log(across)) / (k + g));
  }

  // By the length at rest.
  [[nodiscard]] Cut slope(const Cut& cut, Complex apex_pressure) const {
    Cut rate;
    for (const int first : {0, kAtRest}) {
      const Complex* at = &cut[first];
      const Complex force =
          std::sqrt(at[kOutwardForce] * at[kOutwardForce] + at[kUpwardForce] * at[kUpwardForce]);
      const Complex around = at[kRadius] / cut[kAtRest + kRadius];
      const Complex along = first == 0 ? stretch_under(force / at[kRadius], around) : 1;
      Complex hoop = first == 0 ? stress(around, along) : skin_.tension_mn_per_m;
      if (hoop.real() < 0) hoop = 0;  // wrinkles
      const Complex pressure =
          (first == 0 ? apex_pressure : rest_pressure()) - skin_.weight_mn_per_m_mm2 * at[kHeight];
      const Complex outward = along * at[kOutwardForce] / force,
                    upward = along * at[kUpwardForce] / force;
      std::ranges::copy(std::array{outward, upward, along * hoop - pressure * at[kRadius] * upward,
                                   pressure * at[kRadius] * outward, 2 * kPi * at[kRadius] * along,
                                   kPi * at[kRadius] * at[kRadius] * upward},
                        &rate[first]);
    }
    return rate;
  }

  // Runge-Kutta steps that start short, since the apex is a singular point.
  [[nodiscard]] std::vector<Cut> march(const Apex& apex) const {
    const auto length_at = [&](int node) {
      return skin_.length_mm * square(static_cast<double>(node) / kNodes);
    };
    const Complex radius = apex.stretch * length_at(1);
    const double rest_radius = length_at(1);
    std::vector<Cut> cuts = {{radius, 0, radius * stress(apex.stretch, apex.stretch),
                              0.5 * apex.pressure * radius * radius, 0, 0, rest_radius, 0,
                              rest_radius * skin_.tension_mn_per_m,
                              0.5 * rest_pressure() * square(rest_radius), 0, 0}};
    for (int node = 1; node < kNodes; ++node) {
      const double step = length_at(node + 1) - length_at(node);
      Cut next = cuts.back();
      Cut rate{};
      for (const auto& [ahead, weight] :
           {std::pair{0.0, 1.0}, {0.5, 2.0}, {0.5, 2.0}, {1.0, 1.0}}) {
        Cut tried = cuts.back();
        for (std::size_t k = 0; k < tried.size(); ++k) tried[k] += ahead * step * rate[k];
        rate = slope(tried, apex.pressure);
        for (std::size_t k = 0; k < next.size(); ++k) next[k] += weight * step / 6 * rate[k];
      }
      cuts.push_back(next);
    }
    return cuts;
  }

  TrueSkin skin_;
  double tension_;
};

}  // namespace

TrueSkin::Shape TrueSkin::shape(double log_volume, Complex swing,
                                double tension_shift_mn_per_m) const {
  TrueSkin elastic = *this;
  elastic.dilational_mn_per_m.imag(0);
  elastic.shear_mn_per_m.imag(0);
  std::vector<Cut> cuts = Membrane::solve(elastic, log_volume, tension_shift_mn_per_m);
  if (swing != 0.0) {
    // The equations are analytic, so a small strain with complex moduli gives the linear response.
    constexpr double kSmall = 1e-3;
    const std::vector<Cut> lossy = Membrane::solve(*this, kSmall, 0);
    const std::vector<Cut> lossless = Membrane::solve(elastic, kSmall, 0);
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      for (int k = 0; k < kFields; ++k)
        cuts[i][k] += (lossy[i][k] - lossless[i][k]) * swing / kSmall;
    }
  }
  Shape shape{{}, cuts.back()[kArea].real(), cuts.back()[kVolume].real()};
  for (const Cut& cut : cuts) shape.points_mm.push_back({cut[kRadius].real(), cut[kHeight].real()});
  return shape;
}

// A cubic through the four nearest points.
Vec2 TrueSkin::Shape::at(double share) const {
  std::vector<double> arcs = {points_mm[0].x};
  for (std::size_t i = 1; i < points_mm.size(); ++i)
    arcs.push_back(arcs.back() + length(points_mm[i] - points_mm[i - 1]));
  const double arc = share * arcs.back();
  const auto first = std::clamp<std::ptrdiff_t>(
      std::ranges::upper_bound(arcs, arc) - arcs.begin() - 2, 0, std::ssize(arcs) - 4);
  Vec2 point;
  for (auto i = first; i < first + 4; ++i) {
    double weight = 1;
    for (auto j = first; j < first + 4; ++j)
      weight *= j == i ? 1 : (arc - arcs[j]) / (arcs[i] - arcs[j]);
    point = point + weight * points_mm[i];
  }
  return point;
}

}  // namespace tensio::test
