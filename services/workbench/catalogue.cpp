#include "workbench/catalogue.h"

#include <fstream>

#include "capture/inputs.h"
#include "host/parts.h"
#include "runfile/data_folder.h"
#include "runfile/run_format.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFilePrefix = "file:";
constexpr std::string_view kRunPrefix = "run:";

// The kernel lists many ttyS that no hardware stands behind.
bool is_a_serial_port(const std::string& name) {
  if (name.starts_with("ttyUSB") || name.starts_with("ttyACM") || name.starts_with("ttyAMA"))
    return true;
  int type = 0;
  if (name.starts_with("ttyS")) std::ifstream("/sys/class/tty/" + name + "/type") >> type;
  return type != 0;
}

}  // namespace

Catalogue::Catalogue(fs::path data_folder, BrowserCamera& browser_camera,
                     const std::optional<std::string>& offered_source,
                     std::vector<std::string> offered_ports)
    : data_folder_(std::move(data_folder)),
      browser_camera_(browser_camera),
      offered_ports_(std::move(offered_ports)) {
  if (offered_source) offered_ = group_inputs({*offered_source}).front();
}

void Catalogue::look_for_cameras(bool on_the_network) {
  std::vector<CameraListing> local = list_v4l2_cameras();
  std::vector<CameraListing> genicam;
  if constexpr (kGenicamPart.is_built) {
    if (on_the_network) genicam = list_genicam_cameras();
  } else if (on_the_network) {
    throw kGenicamPart.refusal();
  }
  const std::scoped_lock lock(mutex_);
  local_cameras_ = std::move(local);
  if (on_the_network) genicam_cameras_ = std::move(genicam);
}

Json Catalogue::sources() const {
  Json list = Json::array();
  const auto add = [&](const std::string& id, const char* kind, const std::string& name,
                       const std::string& modes = "") {
    list.push_back({{"id", id}, {"kind", kind}, {"name", name}, {"modes", modes}});
  };
  if (offered_)
    add(kOfferedSource, offered_->is_file() ? "file" : "camera",
        without_folders(offered_->public_name()));
  {
    const std::scoped_lock lock(mutex_);
    for (const auto* cameras : {&local_cameras_, &genicam_cameras_}) {
      for (const CameraListing& camera : *cameras)
        add(camera.source, "camera", camera.name + " (" + camera.source + ')', camera.modes);
    }
  }
  add(kRigSource, "rig", "The virtual rig");
  add(kBrowserSource, "browser", "This computer's camera, through the browser");
  for (const std::string& name : file_names_in(data_folder_ / kUploadFolder, ""))
    add(std::string(kFilePrefix) + name, "file", name);
  for (const std::string& name : file_names_in(data_folder_, kRunFileEnding))
    add(std::string(kRunPrefix) + name, "run", name);
  return list;
}

std::vector<std::string> Catalogue::ports() const {
  std::vector<std::string> ports = offered_ports_;
  std::vector<fs::path> named;
  std::error_code ignored;
  // These names stay the same when the plugs are swapped.
  for (const fs::directory_entry& link : fs::directory_iterator("/dev/serial/by-id", ignored)) {
    ports.push_back(link.path());
    named.push_back(fs::canonical(link.path(), ignored));
  }
  for (const fs::directory_entry& device : fs::directory_iterator("/dev", ignored)) {
    if (is_a_serial_port(device.path().filename()) && std::ranges::count(named, device.path()) == 0)
      ports.push_back(device.path());
  }
  return ports;
}

bool Catalogue::is_a_camera(const std::string& source) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::count(local_cameras_, source, &CameraListing::source) > 0 ||
         std::ranges::count(genicam_cameras_, source, &CameraListing::source) > 0;
}

Input Catalogue::input_of(const std::string& source) const {
  if (source == kOfferedSource && offered_) return *offered_;
  if (source == kBrowserSource) return browser_camera_.input();
  if (is_a_camera(source)) return group_inputs({source}).front();
  const bool is_a_run = source.starts_with(kRunPrefix) && source.ends_with(kRunFileEnding);
  if (is_a_run || source.starts_with(kFilePrefix)) {
    const fs::path path = path_in(is_a_run ? data_folder_ : data_folder_ / kUploadFolder,
                                  source.substr(source.find(':') + 1));
    if (fs::is_regular_file(path)) return group_inputs({path}).front();
  }
  throw UserError("that source is not in the list; if it is a camera, look for cameras again");
}

std::string Catalogue::source_of(const fs::path& file) const {
  return std::string(file.parent_path() == data_folder_ ? kRunPrefix : kFilePrefix) +
         file.filename().string();
}

}  // namespace tensio
