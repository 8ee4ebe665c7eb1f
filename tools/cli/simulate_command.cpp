// `simulate` films the virtual drop.
#include <cmath>
#include <filesystem>
#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "capture/stills/still_file.h"
#include "capture/video/video_writer.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "cli/rig_options.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "common/text_file.h"
#include "simulate/virtual_film.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr double kMostFrames = 1e7;

struct SimulateArguments {
  FilmSettings film;
  double frames_per_s = 20;
  double seconds = 12;
};

Options film_options(SimulateArguments& settings) {
  FilmSettings& film = settings.film;
  VirtualCamera& camera = film.camera;
  Options options = drop_options(film);
  append(
      options,
      {
          {"modulus", "MN_PER_M", "Dilational modulus",
           number_into(film.modulus_mn_per_m, 0, 1e4).in("mN/m")},
          {"phase-deg", "DEGREES", "By which tension leads area",
           number_into(film.phase_deg, -180, 180).in("°")},
          {"shear-phase-deg", "DEGREES", "Of a skin's shear modulus",
           number_into(film.shear_phase_deg, 0, 89).in("°")},
          {"rest-s", "TIME", "Before the oscillation begins",
           number_into(film.rest_s, 0, 1e7).in("s")},
          {"frequency-hz", "HZ", "Of the oscillation",
           number_into(film.frequency_hz, 1e-6, 1e4).in("Hz")},
          {"amplitude", "SHARE", "Of the area; 0 for a drop at rest",
           number_into(film.amplitude, 0, 0.5)},
          {"seconds", "TIME", "Length of the film",
           number_into(settings.seconds, 1e-6, 1e7).in("s")},
          {"fps", "RATE", "Frames a second", number_into(settings.frames_per_s, 1e-3, 1e5)},
          {"width", "PX", "Of the picture", integer_into(camera.width_px, 32, 8192).in("px")},
          {"height", "PX", "Of the picture", integer_into(camera.height_px, 32, 8192).in("px")},
          {"px-per-mm", "SCALE", "Otherwise the drop fills about 60 % of the picture",
           number_into(film.px_per_mm, 0.5, 1e5).in("px/mm")},
          {"tilt-deg", "DEGREES", "Of the camera, clockwise",
           number_into(camera.tilt_deg, -180, 180).in("°")},
          {"blur-px", "SD", "Gaussian blur", number_into(camera.blur_px, 0, 50).in("px")},
          {"glare", "SHARE", "Of the lamp seen through the drop", number_into(camera.glare, 0, 2)},
          {"scene", "NAME", "What surrounds the drop",
           choice_into(film.scene, choices_of(kSceneNames))},
          {"aspect", "RATIO", "A fault: a pixel's height over its width",
           number_into(film.aspect, 0.5, 2)},
          {"skew", "SHARE", "A fault: the lean of the columns", number_into(film.skew, -0.1, 0.1)},
          {"radial", "SHARE",
           "A fault: barrel distortion at the corners, or negative for pincushion",
           number_into(film.radial, -0.15, 0.15)},
          {"readout-ms", "TIME", "A fault: a rolling shutter's, from the top row to the bottom",
           number_into(film.readout_s, -1e4, 1e4, 1e-3).in("ms")},
          {"camera-gamma", "EXPONENT", "A fault: a tone curve, such as 2.2",
           number_into(camera.gamma, 1, 4)},
          {"sharpen", "AMOUNT", "A fault: an unsharp mask, such as 1",
           number_into(camera.sharpen, 0, 5)},
          {"brightness", "FACTOR", "A fault: over about 1.3 the background is clipped",
           number_into(camera.exposure, 0.01, 20)},
          {"flicker", "SHARE", "A fault: of the lamp, from frame to frame",
           number_into(film.flicker, 0, 0.2)},
          {"shake-px", "SD", "A fault: of the bench, from frame to frame",
           number_into(film.shake_px, 0, 50).in("px")},
          {"flex-px", "AMPLITUDE", "A fault: the holder moves with the stroke",
           number_into(film.flex_px, -50, 50).in("px")},
      });
  return options;
}

void write_film(VirtualFilm& film, const SimulateArguments& settings, const fs::path& path) {
  const double frames = std::max(1.0, std::round(settings.seconds * settings.frames_per_s));
  if (frames > kMostFrames)
    throw UserError("--seconds times --fps is over the limit of {:.0f} frames", kMostFrames);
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

ExitStatus simulate(const SimulateArguments& settings, const fs::path& path) {
  const std::string ending = lower_case(path.extension().string());
  if (ending != ".mkv" && ending != ".mp4" && ending != ".png") {
    throw UserError("the name has to end in .mkv, .mp4 or .png").in_file(path.string());
  }
  refuse_to_overwrite(path);
  VirtualFilm film(settings.film);
  const VirtualCamera& camera = film.camera();
  if (ending == ".png") {
    std::mt19937_64 random(settings.film.seed);
    write_png(path,
              photograph(stage_scene(settings.film.scene, film.rest(), camera, settings.film.seed),
                         camera, random)
                  .view()
                  .origin,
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
  if (truth.shear_mn_per_m)
    fmt::print("a skin, with a shear modulus of {:g} mN/m and phase {:g}°\n", *truth.shear_mn_per_m,
               truth.shear_phase_deg);
  fmt::print("measure it with {}--delta-rho {:g} {}\n",
             truth.shear_mn_per_m
                 ? fmt::format("--skin {} ", kSkinLawNames[static_cast<int>(truth.law)])
                 : "",
             truth.delta_rho_kg_per_m3,
             hangs(truth.geometry) ? fmt::format("--needle-mm {:g}", truth.holder_mm)
                                   : fmt::format("--px-per-mm {:.8g}", camera.px_per_mm));
  return kMeasured;
}

}  // namespace

Command simulate_command() {
  const auto settings = std::make_shared<SimulateArguments>();
  return {
      "simulate",
      "Film a virtual oscillating drop whose tension and modulus are known",
      {"FILE", "A video (.mkv uncompressed, .mp4 H.264), or a picture of the drop at rest (.png)",
       1, 1},
      film_options(*settings),
      [settings](const Words& words) { return simulate(*settings, words.front()); }};
}

}  // namespace tensio
