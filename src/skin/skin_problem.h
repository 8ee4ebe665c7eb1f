// The least squares behind a skin's moduli. All postures share the skin, and each has a volume and
// a place along the axis of its own, so neither a pressure nor a steady holder is needed.
//
// In a cycle, the elastic shapes take the storage parts, and a linear skin about the mean state
// adds what the loss parts change. Only what swings counts for the moduli. The mean outline fixes a
// shift of the tension, as of a film that has gone on adsorbing.
#pragma once

#include "skin/skin_reference.h"

namespace tensio {

enum SkinUnknown {
  kDilational,
  kShear,
  kTensionShift,
  kDilationalLoss,
  kShearLoss,
  kShutterS,
  kSkinUnknowns
};
using SkinValues = std::array<double, kSkinUnknowns>;

// A rolling shutter's readout, as far as the tracker has not undone it.
struct Shutter {
  OutlineView view;
  double sd_s = 0;
};

class SkinProblem {
 public:
  using Rows = std::vector<Misses>;  // one for each posture

  // `rest` is the outline that `reference` was fitted to.
  SkinProblem(SkinLaw law, const SkinFrame& rest, SkinReference reference, const Postures& postures,
              const Shutter& shutter);

  // Solves from this K and G, as shares of the tension. Returns false if no skin fits, and no other
  // method may then be called.
  bool solve(Vec2 first);

  [[nodiscard]] const SkinValues& values() const { return state_.values; }
  [[nodiscard]] const SkinModel& model() const { return state_.reference.model; }
  [[nodiscard]] const SkinShape& shape(std::size_t posture) const { return state_.shapes[posture]; }

  // The misses that the fit leaves, and their root mean square.
  [[nodiscard]] Misses mean_misses_px() const;
  [[nodiscard]] double misfit_px() const;

  // The most that a misfit of 1 px (rms) can move each value.
  [[nodiscard]] SkinValues per_misfit_px() const;

  // The change of the values, to first order: with slightly other outlines, with a tension that is
  // higher by this much in each posture, and with one posture's points moved.
  [[nodiscard]] SkinValues change_with(const SkinReference& reference,
                                       const std::vector<Outline>& outlines) const;
  [[nodiscard]] SkinValues change_by_tensions(const std::vector<double>& shifts) const;
  [[nodiscard]] SkinValues change_by_moves(std::size_t posture, const Outline& moves) const;

  // The mean square of the misfit that those moves would leave.
  [[nodiscard]] double misfit_by_moves_px2(std::size_t posture, const Outline& moves) const;

 private:
  struct State {
    SkinReference reference;
    std::vector<Outline> outlines;
    SkinValues values{};
    std::vector<Vec2> own;          // of each posture: ln(volume) from the rest, and its shift
    std::vector<SkinShape> shapes;  // the last is the mean state's
  };

  [[nodiscard]] bool is_cycle() const { return postures_.frequency_hz > 0; }
  bool find_shapes(State& state) const;
  [[nodiscard]] Rows misses_of(const State& state) const;
  void take_off_losses(const State& state, Rows& rows) const;
  bool linearise();
  [[nodiscard]] Rows unexplained(Rows rows) const;
  [[nodiscard]] Vec2 own_part(std::size_t posture, const Misses& misses) const;
  [[nodiscard]] Misses misses_by(std::size_t posture, const Outline& moves) const;
  [[nodiscard]] SkinValues change_by(const Rows& rows) const;
  [[nodiscard]] State stepped(const SkinValues& step) const;
  void write_residuals(Rows misses, double shutter_s, std::span<double> residuals) const;
  bool settle(double tolerance_share);
  [[nodiscard]] int unknowns() const { return is_cycle() ? kSkinUnknowns : kTensionShift; }

  SkinLaw law_;
  const Postures& postures_;
  Shutter shutter_;
  std::vector<double> root_weights_;  // a row's sum of squares is then a mean square
  std::array<bool, kOutlinePlaces> seen_{};
  State state_;
  bool holds_the_holder_ = true;  // at first, as a far guess would trade the shift against the skin

  Rows misses_;
  Rows by_volume_;
  Rows by_shift_;
  std::array<Rows, kSkinUnknowns> by_value_;
  std::array<Rows, kSkinUnknowns> gains_;  // the change of each value for a miss
  Misses mean_by_tension_{};               // of unit length
  std::vector<NearestPoints> feet_;
};

}  // namespace tensio
