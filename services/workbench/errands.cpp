#include "workbench/errands.h"

#include "capture/stills/still_file.h"
#include "common/text_file.h"
#include "settings/programme_file.h"
#include "tracker/settings_message.h"
#include "workbench/run_library.h"

namespace tensio {
namespace {

constexpr int kMostTargetPictures = 24;
constexpr std::uint64_t kMostRehearsedSamplesShown = 20'000;
constexpr const char* kBlankRun = "blank.tensio";
constexpr const char* kRehearsedRun = "rehearsal.tensio";

Setup only(Setup setup, std::initializer_list<std::string_view> keys) {
  std::erase_if(setup,
                [&](const auto& entry) { return std::ranges::count(keys, entry.first) == 0; });
  return setup;
}

// Without what only a terminal's user needs.
std::string for_the_page(const std::string& output, const std::filesystem::path& folder) {
  std::string text;
  for (std::size_t start = 0; start < output.size();) {
    const std::size_t end = std::min(output.find('\n', start), output.size());
    std::string line = output.substr(start, end - start);
    start = end + 1;
    if (line.starts_with("tensio: ")) line.erase(0, line.find(' ') + 1);
    if (const std::size_t place = line.find(folder.string() + '/'); place != std::string::npos)
      line.erase(place, folder.string().size() + 1);
    if (!line.starts_with("written; use it") && !line.starts_with("recorded ")) text += line + '\n';
  }
  return std::string(trimmed(text));
}

}  // namespace

std::filesystem::path Errands::picture_path(int number) const {
  return work_folder_ / fmt::format("picture {}.png", number);
}

void Errands::take_picture() {
  const SharedSnapshot snapshot = bench_.picture();
  const std::scoped_lock lock(mutex_);
  if (!snapshot) throw UserError("there is no picture yet");
  if (pictures_ == kMostTargetPictures)
    throw UserError(fmt::format("a calibration takes at most {} pictures", kMostTargetPictures));
  const ImageView image = snapshot->image();
  std::filesystem::remove(picture_path(pictures_ + 1));
  write_png(picture_path(pictures_ + 1), image.origin, image.bounds.width(), image.bounds.height(),
            1, image.bytes_per_level);
  ++pictures_;
}

void Errands::forget_pictures() {
  const std::scoped_lock lock(mutex_);
  pictures_ = 0;
}

void Errands::begin(const char* kind) {
  if (phase_ == Phase::kFilming || phase_ == Phase::kWorking)
    throw UserError(fmt::format("a {} is under way", kind_));
  kind_ = kind;
  phase_ = Phase::kNone;
  output_.clear();
  ++serial_;
}

void Errands::calibrate(const Json& request, double asked_s) {
  constexpr std::array<std::string_view, 5> kTargets = {"blank", "sphere", "needle", "grid",
                                                        "liquid"};
  const std::string target(kTargets[parse_choice(request.value("target", ""), kTargets)]);
  const std::optional<Input> input = bench_.input();
  if (!input) throw UserError("no camera or file is open; choose one under Set up");
  if (bench_.is_running()) throw UserError("a run is under way; end it first");
  const std::filesystem::path path =
      shelf_.path_of(Shelf::Kind::kCalibration, request.value("name", ""));
  if (std::filesystem::exists(path))
    throw UserError("a calibration of that name exists, and is not overwritten");
  const Setup setup = bench_.setup();
  Setup flags = only(setup, {"delta_rho", "drop_density", "ambient_density", "temperature_c",
                             "needle", "needle_mm", "px_per_mm", "gamma", "geometry", "roi",
                             "baseline", "gravity", "viscosity"});
  if (input->is_file()) flags.merge(only(setup, {"fps"}));
  if (request.value("builds_on_the_present", false)) flags.merge(only(setup, {"calibration"}));
  for (const char* key : {"tension", "sphere_mm", "pitch_mm"}) {
    const std::string value(trimmed(request.value(key, "")));
    if (value.empty()) continue;
    if (!(to_number(value) > 0))
      throw UserError(fmt::format("'{}' is not a number above 0, with a decimal point", value));
    flags[key] = value;
  }
  if (target == "blank" && !flags.contains("delta_rho") && !flags.contains("drop_density"))
    throw UserError("a blank needs the densities; give them under Set up");

  const std::scoped_lock lock(mutex_);
  begin("calibration");
  calibration_ = path.filename();
  target_ = target;
  words_ = flags_of(flags);
  words_.insert(words_.begin(), {"calibrate", "--output=" + path.string()});
  words_.insert(words_.end(), {"--", target});
  if (input->is_file()) return start_calibrating({std::filesystem::absolute(input->name)});
  if (target == "blank") {
    std::filesystem::remove(work_folder_ / kBlankRun);
    const std::string programme = request.at("programme");
    parse_programme(programme, "the blank");
    bench_.start_run({.labels = {.sample = "The blank"},
                      .programme_text = programme,
                      .frames = true,
                      .rig_speed = std::clamp(request.value("speed", 1.0), 1.0, kFastestRig),
                      .path = work_folder_ / kBlankRun,
                      .asked_s = asked_s,
                      .ends_with_a_stop = true});
    phase_ = Phase::kFilming;
    return;
  }
  if (pictures_ == 0) throw UserError("take a picture of the target first");
  std::vector<std::string> pictures(pictures_);
  for (int i = 0; i < pictures_; ++i) pictures[i] = picture_path(i + 1);
  start_calibrating(pictures);
}

void Errands::start_calibrating(const std::vector<std::string>& inputs) {
  words_.insert(words_.end(), inputs.begin(), inputs.end());
  phase_ = Phase::kFailed;
  job_.emplace(words_, data_folder_, work_folder_ / "job.log");
  phase_ = Phase::kWorking;
}

void Errands::rehearse(const std::string& programme_text) {
  parse_programme(programme_text, "the programme");
  const Setup setup = bench_.setup();
  Setup flags = only(setup, {"max_rate_ul_s", "max_volume_ul", "max_temperature_c"});
  v1::Settings given;
  for (const auto& [key, value] : only(setup, {"delta_rho", "drop_density", "ambient_density",
                                               "temperature_c", "needle", "needle_mm"}))
    (*given.mutable_values())[key] = value;
  const MeasureSettings measure = resolve(settings_of(given));
  if (measure.needle_mm) flags["needle_mm"] = fmt::format("{}", *measure.needle_mm);
  if (measure.delta_rho_kg_per_m3)
    flags["delta_rho"] = fmt::format("{}", *measure.delta_rho_kg_per_m3);

  const std::scoped_lock lock(mutex_);
  begin("rehearsal");
  for (const char* name : {"rehearsal.toml", kRehearsedRun})
    std::filesystem::remove(work_folder_ / name);
  write_new_file(work_folder_ / "rehearsal.toml", programme_text);
  words_ = flags_of(flags);
  words_.insert(words_.begin(),
                {"rehearse", "rehearsal.toml", "--record", kRehearsedRun, "--topics", "mark"});
  job_.emplace(words_, work_folder_, work_folder_ / "job.log");
  phase_ = Phase::kWorking;
}

void Errands::cancel() {
  const std::scoped_lock lock(mutex_);
  if (phase_ == Phase::kFilming) bench_.tend(true);
  job_.reset();
  phase_ = Phase::kNone;
}

bool Errands::take_run(const RunOutcome& outcome) {
  const std::scoped_lock lock(mutex_);
  if (outcome.path != work_folder_ / kBlankRun) return false;
  if (outcome.was_completed && outcome.fault.empty()) {
    start_calibrating({outcome.path});
  } else {
    phase_ = Phase::kFailed;
    output_ = outcome.fault.empty() ? "The blank was ended early." : outcome.fault;
  }
  return true;
}

void Errands::use_calibration() {
  Setup setup = bench_.setup();
  setup["calibration"] = calibration_;
  // A ball or a grid is made far better than a needle, which would otherwise give the scale.
  const bool has_a_scale = target_ == "sphere" || target_ == "grid";
  if (has_a_scale) {
    for (const char* key : {"needle", "needle_mm", "px_per_mm"}) setup.erase(key);
  }
  bench_.open(setup);
  output_ += has_a_scale ? "\n\nIt is now in use, and gives the scale." : "\n\nIt is now in use.";
}

void Errands::tend() {
  std::unique_lock lock(mutex_);
  const std::optional<int> status = phase_ == Phase::kWorking ? job_->exit_status() : std::nullopt;
  if (!status) return;
  output_ = for_the_page(job_->output(), work_folder_);
  std::error_code ignored;
  std::filesystem::remove(work_folder_ / kBlankRun, ignored);
  try {
    if (*status == 0 && kind_ == "calibration") use_calibration();
  } catch (const std::exception& error) {
    output_ += fmt::format("\n\nIt is saved, but not yet in use: {}.", error.what());
  }
  phase_ = *status == 0 ? Phase::kDone : Phase::kFailed;
}

Json Errands::state() const {
  const std::scoped_lock lock(mutex_);
  return {{"kind", kind_},
          {"serial", serial_},
          {"pictures", pictures_},
          {"output", output_},
          {"phase",
           std::array{"none", "filming", "working", "done", "failed"}[static_cast<int>(phase_)]}};
}

Json Errands::rehearsal() const {
  const std::scoped_lock lock(mutex_);
  if (kind_ != "rehearsal" || phase_ < Phase::kDone) throw UserError("no rehearsal has ended");
  return run_json(digest_of(work_folder_ / kRehearsedRun, kMostRehearsedSamplesShown));
}

}  // namespace tensio
