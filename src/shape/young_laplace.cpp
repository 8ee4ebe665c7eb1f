#include "shape/young_laplace.h"

#include <array>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

// Fourth-order steps this fine leave under 1e-7 apex radii, even through a neck 0.05 radii wide.
constexpr int kLeastSteps = 1024;

// Carrying the tangent's cosine and sine saves two trigonometric calls an evaluation.
enum Component { kX, kZ, kCos, kSin, kAngle, kArea, kVolume, kComponents };
using State = std::array<double, kComponents>;

struct Equation {
  double apex_curvature;
  double gravity;

  [[nodiscard]] double curvature(const State& y) const {
    const double around_axis = y[kX] > 0 ? y[kSin] / y[kX] : apex_curvature;
    return 2 * apex_curvature + gravity * y[kZ] - around_axis;
  }

  [[nodiscard]] State slope(const State& y) const {
    const double turn = curvature(y);
    return {y[kCos],
            y[kSin],
            -y[kSin] * turn,
            y[kCos] * turn,
            turn,
            2 * kPi * y[kX],
            kPi * square(y[kX]) * y[kSin]};
  }

  // The equation is 0/0 on the axis, where a Runge-Kutta step loses its order. A series does not.
  [[nodiscard]] State leave_apex(double s) const {
    const double k = apex_curvature;
    const double angle = k * s * (1 + gravity * s * s / 8);
    return {s * (1 - square(k * s) / 6),
            k * s * s / 2 * (1 + (gravity / 16 - k * k / 12) * s * s),
            std::cos(angle),
            std::sin(angle),
            angle,
            kPi * s * s * (1 - square(k * s) / 12),
            kPi * k * square(s * s) / 4};
  }
};

State moved(State y, double step, const State& slope) {
  for (int i = 0; i < kComponents; ++i) y[i] += step * slope[i];
  return y;
}

State runge_kutta_step(const Equation& equation, State y, double step) {
  const State first = equation.slope(y);
  const State second = equation.slope(moved(y, step / 2, first));
  const State third = equation.slope(moved(y, step / 2, second));
  const State fourth = equation.slope(moved(y, step, third));
  for (int i = 0; i < kComponents; ++i) {
    y[i] += step / 6 * (first[i] + 2 * (second[i] + third[i]) + fourth[i]);
  }
  return y;
}

}  // namespace

std::vector<ProfilePoint> integrate_profile(const LaplaceShape& shape, double arc, int intervals) {
  const Equation equation{1 / shape.apex_radius, shape.beta / square(shape.apex_radius)};
  const int steps_per_interval = (kLeastSteps + intervals - 1) / intervals;
  const double step = arc / (intervals * steps_per_interval);

  std::vector<ProfilePoint> points;
  points.reserve(intervals + 1);
  points.push_back({.curvature = equation.apex_curvature});
  State y{};
  for (int taken = 1; taken <= intervals * steps_per_interval; ++taken) {
    y = taken == 1 ? equation.leave_apex(step) : runge_kutta_step(equation, y, step);
    if (taken % steps_per_interval == 0) {
      points.push_back({y[kX], y[kZ], y[kAngle], equation.curvature(y), y[kArea], y[kVolume]});
    }
  }
  return points;
}

}  // namespace tensio
