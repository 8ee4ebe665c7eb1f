// What the workbench is doing: which source is open, and whether a run is being recorded. A run
// opens its source afresh, so that it has a clock and a camera of its own. When it ends, the source
// is opened again for watching. Pump and thermostat stay open meanwhile.
#pragma once

#include <shared_mutex>

#include "workbench/setup.h"

namespace tensio {

inline constexpr double kFastestRig = 20;  // times the real pace

struct RunOrder {
  RunLabels labels;
  std::string programme_text;  // may be empty
  bool frames = false;
  double rig_speed = 1;
  std::optional<std::filesystem::path> path;  // by default a new one in the data folder
  double asked_s = INFINITY;      // the steady time after which a stop cancels its programme
  bool ends_with_a_stop = false;  // otherwise it goes on recording
};

struct RunOutcome {
  std::filesystem::path path;
  std::string fault;      // why it ended early, or what its record lacks
  std::string cut_short;  // where its programme was stopped
  bool was_a_safety_stop = false;
  bool was_completed = false;
};

// Any thread may call. Errors are UserError.
class Bench {
 public:
  // Without an endpoint, only a real camera publishes on the usual one.
  Bench(std::filesystem::path data_folder, const Catalogue& catalogue, PublisherSettings publisher)
      : data_folder_(std::move(data_folder)),
        catalogue_(catalogue),
        publisher_(std::move(publisher)) {}

  void open(const Setup& setup);
  void close();
  void start_run(const RunOrder& order);
  // Ends the run if its programme or its source has, or if told to.
  std::optional<RunOutcome> tend(bool end_now);

  // Whether the thermostat stays at its temperature after a run, and without a source that uses it.
  void keep_the_heat(bool keeps) { keeps_the_heat_ = keeps; }

  // Closes the source and the devices for good. False if a device has not confirmed its stop.
  bool shut_down();

  Rack& rack() { return rack_; }

  // With what has been changed since on the live page.
  Setup setup();
  [[nodiscard]] Json state() const;
  [[nodiscard]] bool is_running() const;

  // These never wait for a source to be opened or closed.
  std::optional<HttpResponse> answer(const HttpRequest& request);
  [[nodiscard]] SharedSnapshot picture() const;
  [[nodiscard]] std::optional<Input> input() const;

 private:
  void reopen(const Setup& setup, const std::optional<RunOrder>& order);
  void install(const Setup& setup, std::unique_ptr<Session> session,
               const std::optional<RunOrder>& order, const std::string& fault);
  std::optional<RunOutcome> end_run_if_over(bool end_now);
  std::string shut();
  void refuse_during_a_run() const;
  [[nodiscard]] v1::Reply status() const;

  std::filesystem::path data_folder_;
  const Catalogue& catalogue_;
  PublisherSettings publisher_;
  Rack rack_;
  std::atomic<bool> keeps_the_heat_ = true;

  std::mutex change_mutex_;  // held from the start of a change to its end, and taken first
  std::shared_ptr<PlungerRecord> virtual_plunger_ = std::make_shared<PlungerRecord>();
  std::optional<double> virtual_concentration_;

  mutable std::shared_mutex mutex_;  // over the rest, and never held for long
  Setup setup_;
  std::unique_ptr<Session> session_;
  std::optional<RunOrder> order_;
  bool is_changing_ = false;
  std::string fault_;  // why nothing is open
};

}  // namespace tensio
