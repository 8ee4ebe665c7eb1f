#include "workbench/workbench.h"

#include <fcntl.h>
#include <sys/file.h>

#include "common/descriptor.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "host/platform.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "monitor/monitor.h"
#include "settings/programme_file.h"
#include "workbench/camera_routes.h"
#include "workbench/errands.h"
#include "workbench/programme_plan.h"
#include "workbench/run_library.h"
#include "workbench/uploads.h"

namespace tensio {

// A file of web/, as built into the program; empty if there is none of that name.
std::string_view workbench_asset(std::string_view name);

namespace {

constexpr const char* kLastSetup = "last used";
constexpr const char* kWorkFolder = ".workbench";
constexpr std::chrono::milliseconds kTendingPause{100};
constexpr double kUsualFallingUl = 25;

Setup setup_in(const Json& request) {
  Setup setup;
  for (const auto& [key, value] : request.at("setup").get<Setup>()) {
    if (!belongs_in_a_setup(key)) throw UserError(fmt::format("the page cannot set '{}'", key));
    if (!trimmed(value).empty()) setup[key] = trimmed(value);
  }
  return setup;
}

// The monitor's page, with the workbench's parts in the places that it leaves for them.
HttpResponse first_page() {
  std::string page(monitor_asset("index.html"));
  const std::string_view parts = workbench_asset("parts.html");
  for (const std::string_view place : {"<!-- head -->", "<!-- tabs -->", "<!-- panels -->"}) {
    const std::string_view part = parts.substr(parts.find(place) + place.size());
    page.replace(page.find(place), place.size(), part.substr(0, part.find("<!-- ")));
  }
  return {.type = "text/html; charset=utf-8", .body = page};
}

class Workbench {
 public:
  explicit Workbench(const WorkbenchSettings& settings)
      : folder_(settings.data_folder),
        folder_for_the_user_(path_for_the_user(folder_)),
        shelf_(folder_),
        uploads_(folder_, folder_ / kWorkFolder / "upload"),
        catalogue_(folder_, browser_camera_, settings.source, settings.ports),
        library_(folder_, folder_ / kWorkFolder),
        bench_(folder_, catalogue_, settings.publisher),
        errands_(bench_, shelf_, folder_, folder_ / kWorkFolder) {
    catalogue_.look_for_cameras(false);
  }

  HttpResponse answer(const HttpRequest& request) {
    if (std::optional<HttpResponse> response = bench_.answer(request)) return std::move(*response);
    if (std::optional<HttpResponse> response =
            answer_for_the_camera(browser_camera_, bench_, request))
      return std::move(*response);
    if (request.path == "/" && !request.is_post) return first_page();
    if (!request.path.starts_with("/bench/")) return asset_response(request, workbench_asset);
    const std::string route = request.path.substr(request.path.rfind('/') + 1);
    if (route == "upload" && request.is_post) return {.body = json_text(upload(request))};
    if (route == "file" && !request.is_post) return library_.file(request.value_of("name"));
    if (!request.is_post) return {.body = json_text(show(route, request))};
    try {
      const Json body = Json::parse(request.body);
      if (route == "compare" || route == "report" || route == "workbook")
        stop_this_thread_when(request.is_abandoned);
      if (route == "report") return library_.report(body);
      if (route == "workbook") return library_.workbook(body);
      return {.body = json_text(carry_out(route, body, request.asked_s))};
    } catch (const Json::exception&) {
      throw UserError("the request is not one that the page makes");
    }
  }

  void tend(bool end_the_run) {
    if (const std::optional<RunOutcome> outcome = bench_.tend(end_the_run)) {
      const bool was_a_blank = errands_.take_run(*outcome);
      std::error_code ignored;
      const bool is_kept = !was_a_blank && std::filesystem::exists(outcome->path, ignored);
      const std::scoped_lock lock(mutex_);
      last_run_ = {{"name", is_kept ? outcome->path.filename() : ""},
                   {"cutShort", was_a_blank ? "" : outcome->cut_short},
                   {"fault", outcome->fault},
                   {"wasSafetyStop", outcome->was_a_safety_stop}};
    }
    errands_.tend();
  }

  bool shut_down() { return bench_.shut_down(); }

 private:
  Json upload(const HttpRequest& request) {
    const auto count = [&](const char* name) {
      return static_cast<std::uint64_t>(parse_number(request.value_of(name), 0, 1e15));
    };
    const auto path =
        uploads_.take({request.value_of("name"), count("bytes"), count("offset"), request.body});
    return {{"source", path ? catalogue_.source_of(*path) : ""}};
  }

