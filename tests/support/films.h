// A virtual film, measured from its frames to its modulus.
#pragma once

#include <functional>

#include "methods/method_runner.h"
#include "rheology/series/modulus.h"
#include "simulate/virtual_film.h"

namespace tensio::test {

struct FilmRun {
  std::vector<Measurement> frames;
  Modulus burst;
  Calibration camera;  // as it stood at the end
  std::complex<double> error_mn_per_m;

  // The larger of those of E' and E''.
  [[nodiscard]] double uncertainty_mn_per_m() const;
  [[nodiscard]] double error_in_uncertainties() const;
};

// At 20 frames a cycle, with the needle as the scale.
struct FilmTrial {
  FilmSettings film;
  MeasureSettings settings;
  double cycles = 4;
  std::function<GreyImage(VirtualFilm&, double time_s)> draw = &VirtualFilm::frame_at;

  [[nodiscard]] FilmRun run() const;
};

}  // namespace tensio::test
