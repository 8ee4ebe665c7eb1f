// `simulate` films the virtual drop, and `demo` also measures the film.
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <memory>

#include <fmt/core.h>

#include "capture/still_file.h"
#include "capture/video_writer.h"
#include "cli/analysis.h"
#include "cli/progress.h"
#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "simulate/virtual_film.h"
#include "store/rounding.h"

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

class ScratchFolder {
 public:
  ScratchFolder() : path_((fs::temp_directory_path() / "tensio-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr)
      throw UserError(fmt::format("{}: the folder cannot be made", path_));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  [[nodiscard]] fs::path path() const { return path_; }

 private:
  std::string path_;
};

ExitStatus demo() {
  const Settings settings;
  const FilmSettings& truth = settings.film;
  const ScratchFolder folder;
  const fs::path video = folder.path() / "demo.mkv";
  log_line("filming a virtual drop, with blur, noise and glare");
  VirtualFilm film(truth);
  write_film(film, settings, video);

  log_line("measuring the video, given only the density and the needle's diameter");
  v1::Modulus got;
  std::uint64_t frames = 0;
  ExitStatus status = kNothingMeasured;
  TrackerSettings given;
  given.given = {{"delta_rho", fmt::format("{}", truth.delta_rho_kg_per_m3)},
                 {"needle_mm", fmt::format("{}", truth.holder_mm)}};
  run_analysis({.inputs = group_inputs({video.string()}),
                .settings = given,
                .on_event =
                    [&](const v1::Event& event) {
                      if (event.has_modulus()) got = event.modulus();
                    },
                .on_pause = [] {},
                .on_done =
                    [&](const Input& input, const RunSummary& summary) {
                      frames = summary.measured;
                      status = report(input, summary);
                    }});
  if (status != kMeasured) return status;
  if (!got.has_phase_deg()) return kNothingMeasured;

  const auto row = [](std::string_view name, double value, const std::string& measured) {
    fmt::print("{:<20}{:>9.3f}   {}\n", name, value, measured);
  };
  const double phase_rad = to_radians(truth.phase_deg);
  fmt::print("\n{:<20}{:>9}   measured in {} frames\n", "", "true", frames);
  row("tension, mN/m", truth.tension_mn_per_m, fmt::format("{:.3f}", got.mean_tension_mn_per_m()));
  row("frequency, Hz", truth.frequency_hz, with_error(got.frequency_hz(), got.frequency_sd_hz()));
  row("modulus |E|, mN/m", truth.modulus_mn_per_m,
      with_error(got.modulus_mn_per_m(), got.modulus_sd_mn_per_m()));
  row("phase, degrees", truth.phase_deg, with_error(got.phase_deg(), got.phase_sd_deg()));
  row("storage E', mN/m", truth.modulus_mn_per_m * std::cos(phase_rad),
      with_error(got.storage_mn_per_m(), got.storage_sd_mn_per_m()));
  row("loss E'', mN/m", truth.modulus_mn_per_m * std::sin(phase_rad),
      with_error(got.loss_mn_per_m(), got.loss_sd_mn_per_m()));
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

Command demo_command() {
  return {"demo",
          "Film a virtual drop, measure it, and show the result beside the truth",
          {},
          {},
          [](const Words&) { return demo(); }};
}

}  // namespace tensio