  Json choices() {
    Json gauges = Json::array();
    for (int gauge = kThickestGauge; gauge <= kThinnestGauge; ++gauge)
      gauges.push_back({gauge, gauge_diameter_mm(std::to_string(gauge))});
    return {
        {"sources", catalogue_.sources()},
        {"ports", catalogue_.ports()},
        {"pumps", json_list(kPumpDrivers, [](const PumpDriver& driver) { return driver.name; })},
        {"thermostats",
         json_list(kThermostatDrivers, [](const ThermostatDriver& driver) { return driver.name; })},
        {"fluids", fluid_names()},
        {"gauges", gauges},
        {"settings", shelf_.names(Shelf::Kind::kSettings)},
        {"programmes", shelf_.names(Shelf::Kind::kProgramme)},
        {"calibrations", shelf_.names(Shelf::Kind::kCalibration)},
        {"folder", folder_for_the_user_},
        {"largestUploadBytes", kLargestUploadBytes},
        {"uploadPieceBytes", kMostUploadPieceBytes}};
  }

  Json saved_setup(const std::string& name) {
    Setup setup = shelf_.read_setup(name);
    Json left_out = Json::array();
    std::erase_if(setup, [&](const auto& entry) {
      if (!belongs_in_a_setup(entry.first)) left_out.push_back(entry.first);
      return !belongs_in_a_setup(entry.first);
    });
    // It may be a stream's address, with its password.
    if (setup.contains("source")) setup["source"] = without_passwords(setup["source"]);
    return {{"setup", setup}, {"leftOut", left_out}};
  }

  Json show(const std::string& route, const HttpRequest& request) {
    if (route == "choices") return choices();
    if (route == "runs") return library_.list();
    if (route == "rehearsal") return errands_.rehearsal();
    if (route == "settings") return saved_setup(request.value_of("name"));
    if (route == "programme") {
      const std::string name = request.value_of("name");
      return Json::parse(programme_as_json(shelf_.read(Shelf::Kind::kProgramme, name), name));
    }
    if (route == "setup") {
      const Setup present = bench_.setup();
      const bool is_first =
          present.size() <= 1 &&
          std::ranges::count(shelf_.names(Shelf::Kind::kSettings), kLastSetup) > 0;
      return is_first ? saved_setup(kLastSetup)
                      : Json{{"setup", present}, {"leftOut", Json::array()}};
    }
    if (route != "state") throw UserError("there is no such route");
    Json state = bench_.state();
    state["errand"] = errands_.state();
    state["browserCamera"] = camera_state(browser_camera_, bench_);
    const std::scoped_lock lock(mutex_);
    state["lastRun"] = last_run_;
    return state;
  }

  // The drop in view knows how large it can grow, and the open pump how quick it is.
  Json plan(const Programme& programme) {
    const SharedSnapshot picture = bench_.picture();
    const Measurement seen = picture ? picture->measurement : Measurement{};
    DropReading drop{.area_mm2 = seen.area_mm2, .volume_mm3 = seen.volume_mm3};
    if (seen.tension_mn_per_m && seen.worthington > 0.1) drop.worthington = seen.worthington;
    const double falling_ul = drop.volume_mm3 && drop.worthington
                                  ? *drop.volume_mm3 / *drop.worthington
                                  : kUsualFallingUl;
    const std::shared_ptr<DoserStage> doser = bench_.rack().doser();
    const Drive drive = (doser ? doser->measured_drive() : std::nullopt)
                            .value_or(Drive{.most_rate_ul_per_s = DoseLimits{}.rate_ul_per_s});
    return programme_plan(programme, falling_ul, drop, drive);
  }

  void start_run(const Json& body, double asked_s) {
    bench_.start_run({.labels = labels_in(body),
                      .programme_text = body.value("programme", ""),
                      .frames = body.value("frames", false),
                      .rig_speed = std::clamp(body.value("speed", 1.0), 1.0, kFastestRig),
                      .asked_s = asked_s});
    remember(bench_.setup());
    const std::scoped_lock lock(mutex_);
    last_run_ = nullptr;
  }

  // A file cannot be written while it is being measured again.
  void change_labels(const Json& body) {
    labels_in(body);
    const Setup present = bench_.setup();
    const bool is_the_source =
        bench_.input() &&
        present.at("source") == catalogue_.source_of(folder_ / body.value("name", ""));
    if (is_the_source) bench_.close();
    library_.change_labels(body);
    if (is_the_source) bench_.open(present);
  }

  void save_setup(const std::string& name, const Setup& setup, bool replace) {
    const std::scoped_lock lock(mutex_);
    shelf_.write(Shelf::Kind::kSettings, name, settings_text(for_a_file(setup, catalogue_)),
                 replace);
  }

