// One source that is open: its station on a thread of its own, and the page's view of it.
#pragma once

#include "monitor/run_view.h"
#include "rig/rig_devices.h"
#include "station/station.h"

namespace tensio {

struct SessionPlan {
  Input input;
  std::optional<RigSettings> rig;  // instead of the input
  double rig_speed = 1;
  bool uses_the_rigs_pump = false;
  StationSettings station;
  std::vector<std::string> command;  // that does the same
};

// Any thread may call. Its end stops the pump, and closes the record.
class Session {
 public:
  // Throws UserError if a file, a device or an endpoint cannot be opened. A camera's fault comes
  // later.
  explicit Session(SessionPlan plan);

  // The view of the run, or null once the station has ended by itself.
  RunView* view() { return is_over_ ? nullptr : &*view_; }
  // The reason why the station has ended by itself.
  [[nodiscard]] std::string fault() const { return is_over_ ? fault_ : ""; }
  [[nodiscard]] const Input& input() const { return input_; }
  [[nodiscard]] const std::string& endpoint() const { return station_->publisher().endpoint(); }
  [[nodiscard]] SharedSnapshot picture();
  [[nodiscard]] Station& station() { return *station_; }
  [[nodiscard]] ProgrammeEnd programme_end() const {
    return doser_ ? doser_->programme_end() : ProgrammeEnd{};
  }

  // Ends the run, and gives what its record lacks.
  std::string close();

 private:
  void play(const std::stop_token& stop);

  PacedClock rig_clock_;
  std::optional<RigDevices> rig_;
  Input input_;
  Preview preview_;
  std::optional<Station> station_;
  std::shared_ptr<DoserStage> doser_;
  std::optional<RunView> view_;
  std::string fault_;
  std::atomic<bool> is_over_ = false;
  std::jthread thread_;
};

}  // namespace tensio
