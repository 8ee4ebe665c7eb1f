#include "skin/skin_shape.h"

#include <algorithm>

#include "common/numbers.h"

namespace tensio {
namespace {

using Complex = std::complex<double>;

// The equations are 0/0 on the axis, so the steps shrink toward it over this share of the way.
constexpr double kGradedShare = 0.15;

constexpr int kMostNewtonSteps = 12;
constexpr int kLegs = 16;
constexpr double kLongestNewtonStep = 1;
constexpr double kSettled = 1e-9;
constexpr double kDerivativeStep = 1e-7;
constexpr double kLongestLeap = 0.08;  // in ln(volume)
constexpr double kShortestLeapShare = 0.005;

enum Component { kX, kZ, kAngle, kMeridian, kVolume, kArea, kComponents };
using Mean = std::array<double, kComponents>;

Mean plus_times(Mean sum, double factor, const Mean& more) {
  for (int i = 0; i < kComponents; ++i) sum[i] += factor * more[i];
  return sum;
}

struct Piece {
  double stretch;  // along the meridian
  double around;
  double hoop;
  double sin;
  double cos;
  double curvature;
};

Piece piece_of(const RestShape& rest, const SkinShape& shape, const Mean& y, double rest_x) {
  const Skin& skin = shape.skin;
  const double tension = rest.tension + skin.tension_shift;
  const double sum = skin.dilational + skin.shear;
  const double difference = skin.dilational - skin.shear;
  Piece piece{.around = y[kX] / rest_x, .sin = std::sin(y[kAngle]), .cos = std::cos(y[kAngle])};
  if (skin.law == SkinLaw::kHencky) {
    const double around = std::log(piece.around);
    const double along = (y[kMeridian] - tension - difference * around) / sum;
    piece.stretch = std::exp(along);
    piece.hoop = tension + sum * around + difference * along;
  } else {
    const double along =
        ((y[kMeridian] - tension) * piece.around - difference * (piece.around - 1)) / sum;
    piece.stretch = 1 + along;
    piece.hoop = tension + (sum * (piece.around - 1) + difference * along) / piece.stretch;
  }
  piece.hoop = std::max(piece.hoop, 0.0);
  piece.curvature =
      (shape.apex_pressure - rest.weight * y[kZ] - piece.hoop * piece.sin / y[kX]) / y[kMeridian];
  return piece;
}

Mean slope_of(const Piece& piece, const Mean& y) {
  Mean slope = {piece.cos,
                piece.sin,
                piece.curvature,
                (piece.hoop - y[kMeridian]) * piece.cos / y[kX],
                kPi * square(y[kX]) * piece.sin,
                2 * kPi * y[kX]};
  for (double& part : slope) part *= piece.stretch;
  return slope;
}

double apex_stress(const RestShape& rest, const SkinShape& shape) {
  const double strain = shape.skin.law == SkinLaw::kHencky ? std::log(shape.apex_stretch)
                                                           : 1 - 1 / shape.apex_stretch;
  return rest.tension + shape.skin.tension_shift + 2 * shape.skin.dilational * strain;
}

// The solution starts with a small cap of a sphere.
Mean beside_the_apex(const RestShape& rest, const SkinShape& shape, double rest_x) {
  const double x = shape.apex_stretch * rest_x;
  const double stress = apex_stress(rest, shape);
  const double angle = shape.apex_pressure * x / (2 * stress);
  return {x, x * angle / 2, angle, stress, 0, kPi * x * x};
}

// The mean state, and two small changes of it: by the apex's pressure, and by its stretch.
constexpr int kChanges = 2;
constexpr int kChangeParts = kVolume + 1;
using WithChanges = std::array<Complex, kComponents + kChanges * kChangeParts>;

constexpr int index_of(int change, Component part) {
  return kComponents + change * kChangeParts + part;
}

Mean mean_in(const WithChanges& state) {
  Mean mean;
  for (int i = 0; i < kComponents; ++i) mean[i] = state[i].real();
  return mean;
}

WithChanges changes_slope(const Piece& at, const WithChanges& state, double weight,
                          Complex dilational, Complex shear) {
  const Mean y = mean_in(state);
  WithChanges slope;
  std::ranges::copy(slope_of(at, y), slope.begin());
  const Complex per_sum = 1.0 / (dilational + shear);
  const double unequal = at.hoop - y[kMeridian];
  for (int change = 0; change < kChanges; ++change) {
    const Complex meridian = state[index_of(change, kMeridian)];
    const Complex turn = state[index_of(change, kAngle)];
    const Complex around = state[index_of(change, kX)] / y[kX];
    const Complex along = (meridian - (dilational - shear) * around) * per_sum;
    const Complex hoop =
        at.hoop > 0 ? (dilational - shear) * along + (dilational + shear) * around : 0;
    const Complex pressure = (change == 0 ? 1.0 : 0.0) - weight * state[index_of(change, kZ)];
    const std::array<Complex, kChangeParts> parts = {
        along * at.cos - at.sin * turn, along * at.sin + at.cos * turn,
        along * at.curvature +
            (pressure - at.curvature * meridian -
             (hoop * at.sin + at.hoop * (at.cos * turn - at.sin * around)) / y[kX]) /
                y[kMeridian],
        (((along - around) * unequal + hoop - meridian) * at.cos - unequal * at.sin * turn) / y[kX],
        kPi * square(y[kX]) * ((along + 2.0 * around) * at.sin + at.cos * turn)};
    for (int part = 0; part < kChangeParts; ++part)
      slope[index_of(change, static_cast<Component>(part))] = at.stretch * parts[part];
  }
  return slope;
}

// The equations have other solutions, such as a drop with a second bulge.
bool is_near(const SkinShape& one, const SkinShape& other) {
  constexpr double kMostTurnRad = 0.15;
  return std::ranges::equal(one.profile, other.profile,
                            [](const ProfilePoint& a, const ProfilePoint& b) {
                              return std::abs(a.angle_rad - b.angle_rad) < kMostTurnRad;
                            });
}

Skin between(const Skin& from, const Skin& to, double share) {
  if (from.dilational + from.shear == 0)
    return {to.law, to.dilational, to.shear, share * to.tension_shift};
  return {to.law, std::lerp(from.dilational, to.dilational, share),
          std::lerp(from.shear, to.shear, share),
          std::lerp(from.tension_shift, to.tension_shift, share)};
}

}  // namespace

double SkinModel::arc_at(double step) const {
  const double share = step / steps_;
  return rest_.arc * (1 + kGradedShare) * share * share / (share + kGradedShare);
}

// Runge and Kutta's fourth order, from one node to another. Node 1 is beside the apex. Both
// callbacks get their place in `rest_x_`, and `visit` gets every node but the last.
template <typename State, typename Slope, typename Visit>
State SkinModel::integrate(State state, int from, int to, const Slope& slope,
                           const Visit& visit) const {
  constexpr std::array<double, 4> kOffsets = {0, 0.5, 0.5, 1};
  constexpr std::array<double, 4> kWeights = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  std::size_t asked = kOffsets.size() * (from - 1);
  for (int step = from; step < to; ++step) {
    visit(state, asked);
    const State start = state;
    State trial = start;
    for (std::size_t stage = 0; stage < kOffsets.size(); ++stage) {
      const double share = (step + kOffsets[stage]) / steps_;
      const double arc = rest_.arc * (1 + kGradedShare) *
                         (1 - square(kGradedShare / (share + kGradedShare))) / steps_;
      const State now = slope(trial, asked++);
      for (std::size_t i = 0; i < state.size(); ++i) {
        state[i] += kWeights[stage] * arc * now[i];
        trial[i] = start[i] + kOffsets[(stage + 1) % kOffsets.size()] * arc * now[i];
      }
    }
  }
  return state;
}

// Under a stiff skin an error at the apex grows a millionfold by the holder. So the way is shot in
// short legs, and Newton's method joins them (multiple shooting).
class SkinModel::Shots {
 public:
  Shots(const SkinModel& model, const Skin& skin, const SkinShape& near)
      : model_(model), shape_{skin, near.apex_pressure, near.apex_stretch} {
    for (int leg = 1; leg < kLegs; ++leg) {
      const ProfilePoint& point = near.profile[node_of(leg)];
      starts_[leg] = {point.x, point.z, point.angle_rad, near.stresses[node_of(leg)].meridian,
                      point.volume};
    }
  }

