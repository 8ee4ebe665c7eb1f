// The least squares behind `fit_waves`. Its unknowns are a trend and harmonics for each series, and
// the frequency and modulation that they share, which come from the area.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "common/linear_systems.h"
#include "rheology/waves/wave_fit.h"

namespace tensio {

std::array<double, kMostTrendDegree + 1> legendre(double x);

class WaveProblem {
 public:
  // The problem works on `fit`, which has its span and a frequency to start from.
  WaveProblem(const std::vector<Reading>& points, const WaveFitOptions& options, WaveFit& fit);

  // Each of these methods solves again, and returns false if the readings do not fix the unknowns.
  bool settle(bool refines);
  bool scale_area_by_its_trend();
  bool follow_wander(int most_knots);
  bool bend_trend();

  void store() const;
  void store_errors() const;
  void store_effects(const std::vector<Reading>& points) const;

 private:
  static constexpr int kMostUnknowns = kMostTrendDegree + 1 + 2 * kMostHarmonics;
  enum Series { kArea, kTension, kResidual, kSeries };
  using Design = Eigen::MatrixXd;
  using Gram =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostUnknowns, kMostUnknowns>;
  using Unknowns = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostUnknowns, 1>;
  using Column = Eigen::VectorXd;

  // Unknowns on which the area does not depend linearly.
  struct Nonlinear {
    std::function<void(std::span<const double>)> take;  // puts their values into the fit
    std::function<Design()> slopes;                     // of the weighted area, by each
    double longest_step;
    double settled_step;
    double damping;
  };

  struct Noise {
    double tension_power = 0;
    double area_power = 0;
    double exposure = 0;
    double exposure_squares = 0;
  };

  [[nodiscard]] int unknowns() const { return trend_terms_ + 2 * fit_.harmonics; }
  bool solve();
  void store_skin_signs(const std::vector<Reading>& points) const;
  bool refine(const Nonlinear& part, std::vector<double> values);
  bool refine_frequency();
  void guess_modulation(int knots);
  bool refine_modulation();
  [[nodiscard]] Design modulation_slopes() const;
  void centre_modulation();
  bool reweigh();
  void add_noise_at(double multiple, Phasor response, Noise& noise) const;
  [[nodiscard]] double size_of_a_bend(int degree) const;
  [[nodiscard]] Unknowns turned_area() const;
  [[nodiscard]] double robust_sd(Series series) const;
  [[nodiscard]] double memory_of(Series series) const;
  [[nodiscard]] Phasor phasor(Series series, int k) const;
  [[nodiscard]] Unknowns terms_of(const Column& weighted_column) const;
  [[nodiscard]] Column unexplained(const Column& weighted_column) const;

  WaveFit& fit_;
  Eigen::Index rows_;
  int trend_terms_ = 1;
  Column time_s_, count_, root_count_, trust_, root_weight_;
  std::array<Column, kSeries> values_, residuals_;
  std::array<Unknowns, kSeries> coefficients_;
  Unknowns area_trend_;  // that the area has been divided by
  Design design_, weighted_;
  Gram factor_;  // Cholesky's, of the weighted design's Gram matrix
  double omega_weight_ = 0;
};

}  // namespace tensio
