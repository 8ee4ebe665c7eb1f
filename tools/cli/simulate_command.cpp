// `simulate` films the virtual drop.
#include <cmath>
#include <filesystem>
#include <memory>

#include <fmt/core.h>

#include "capture/still_file.h"
#include "capture/video_writer.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "simulate/virtual_film.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr double kMostFrames = 1e7;

struct Settings {
  FilmSettings film;
  double frames_per_s = 20;
  double seconds = 12;
};

Options film_options(Settings& settings) {
  FilmSettings& film = settings.film;
  VirtualCamera& camera = film.camera;
  return {
      {"geometry", "NAME", "pendant (default), rising, sessile or captive",
       [&film](const std::string& text) {
         film.geometry = static_cast<Geometry>(parse_choice(text, kGeometryNames));
       }},
      {"tension", "MN_PER_M", "Mean tension (default 45)",
       number_into(film.tension_mn_per_m, 0.01, 3000)},
      {"delta-rho", "KG_M3", "Density difference (default 997)",
       number_into(film.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)},
      {"needle-mm", "DIAMETER", "Of the needle, or of a resting drop's base (default 1.27)",
       number_into(film.holder_mm, kLeastNeedleMm, kMostNeedleMm)},
      {"volume-mm3", "VOLUME", "Mean volume (default: one that measures well)",
       number_into(film.volume_mm3, 1e-6, 1e5)},
      {"modulus", "MN_PER_M", "Dilational modulus (default 40)",
       number_into(film.modulus_mn_per_m, 0, 1e4)},
      {"phase-deg", "DEGREES", "By which tension leads area (default 20)",
       number_into(film.phase_deg, -180, 180)},
      {"frequency-hz", "HZ", "Of the oscillation (default 0.5)",
       number_into(film.frequency_hz, 1e-6, 1e4)},
      {"amplitude", "SHARE", "Of the area (default 0.05); 0 for a drop at rest",
       number_into(film.amplitude, 0, 0.5)},
      {"drift", "MN_PER_M_S", "Change of tension a second (default 0)",
       number_into(film.drift_mn_per_m_per_s, -1e3, 1e3)},
      {"seconds", "TIME", "Length of the film (default 12)",
       number_into(settings.seconds, 1e-6, 1e7)},
      {"fps", "RATE", "Frames a second (default 20)",
       number_into(settings.frames_per_s, 1e-3, 1e5)},
      {"width", "PX", "Of the picture (default 640)", integer_into(camera.width_px, 32, 8192)},
      {"height", "PX", "Of the picture (default 512)", integer_into(camera.height_px, 32, 8192)},
      {"px-per-mm", "SCALE", "Default: the drop fills about 60 % of the picture",
       number_into(film.px_per_mm, 0.5, 1e5)},
      {"tilt-deg", "DEGREES", "Of the camera, clockwise (default 0)",
       number_into(camera.tilt_deg, -180, 180)},
      {"blur-px", "SD", "Gaussian blur (default 1.2)", number_into(camera.blur_px, 0, 50)},
      {"noise", "SD", "In grey levels (default 2)", number_into(camera.noise, 0, 255)},
      {"glare", "SHARE", "Of the lamp seen through the drop (default 0.9)",
       number_into(camera.glare, 0, 2)},
      {"seed", "NUMBER", "Of the noise (default 1)", integer_into(film.seed, 0, 1'000'000'000)},
  };
}

void write_film(VirtualFilm& film, const Settings& settings, const fs::path& path) {
  const double frames = std::max(1.0, std::round(settings.seconds * settings.frames_per_s));
  if (frames > kMostFrames)
    throw UserError(
        fmt::format("--seconds times --fps is over the limit of {:.0f} frames", kMostFrames));
  VideoWriter writer(path, settings.frames_per_s);
  Progress progress;
  for (int frame = 0; frame < frames && !stop_requested(); ++frame) {
    const double time_s = frame / settings.frames_per_s;
    writer.write(film.frame_at(time_s).view(), time_s);
    if (progress.due()) progress.show(frame + 1, (frame + 1) / frames);
  }
  writer.finish();
  show_status("");
}

ExitStatus simulate(const Settings& settings, const fs::path& path) {
  const std::string ending = lower_case(path.extension().string());
  if (ending != ".mkv" && ending != ".mp4" && ending != ".png") {
    throw UserError(fmt::format("{}: the name has to end in .mkv, .mp4 or .png", path.string()));
  }
  refuse_to_overwrite(path);
  VirtualFilm film(settings.film);
  const VirtualCamera& camera = film.camera();
  if (ending == ".png") {
    std::mt19937_64 random(settings.film.seed);
    write_png(path, photograph(stage_drop(film.rest(), camera), camera, random).view().origin,
              camera.width_px, camera.height_px, 1);
  } else {
    write_film(film, settings, path);
  }
  const FilmSettings& truth = settings.film;
  const ProfilePoint end = film.rest().at_holder();
  fmt::print("{}: a {} drop of {:g} mN/m, {:.5g} mm² and {:.5g} mm³\n", printable(path.string()),
             name_of(truth.geometry), truth.tension_mn_per_m, end.area, end.volume);
  if (ending != ".png" && truth.amplitude > 0) {
    fmt::print("modulus {:g} mN/m and phase {:g}° at {:g} Hz\n", truth.modulus_mn_per_m,
               truth.phase_deg, truth.frequency_hz);
  }
  fmt::print("measure it with --delta-rho {:g} {}\n", truth.delta_rho_kg_per_m3,
             hangs(truth.geometry) ? fmt::format("--needle-mm {:g}", truth.holder_mm)
                                   : fmt::format("--px-per-mm {:.8g}", camera.px_per_mm));
  return kMeasured;
}

}  // namespace

Command simulate_command() {
  const auto settings = std::make_shared<Settings>();
  return {
      "simulate",
      "Film a virtual oscillating drop whose tension and modulus are known",
      {"FILE", "A video (.mkv uncompressed, .mp4 H.264), or a picture of the drop at rest (.png)",
       1, 1},
      film_options(*settings),
      [settings](const Words& words) { return simulate(*settings, words.front()); }};
}

}  // namespace tensio
