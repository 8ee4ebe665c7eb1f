// The sources and serial ports that the page may choose from. It names one of these, and so never a
// path, an address or a pipeline of its own. Any thread may call. Errors are UserError.
#pragma once

#include <mutex>

#include "capture/cameras/browser_camera.h"
#include "capture/cameras/cameras.h"
#include "model/frame_source.h"
#include "present/views/json.h"

namespace tensio {

inline constexpr const char* kRigSource = "rig";
inline constexpr const char* kBrowserSource = "browser";
inline constexpr const char* kOfferedSource = "offered";
inline constexpr const char* kVirtualPort = "virtual";
inline constexpr const char* kUploadFolder = "uploads";

class Catalogue {
 public:
  // The last two arguments come from the command line.
  Catalogue(std::filesystem::path data_folder, BrowserCamera& browser_camera,
            const std::optional<std::string>& offered_source,
            std::vector<std::string> offered_ports);

  // Looking for GenICam cameras broadcasts on the network, so those are kept from one search to the
  // next.
  void look_for_cameras(bool on_the_network);

  [[nodiscard]] Json sources() const;
  [[nodiscard]] std::vector<std::string> ports() const;

  // The input that a source names. The virtual rig has none.
  [[nodiscard]] Input input_of(const std::string& source) const;
  [[nodiscard]] std::string source_of(const std::filesystem::path& file) const;
  [[nodiscard]] bool is_a_camera(const std::string& source) const;

 private:
  std::filesystem::path data_folder_;
  BrowserCamera& browser_camera_;
  std::optional<Input> offered_;
  std::vector<std::string> offered_ports_;
  mutable std::mutex mutex_;
  std::vector<CameraListing> local_cameras_;
  std::vector<CameraListing> genicam_cameras_;
};

}  // namespace tensio
