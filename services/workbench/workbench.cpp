#include "workbench/workbench.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "capture/cameras/browser_camera.h"
#include "common/descriptor.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "jobs/calibrate.h"
#include "monitor/routes.h"
#include "present/views/json.h"
#include "workbench/panel.h"
#include "workbench/panel_list.h"
#include "workbench/setup.h"

namespace tensio {

// A file of web/ or panels/, as built into the program; empty if there is none of that name.
std::string_view workbench_asset(std::string_view name);

namespace {

constexpr const char* kWorkFolder = ".workbench";
constexpr std::chrono::milliseconds kTendingPause{100};

Options options_with_fields() {
  static CalibrationOrder defaults;
  Options options = setup_options();
  append(options, target_options(defaults));
  return options;
}

class Workbench {
 public:
  explicit Workbench(const WorkbenchSettings& settings)
      : shelf_(settings.data_folder),
        catalogue_(settings.data_folder, browser_camera_, settings.source, settings.ports),
        routes_(options_with_fields()),
        bench_(settings.data_folder, shelf_, catalogue_, settings.publisher),
        desk_{settings.data_folder,
              settings.data_folder / kWorkFolder,
              shelf_,
              browser_camera_,
              catalogue_,
              bench_,
              routes_} {
    catalogue_.look_for_cameras(false);
    add_run_routes(routes_, bench_);
    routes_.add_assets(workbench_asset);
    for (const PanelMaker& maker : kPanelMakers) {
      routes_.add_to_the_page(workbench_asset(maker.markup_file));
      panels_.push_back(maker.make(desk_));
    }
    routes_.add_to_the_page(workbench_asset("workbench.html"));
    routes_.show("/bench/state", [this](const HttpRequest&) {
      Json state = bench_.describe(routes_.wording());
      for (const std::unique_ptr<Panel>& panel : panels_) panel->describe(state);
      return state;
    });
  }

  [[nodiscard]] const Routes& routes() const { return routes_; }
  Bench& bench() { return bench_; }

 private:
  Shelf shelf_;
  BrowserCamera browser_camera_;
  Catalogue catalogue_;
  Routes routes_;
  Bench bench_;
  Desk desk_;
  std::vector<std::unique_ptr<Panel>> panels_;
};

}  // namespace

bool serve_workbench(const WorkbenchSettings& given,
                     const std::function<void(const std::string&)>& announce) {
  WorkbenchSettings settings = given;
  std::error_code error;
  std::filesystem::create_directories(given.data_folder, error);
  settings.data_folder = std::filesystem::canonical(given.data_folder, error);
  // The lock file holds the address, with any token, for as long as it is locked.
  const std::filesystem::path lock_path = settings.data_folder / ".workbench.lock";
  const Descriptor lock(error ? -1
                              : open(lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW,
                                     S_IRUSR | S_IWUSR));
  if (!lock)
    throw UserError("this folder cannot be written to; choose another with --data-dir")
        .in_file(given.data_folder.string());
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
    const std::unique_ptr<HttpServer> server = workbench.routes().serve(settings.http);
    const std::string address = server->address();
    if (ftruncate(lock.get(), 0) != 0 || write(lock.get(), address.data(), address.size()) < 0)
      throw UserError("the disk is full").in_file(settings.data_folder.string());
    announce(address);
    for (std::string last_fault; !stop_requested(); std::this_thread::sleep_for(kTendingPause)) {
      try {
        workbench.bench().tend();
      } catch (const std::exception& fault) {
        if (std::exchange(last_fault, fault.what()) != fault.what()) log_line(last_fault);
      }
    }
    devices_are_safe = workbench.bench().shut_down();
  }
  std::filesystem::remove_all(work_folder, error);
  return devices_are_safe;
}

}  // namespace tensio