  // What was opened or started runs all the same, so a failure here must not read as a refusal.
  void remember(const Setup& setup) {
    try {
      save_setup(kLastSetup, setup, true);
    } catch (const std::exception& error) {
      log_line(fmt::format("the set-up is not kept for the next start: {}", error.what()));
    }
  }

  Json carry_out(const std::string& route, const Json& body, double asked_s) {
    if (route == "plan") return plan(parse_programme(body.value("programme", ""), "the programme"));
    if (route == "compare") return library_.compare(body);
    if (route == "cameras") {
      catalogue_.look_for_cameras(body.value("network", false));
    } else if (route == "open") {
      bench_.open(setup_in(body));
      remember(setup_in(body));
    } else if (route == "close") {
      bench_.close();
    } else if (route == "start") {
      start_run(body, asked_s);
    } else if (route == "heat") {
      bench_.keep_the_heat(body.at("keep"));
    } else if (route == "end") {
      tend(true);
    } else if (route == "settings") {
      // A file that the command line would refuse is not written.
      resolve(plan_of(setup_in(body), {}, catalogue_, folder_).station.tracker);
      save_setup(body.value("name", ""), setup_in(body), body.value("replace", false));
    } else if (route == "programme") {
      parse_programme(body.value("programme", ""), "the programme");
      const std::scoped_lock lock(mutex_);
      shelf_.write(Shelf::Kind::kProgramme, body.value("name", ""), body.at("programme"),
                   body.value("replace", false));
    } else if (route == "labels") {
      change_labels(body);
    } else if (route == "rehearse") {
      errands_.rehearse(body.value("programme", ""));
    } else if (route == "calibrate") {
      errands_.calibrate(body, asked_s);
    } else if (route == "picture") {
      body.value("forget", false) ? errands_.forget_pictures() : errands_.take_picture();
    } else if (route == "cancel") {
      errands_.cancel();
    } else if (route == "quit") {
      if (bench_.is_running()) throw UserError("a run is under way; end it first");
      request_stop();
    } else {
      throw UserError("there is no such route");
    }
    return Json::object();
  }

  std::filesystem::path folder_;
  std::string folder_for_the_user_;
  Shelf shelf_;
  Uploads uploads_;
  BrowserCamera browser_camera_;
  Catalogue catalogue_;
  RunLibrary library_;
  Bench bench_;
  Errands errands_;
  std::mutex mutex_;  // over the shelf's writing, and this
  Json last_run_;
};

}  // namespace

bool serve_workbench(const WorkbenchSettings& given,
                     const std::function<void(const std::string&)>& announce) {
  WorkbenchSettings settings = given;
  std::error_code error;
  std::filesystem::create_directories(given.data_folder, error);
  settings.data_folder = std::filesystem::canonical(given.data_folder, error);
  // It holds the address, with any token, for as long as it is locked.
  const std::filesystem::path lock_path = settings.data_folder / ".workbench.lock";
  const Descriptor lock(error ? -1
                              : open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW,
                                     S_IRUSR | S_IWUSR));
  if (!lock)
    throw UserError(
        fmt::format("{}: this folder cannot be written to; choose another with --data-dir",
                    given.data_folder.string()));
  // Some shared mounts have no locks. A second workbench on the folder then goes unnoticed.
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    std::string address(1000, '\0');
    address.resize(std::max<ssize_t>(pread(lock.get(), address.data(), address.size(), 0), 0));
    if (!address.starts_with("http://"))
      throw UserError("this folder's workbench is just starting");
    log_line("this folder has a workbench already");
    announce(address);
    return true;
  }
  const std::filesystem::path work_folder = settings.data_folder / kWorkFolder;
  std::filesystem::remove_all(work_folder);
  std::filesystem::create_directory(work_folder);
  bool devices_are_safe = false;
  {
    Workbench workbench(settings);
    settings.http.upload_routes = {{"/bench/upload", kMostUploadPieceBytes},
                                   {kFramesPath, kMostFramePostBytes}};
    const HttpServer server(settings.http, [&workbench](const HttpRequest& request) {
      return workbench.answer(request);
    });
    const std::string address = server.address();
    if (ftruncate(lock.get(), 0) != 0 || write(lock.get(), address.data(), address.size()) < 0)
      throw UserError(fmt::format("{}: the disk is full", settings.data_folder.string()));
    announce(address);
    for (std::string last_fault; !stop_requested(); std::this_thread::sleep_for(kTendingPause)) {
      try {
        workbench.tend(false);
      } catch (const std::exception& fault) {
        if (std::exchange(last_fault, fault.what()) != fault.what()) log_line(last_fault);
      }
    }
    devices_are_safe = workbench.shut_down();
  }
  std::filesystem::remove_all(work_folder, error);
  return devices_are_safe;
}

}  // namespace tensio
