#include "skin/skin_problem.h"

#include <algorithm>
#include <numeric>

#include "common/least_squares.h"
#include "common/numbers.h"
#include "skin/small_matrix.h"

namespace tensio {
namespace {

using Rows = SkinProblem::Rows;

constexpr int kMostSkinSteps = 80;
// A step may change a modulus by this share of the stiffness, since shapes are found from the last.
constexpr double kLongestStepShare = 0.7;

// These limits are shares of the tension.

constexpr double kLeastStiffness = 0.005;
constexpr double kValueStep = 1e-5;
constexpr double kRoughValue = 0.02;
constexpr double kSettledValue = 5e-5;

// Against misfits of this size, a readout is held to its prior.
constexpr double kUsualMisfitPx = 0.001;

double product(const Misses& a, const Misses& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double product(const Rows& a, const Rows& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += product(a[i], b[i]);
  return sum;
}

void add_times(Misses& sum, double factor, const Misses& more) {
  for (int i = 0; i < kOutlinePlaces; ++i) sum[i] += factor * more[i];
}

Rows plus(Rows sum, double factor, const Rows& more) {
  for (std::size_t i = 0; i < sum.size(); ++i) add_times(sum[i], factor, more[i]);
  return sum;
}

Rows mean_of(const Rows& rows) {
  Misses mean{};
  for (const Misses& row : rows) add_times(mean, 1 / static_cast<double>(rows.size()), row);
  return {rows.size(), mean};
}

}  // namespace

SkinProblem::SkinProblem(SkinLaw law, const SkinFrame& rest, SkinReference reference,
                         const Postures& postures, const Shutter& shutter)
    : law_(law), postures_(postures), shutter_(shutter), state_{std::move(reference)} {
  for (int i = 0; i < kOutlinePlaces; ++i)
    seen_[i] = rest.outline[i].x != 0 && postures.all.front().mean.outline[i].x != 0;
  double total = 0;
  for (const Posture& posture : postures.all)
    total += posture.weight * static_cast<double>(std::ranges::count(seen_, true));
  for (const Posture& posture : postures.all) {
    root_weights_.push_back(std::sqrt(posture.weight / total));
    state_.outlines.push_back(posture.mean.outline);
    state_.own.push_back({posture.mean.log_volume_px3 - rest.log_volume_px3, 0});
  }
  state_.shapes.resize(postures.all.size() + (is_cycle() ? 1 : 0), model().at_rest());
}

bool SkinProblem::find_shapes(State& state) const {
  const SkinModel& model = state.reference.model;
  const Skin skin{law_, state.values[kDilational], state.values[kShear],
                  state.values[kTensionShift]};
  if (skin.dilational + skin.shear < kLeastStiffness * model.rest().tension) return false;
  double mean = 0;
  for (const Vec2 own : state.own) mean += own.x / static_cast<double>(state.own.size());
  for (std::size_t i = 0; i < state.shapes.size(); ++i) {
    const double volume = model.at_rest().profile.back().volume *
                          std::exp(i < state.own.size() ? state.own[i].x : mean);
    auto shape = model.with_volume(skin, volume, state.shapes[i]);
    if (!shape) return false;
    state.shapes[i] = std::move(*shape);
  }
  return true;
}

void SkinProblem::take_off_losses(const State& state, Rows& rows) const {
  const SkinValues& values = state.values;
  const SkinShape& mean = state.shapes.back();
  const SkinModel& model = state.reference.model;
  const auto elastic = model.swings(mean, values[kDilational], values[kShear]);
  const auto lossy = model.swings(mean, {values[kDilational], values[kDilationalLoss]},
                                  {values[kShear], values[kShearLoss]});
  const auto count = static_cast<double>(rows.size());
  std::complex<double> amplitude;
  Outline middle;
  for (std::size_t j = 0; j < rows.size(); ++j) {
    amplitude += 2 * state.own[j].x / count * std::conj(postures_.all[j].turn);
    for (int i = 0; i < kOutlinePlaces; ++i)
      middle[i] = middle[i] + (1 / count) * state.outlines[j][i];
  }
  const NearestPoints feet = feet_on(mean.profile, mean.profile.back().z, middle);
  for (int i = 0; i < kOutlinePlaces; ++i) {
    const NearestPoint& foot = feet[i];
    // The swing is taken along each node's own normal, since the skin also slides along the
    // outline.
    const auto outward = [&](const std::vector<SkinSwing>& swings) {
      const auto at = [&](std::size_t node) {
        return swings[node].x * std::sin(mean.profile[node].angle_rad) -
               swings[node].z * std::cos(mean.profile[node].angle_rad);
      };
      return at(foot.node) + foot.share * (at(foot.node + 1) - at(foot.node));
    };
    const double late_rad = 2 * kPi * postures_.frequency_hz * values[kShutterS] *
                            (middle[i].y - shutter_.view.centre_px) /
                            shutter_.view.picture_height_px;
    const std::complex<double> more =
        outward(lossy) * std::complex(1.0, late_rad) - outward(elastic);
    for (std::size_t j = 0; j < rows.size(); ++j)
      rows[j][i] -= (more * amplitude * postures_.all[j].turn).real();
  }
}

Rows SkinProblem::misses_of(const State& state) const {
  Rows rows(state.own.size());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    const std::vector<ProfilePoint>& profile = state.shapes[j].profile;
    const NearestPoints feet =
        feet_on(profile, profile.back().z + state.own[j].y, state.outlines[j]);
    for (int i = 0; i < kOutlinePlaces; ++i)
      rows[j][i] = feet[i].outside - state.reference.misses_px[i];
  }
  if (is_cycle()) take_off_losses(state, rows);
  for (std::size_t j = 0; j < rows.size(); ++j) {
    for (int i = 0; i < kOutlinePlaces; ++i) rows[j][i] *= seen_[i] ? root_weights_[j] : 0;
  }
  return rows;
}

Vec2 SkinProblem::own_part(std::size_t posture, const Misses& misses) const {
  const Misses& volume = by_volume_[posture];
  if (holds_the_holder_) return {product(volume, misses) / product(volume, volume), 0};
  const Misses& shift = by_shift_[posture];
  const Vec2 first{product(volume, volume), product(volume, shift)};
  const Vec2 second{first.y, product(shift, shift)};
  const Vec2 wanted{product(volume, misses), product(shift, misses)};
  return (1 / cross(first, second)) * Vec2{cross(wanted, second), cross(first, wanted)};
}

// The rows, less what each posture's own volume and shift would take up.
Rows SkinProblem::unexplained(Rows rows) const {
  for (std::size_t j = 0; j < rows.size(); ++j) {
    const Vec2 part = own_part(j, rows[j]);
    add_times(rows[j], -part.x, by_volume_[j]);
    add_times(rows[j], -part.y, by_shift_[j]);
  }
  return rows;
}

bool SkinProblem::linearise() {
  misses_ = misses_of(state_);
  const Rows zero(misses_.size());
  bool found = true;
  const auto derivative = [&](double step, bool new_shapes, const auto& change) {
    State state = state_;
    change(state, step);
    found = found && (!new_shapes || find_shapes(state));
    return plus(zero, 1 / step, plus(misses_of(state), -1, misses_));
  };
  by_volume_ = derivative(1e-5, true, [](State& state, double step) {
    for (Vec2& own : state.own) own.x += step;
  });
  by_shift_ = derivative(1e-3, false, [](State& state, double step) {
    for (Vec2& own : state.own) own.y += step;
  });
  const int unknowns = this->unknowns();
  std::array<Rows, kSkinUnknowns> left;
  std::array<Rows, kSkinUnknowns> tests;
  for (int k = 0; k < std::max(unknowns, kTensionShift + 1); ++k) {
    by_value_[k] =
        derivative(k == kShutterS ? 1e-3 : kValueStep * model().rest().tension, k <= kTensionShift,
                   [k](State& state, double step) { state.values[k] += step; });
    tests[k] = left[k] = unexplained(by_value_[k]);
    if (is_cycle())
      tests[k] =
          unexplained(k == kTensionShift ? mean_of(left[k]) : plus(left[k], -1, mean_of(left[k])));
  }
  if (is_cycle()) {
    const Misses mean = mean_of(left[kTensionShift]).front();
    mean_by_tension_ = {};
    add_times(mean_by_tension_, 1 / std::sqrt(product(mean, mean)), mean);
  }

  SmallMatrix normal(unknowns, unknowns);
  for (int i = 0; i < unknowns * unknowns; ++i)
    normal(i / unknowns, i % unknowns) = product(tests[i / unknowns], left[i % unknowns]);
  const double prior = square(kUsualMisfitPx / std::max(shutter_.sd_s, 1e-6));
  if (is_cycle()) normal(kShutterS, kShutterS) += prior;
  const SmallMatrix inverse = solve_general(normal, identity_like(normal));
  gains_.fill(zero);
  for (int k = 0; k < unknowns; ++k) {
    for (int other = 0; other < unknowns; ++other)
      gains_[k] = plus(gains_[k], -inverse(k, other), tests[other]);
  }
  return found && std::isfinite(inverse.sum());
}

SkinValues SkinProblem::change_by(const Rows& rows) const {
  SkinValues change;
  for (int k = 0; k < kSkinUnknowns; ++k) change[k] = product(gains_[k], rows);
  return change;
}

SkinProblem::State SkinProblem::stepped(const SkinValues& step) const {
  State state = state_;
  Rows after = misses_;
  for (int k = 0; k < kSkinUnknowns; ++k) {
    state.values[k] += step[k];
    if (step[k] != 0) after = plus(after, step[k], by_value_[k]);
  }
  for (std::size_t j = 0; j < state.own.size(); ++j)
    state.own[j] = state.own[j] - own_part(j, after[j]);
  return state;
}

// In a cycle the moduli answer only for what swings. Of the mean misses, one further residual keeps
// the part that a shift of the tension takes up, and the last holds the shutter to its prior.
void SkinProblem::write_residuals(Rows misses, double shutter_s,
                                  std::span<double> residuals) const {
  misses = unexplained(misses);
  std::ranges::fill(residuals, 0);
  if (is_cycle()) {
    const Rows mean = mean_of(misses);
    misses = plus(misses, -1, mean);
    residuals.rbegin()[1] = std::sqrt(misses.size()) * product(mean_by_tension_, mean.front());
    residuals.back() = kUsualMisfitPx * shutter_s / std::max(shutter_.sd_s, 1e-6);
  }
  for (std::size_t j = 0; j < misses.size(); ++j)
    std::ranges::copy(misses[j], &residuals[j * kOutlinePlaces]);
}

// Each posture's own volume and shift are projected out of the residuals, and follow each step.
bool SkinProblem::settle(double tolerance_share) {
  if (!linearise()) return false;
  const double tension = model().rest().tension;
  const auto stiffness = [this] { return state_.values[kDilational] + state_.values[kShear]; };
  std::optional<State> tried;
  const auto evaluate = [&](std::span<const double> values, std::span<double> residuals,
                            std::span<double> jacobian) {
    if (jacobian.empty()) {
      SkinValues step{};
      for (std::size_t k = 0; k < values.size(); ++k) step[k] = values[k] - state_.values[k];
      if (std::ranges::any_of(step, [&](double part) {
            return !(std::abs(part) < kLongestStepShare * (stiffness() + 0.1 * tension));
          }))
        return false;
      if (!find_shapes(tried.emplace(stepped(step)))) return false;
      write_residuals(misses_of(*tried), tried->values[kShutterS], residuals);
      return true;
    }
    if (tried) state_ = *tried;
    if (tried && !linearise()) return false;
    write_residuals(misses_, state_.values[kShutterS], residuals);
    for (std::size_t k = 0; k < values.size(); ++k)
      write_residuals(by_value_[k], k == kShutterS ? 1 : 0,
                      jacobian.subspan(k * residuals.size(), residuals.size()));
    return true;
  };
  std::vector<double> values(state_.values.begin(), state_.values.begin() + unknowns());
  const auto rows = static_cast<int>(state_.own.size()) * kOutlinePlaces + 2;
  return minimise({rows, evaluate, tolerance_share * (tension + stiffness()), kMostSkinSteps},
                  values) == FitStatus::kConverged;
}

bool SkinProblem::solve(Vec2 first) {
  const double tension = model().rest().tension;
  state_.values = {first.x * tension, first.y * tension};
  if (!find_shapes(state_) || !settle(kRoughValue)) return false;
  holds_the_holder_ = false;
  if (!settle(kSettledValue)) return false;
  // A search also ends where every step is refused, as at a skin without stiffness. A full step
  // from there would still be long.
  const SkinValues step = change_by(misses_);
  const double size = tension + state_.values[kDilational] + state_.values[kShear];
  if (!(std::hypot(step[kDilational], step[kShear]) < kRoughValue * size)) return false;
  for (std::size_t j = 0; j < state_.own.size(); ++j)
    feet_.push_back(
        feet_on(shape(j).profile, shape(j).profile.back().z + state_.own[j].y, state_.outlines[j]));
  return true;
}

Misses SkinProblem::mean_misses_px() const {
  Misses mean{};
  add_times(mean, 1 / root_weights_.front(), mean_of(unexplained(misses_)).front());
  return mean;
}

double SkinProblem::misfit_px() const {
  Rows left = unexplained(misses_);
  if (is_cycle()) left = plus(left, -1, mean_of(left));
  return std::sqrt(product(left, left));
}

SkinValues SkinProblem::per_misfit_px() const {
  SkinValues most;
  for (int k = 0; k < kSkinUnknowns; ++k) most[k] = std::sqrt(product(gains_[k], gains_[k]));
  return most;
}

SkinValues SkinProblem::change_with(const SkinReference& reference,
                                    const std::vector<Outline>& outlines) const {
  State state = state_;
  state.reference = reference;
  state.outlines = outlines;
  return find_shapes(state) ? change_by(plus(misses_of(state), -1, misses_)) : SkinValues{};
}

SkinValues SkinProblem::change_by_tensions(const std::vector<double>& shifts) const {
  Rows rows(shifts.size());
  for (std::size_t j = 0; j < rows.size(); ++j)
    add_times(rows[j], -shifts[j], by_value_[kTensionShift][j]);
  return change_by(rows);
}

Misses SkinProblem::misses_by(std::size_t posture, const Outline& moves) const {
  Misses misses{};
  for (int i = 0; i < kOutlinePlaces; ++i) {
    if (seen_[i])
      misses[i] =
          root_weights_[posture] * dot({moves[i].x, -moves[i].y}, feet_[posture][i].outward);
  }
  return misses;
}

SkinValues SkinProblem::change_by_moves(std::size_t posture, const Outline& moves) const {
  const Misses misses = misses_by(posture, moves);
  SkinValues change;
  for (int k = 0; k < kSkinUnknowns; ++k) change[k] = product(gains_[k][posture], misses);
  return change;
}

double SkinProblem::misfit_by_moves_px2(std::size_t posture, const Outline& moves) const {
  Misses misses = misses_by(posture, moves);
  const Vec2 part = own_part(posture, misses);
  add_times(misses, -part.x, by_volume_[posture]);
  add_times(misses, -part.y, by_shift_[posture]);
  return product(misses, misses);
}

}  // namespace tensio