  std::optional<SkinShape> settle(double volume) {
    constexpr double kSameSlopes = 1e-4;
    double moved = INFINITY;
    for (int step = 0; step < kMostNewtonSteps; ++step) {
      for (int leg = 0; leg < kLegs; ++leg) ends_[leg] = shoot(leg, shape_, starts_[leg]);
      if (moved > kSameSlopes) differentiate();
      moved = join(volume);
      if (!(moved < kLongestNewtonStep)) break;
      if (moved < kSettled) return model_.traced(shape_, starts_);
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] int node_of(int leg) const { return model_.node_of(leg); }

  [[nodiscard]] Mean shoot(int leg, const SkinShape& shape, const Mean& start) const {
    return model_.integrate(
        leg == 0 ? beside_the_apex(model_.rest_, shape, model_.rest_x_[0]) : start, node_of(leg),
        node_of(leg + 1),
        [&](const Mean& y, std::size_t asked) {
          return slope_of(piece_of(model_.rest_, shape, y, model_.rest_x_[asked]), y);
        },
        [](const Mean&, std::size_t) {});
  }

  [[nodiscard]] double unit_of(int part) const {
    return part == kAngle ? 1 : part == kMeridian ? model_.rest_.tension : model_.rest_.arc;
  }

  void differentiate() {
    for (int leg = 0; leg < kLegs; ++leg) {
      const auto slope = [&](const SkinShape& shape, const Mean& start, double step) {
        return plus_times({}, 1 / step, plus_times(shoot(leg, shape, start), -1, ends_[leg]));
      };
      const double pressure = kDerivativeStep * model_.at_rest_.apex_pressure;
      by_pressure_[leg] = slope({shape_.skin, shape_.apex_pressure + pressure, shape_.apex_stretch},
                                starts_[leg], pressure);
      if (leg == 0)
        by_stretch_ =
            slope({shape_.skin, shape_.apex_pressure, shape_.apex_stretch + kDerivativeStep}, {},
                  kDerivativeStep);
      for (int part = 0; leg > 0 && part < kVolume; ++part) {
        Mean start = starts_[leg];
        start[part] += kDerivativeStep * unit_of(part);
        by_start_[leg][part] = slope(shape_, start, kDerivativeStep * unit_of(part));
      }
    }
  }

  // The change of a leg's end for a change of its start.
  [[nodiscard]] Mean carried(int leg, const Mean& change) const {
    Mean sum{};
    sum[kVolume] = change[kVolume];
    for (int part = 0; part < kVolume; ++part)
      sum = plus_times(sum, change[part], by_start_[leg][part]);
    return sum;
  }

  // Takes one step of Newton's method, and returns its size.
  double join(double volume) {
    // The place of each leg's end once the gaps are closed, and its changes for a unit of pressure
    // and of stretch.
    std::array<std::array<Mean, 3>, kLegs> ends = {{{ends_[0], by_pressure_[0], by_stretch_}}};
    for (int leg = 1; leg < kLegs; ++leg) {
      const auto& [place, by_pressure, by_stretch] = ends[leg - 1];
      ends[leg] = {plus_times(ends_[leg], 1, carried(leg, plus_times(place, -1, starts_[leg]))),
                   plus_times(by_pressure_[leg], 1, carried(leg, by_pressure)),
                   carried(leg, by_stretch)};
    }
    const auto last = [&](int which) {
      return Vec2{ends.back()[which][kX], ends.back()[which][kVolume]};
    };
    const Vec2 miss = last(0) - Vec2{model_.rest_x_.back(), volume};
    const Vec2 move =
        (-1 / cross(last(1), last(2))) * Vec2{cross(miss, last(2)), cross(last(1), miss)};
    shape_.apex_pressure += move.x;
    shape_.apex_stretch += move.y;
    double squares = square(move.y);
    for (int leg = 1; leg < kLegs; ++leg) {
      const Mean start = plus_times(plus_times(ends[leg - 1][0], move.x, ends[leg - 1][1]), move.y,
                                    ends[leg - 1][2]);
      for (int part = 0; part < kVolume; ++part)
        squares += square((start[part] - starts_[leg][part]) / unit_of(part));
      starts_[leg] = start;
    }
    return std::sqrt(squares);
  }

  const SkinModel& model_;
  SkinShape shape_;
  std::array<Mean, kLegs> starts_{};
  std::array<Mean, kLegs> ends_{};
  std::array<Mean, kLegs> by_pressure_{};
  Mean by_stretch_{};
  std::array<std::array<Mean, kVolume>, kLegs> by_start_{};
};

int SkinModel::node_of(int leg) const { return std::max(leg * steps_ / kLegs, 1); }

// Traces each leg from its own start or, if no starts are given, all of them in one go.
SkinShape SkinModel::traced(SkinShape shape, std::span<const std::array<double, 6>> starts) const {
  const double stress = apex_stress(rest_, shape);
  shape.profile = {{.curvature = shape.apex_pressure / (2 * stress)}};
  shape.stresses = {{stress, stress, 2 * std::log(shape.apex_stretch)}};
  const auto keep = [&](const Mean& y, std::size_t asked) {
    const Piece piece = piece_of(rest_, shape, y, rest_x_[asked]);
    shape.profile.push_back({y[kX], y[kZ], y[kAngle], piece.curvature, y[kArea], y[kVolume]});
    shape.stresses.push_back({y[kMeridian], piece.hoop, std::log(piece.stretch * piece.around)});
  };
  Mean y = beside_the_apex(rest_, shape, rest_x_[0]);
  for (int leg = 0; leg < kLegs; ++leg) {
    if (leg > 0 && !starts.empty()) std::copy_n(starts[leg].begin(), kVolume, y.begin());
    y = integrate(
        y, node_of(leg), node_of(leg + 1),
        [&](const Mean& at, std::size_t asked) {
          return slope_of(piece_of(rest_, shape, at, rest_x_[asked]), at);
        },
        keep);
  }
  keep(y, rest_x_.size() - 1);
  return shape;
}

// Near the axis the hoop's stretch is the ratio of two small numbers. Integrating the rest shape in
// the very same steps makes their errors cancel.
SkinModel::SkinModel(const RestShape& rest, int steps) : rest_(rest), steps_(steps) {
  const SkinShape liquid{.skin = {.dilational = rest.tension},
                         .apex_pressure = 2 * rest.tension / rest.apex_radius};
  const Mean end = integrate(
      beside_the_apex(rest, liquid, arc_at(1)), 1, steps,
      [&](const Mean& y, std::size_t) {
        rest_x_.push_back(y[kX]);
        return slope_of(piece_of(rest, liquid, y, y[kX]), y);
      },
      [](const Mean&, std::size_t) {});
  rest_x_.push_back(end[kX]);
  at_rest_ = traced(liquid, {});
  at_rest_.skin = {};
}

std::optional<SkinShape> SkinModel::with_volume(const Skin& skin, double volume,
                                                const SkinShape& near) const {
  const double start = near.profile.back().volume;
  const double way = std::log(volume / start);
  if (!std::isfinite(way) || !(skin.dilational + skin.shear > 0)) return std::nullopt;
  SkinShape shape = near;
  const double longest = std::min(kLongestLeap / std::abs(way), 1.0);
  double leap = longest;
  for (double done = 0; done < 1;) {
    const double next = std::min(done + leap, 1.0);
    auto found =
        Shots(*this, between(near.skin, skin, next), shape).settle(start * std::exp(next * way));
    if (found && is_near(*found, shape) &&
        std::ranges::all_of(found->stresses,
                            [](const SkinStress& stress) { return stress.meridian > 0; })) {
      shape = std::move(*found);
      done = next;
      leap = std::min(1.5 * leap, longest);
    } else {
      leap /= 3;
      if (leap < kShortestLeapShare * longest) return std::nullopt;
    }
  }
  return shape;
}

std::vector<SkinSwing> SkinModel::swings(const SkinShape& mean, Complex dilational,
                                         Complex shear) const {
  const Mean first = beside_the_apex(rest_, mean, rest_x_[0]);
  WithChanges start{};
  std::ranges::copy(first, start.begin());
  start[index_of(0, kAngle)] = first[kX] / (2 * first[kMeridian]);
  start[index_of(1, kX)] = first[kX];
  start[index_of(1, kMeridian)] = 2.0 * dilational;
  start[index_of(1, kAngle)] = first[kAngle] * (1.0 - 2.0 * dilational / first[kMeridian]);
  std::vector<WithChanges> path = {{}};
  // The mean state is put back on its own nodes, as a stiff one would run away from them.
  const auto on_the_mean = [&](WithChanges& state, std::size_t node) {
    const ProfilePoint& point = mean.profile[node];
    std::ranges::copy(std::array{point.x, point.z, point.angle_rad, mean.stresses[node].meridian},
                      state.begin());
  };
  WithChanges end = start;
  for (int node = 1; node < steps_; ++node) {
    on_the_mean(end, node);
    path.push_back(end);
    end = integrate(
        end, node, node + 1,
        [&](const WithChanges& state, std::size_t asked) {
          return changes_slope(piece_of(rest_, mean, mean_in(state), rest_x_[asked]), state,
                               rest_.weight, dilational, shear);
        },
        [](const WithChanges&, std::size_t) {});
  }
  path.push_back(end);

  // The mixture of the two that leaves the rim where it is.
  const auto mixed = [&](const WithChanges& state, Component part) {
    return state[index_of(0, part)] * end[index_of(1, kX)] -
           state[index_of(1, part)] * end[index_of(0, kX)];
  };
  const Complex scale = end[kVolume] / mixed(end, kVolume);
  std::vector<SkinSwing> swings;
  swings.reserve(path.size());
  for (const WithChanges& state : path)
    swings.push_back({scale * mixed(state, kX), scale * (mixed(state, kZ) - mixed(end, kZ))});
  return swings;
}

}  // namespace tensio
