#include "support/films.h"

#include "rheology/rheometer.h"

namespace tensio::test {

double FilmRun::uncertainty_mn_per_m() const {
  return std::max(burst.storage_uncertainty_mn_per_m, burst.loss_uncertainty_mn_per_m);
}

double FilmRun::error_in_uncertainties() const {
  return std::max(std::abs(error_mn_per_m.real()) / burst.storage_uncertainty_mn_per_m,
                  std::abs(error_mn_per_m.imag()) / burst.loss_uncertainty_mn_per_m);
}

FilmRun FilmTrial::run() const {
  constexpr int kFramesPerCycle = 20;
  VirtualFilm source(film);
  MeasureSettings given = settings;
  given.delta_rho_kg_per_m3 = film.delta_rho_kg_per_m3;
  given.needle_mm = film.holder_mm;
  MethodRunner runner(given);
  FilmRun run;
  Rheometer rheometer({.on_burst = [&](const Modulus& burst) { run.burst = burst; }},
                      {.area_in_mm2 = true});
  for (int frame = 0; frame < cycles * kFramesPerCycle; ++frame) {
    const double time_s = frame / (kFramesPerCycle * film.frequency_hz);
    const Measurement& result =
        run.frames.emplace_back(runner.measure(draw(source, time_s).view(), time_s));
    rheometer.add({time_s, result.tension_mn_per_m.value_or(NAN), result.area_mm2.value_or(NAN),
                   result.residual_px.value_or(0), 1, result.effects, result.warnings});
  }
  rheometer.finish();
  run.camera = runner.tracker().camera();
  run.error_mn_per_m = std::complex(run.burst.storage_mn_per_m, run.burst.loss_mn_per_m) -
                       std::polar(film.modulus_mn_per_m, to_radians(film.phase_deg));
  return run;
}

}  // namespace tensio::test
