// What the workbench is doing: which source is open, and whether a run is being recorded. A run
// opens its source afresh, so that it has a clock and a camera of its own. When it ends, the source
// is opened again for watching. Pump and thermostat stay open meanwhile.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <string>

#include "bus/publisher.h"
#include "common/errors.h"
#include "common/option.h"
#include "doser/plunger_record.h"
#include "model/frame_source.h"
#include "monitor/http_server.h"
#include "monitor/run_routes.h"
#include "present/digest/snapshot.h"
#include "present/page/page_wording.h"
#include "present/views/json.h"
#include "rack/rack.h"
#include "runfile/run_labels.h"
#include "workbench/bench_state.h"
#include "workbench/catalogue.h"
#include "workbench/session.h"
#include "workbench/shelf.h"

namespace tensio {

inline constexpr double kFastestRig = 20;  // times the real pace
// Stands for the version of a caller that has just looked at the bench itself.
inline constexpr std::uint64_t kPresentVersion = UINT64_MAX;

struct RunOutcome {
  std::filesystem::path path;
  std::string fault;      // why it ended early, or what its record lacks
  std::string cut_short;  // where its programme was stopped
  bool was_a_safety_stop = false;
  bool was_completed = false;
};

struct RunOrder {
  RunLabels labels;
  std::string programme_text;  // may be empty
  bool frames = false;
  double rig_speed = 1;
  std::optional<std::filesystem::path> path;  // by default a new one in the data folder
  double asked_s = INFINITY;      // the steady time after which a stop cancels its programme
  bool ends_with_a_stop = false;  // otherwise it goes on recording
  // Makes the run a step of some other work, and not one of the user's own. No lock is held.
  std::function<void(const RunOutcome&)> on_end;
};

// Any thread may call. Errors are UserError.
class Bench : public RunHost {
 public:
  // A bench starts with the set-up that was last used in the shelf's folder. Without an endpoint,
  // only a real camera publishes on the usual one.
  Bench(std::filesystem::path data_folder, const Shelf& shelf, const Catalogue& catalogue,
        PublisherSettings publisher);
  ~Bench() override { shut(); }

  // Opens the source afresh, with the edits made to the set-up.
  void open(const Edits& edits);
  void close();
  void start_run(RunOrder order, std::uint64_t seen_version = kPresentVersion);
  void end_run(std::uint64_t seen_version = kPresentVersion);
  // Call this several times a second. It notices that a programme or a source has ended.
  void tend();
  // Sets whether the thermostat stays at its temperature after a run, and without a source that
  // uses it.
  void keep_the_heat(bool keeps) { keeps_the_heat_ = keeps; }
  // Closes the source and the devices for good. False if a device has not confirmed its stop.
  bool shut_down();

  // The methods below never wait for a source to be opened or closed, apart from `change_settings`.
  [[nodiscard]] BenchState state() const;
  [[nodiscard]] Json describe(const PageWording& wording) const;
  [[nodiscard]] SharedSnapshot picture() const;
  [[nodiscard]] std::optional<Input> input() const;

  HttpResponse lend_view(const ViewUser& use) override;
  Rack& rack() override { return rack_; }
  void change_settings(const Edits& edits) override;
  [[nodiscard]] std::uint64_t version() const override;
  [[nodiscard]] bool is_changing_source() const override { return is_changing_; }

 private:
  // All of these methods need `change_mutex_`.
  void reopen(const OptionTexts& setup, const std::optional<RunOrder>& order);
  void install(const OptionTexts& setup, std::unique_ptr<Session> session,
               const std::optional<RunOrder>& order, std::optional<Error> fault);
  v1::Settings change_open_source(const Edits& edits);
  std::optional<RunOutcome> end_run_if_over(bool end_now);
  std::string shut();
  void remember() const;

  void finish_run(std::unique_lock<std::mutex> only_one, bool end_now);
  v1::Settings take_from_a_client(const OptionTexts& texts);

  std::filesystem::path data_folder_;
  const Shelf& shelf_;
  const Catalogue& catalogue_;
  PublisherSettings publisher_;
  Rack rack_;
  std::atomic<bool> keeps_the_heat_ = true;
  std::atomic<bool> is_changing_ = false;

  std::mutex change_mutex_;  // held from the start of a change to its end, and taken first
  std::shared_ptr<PlungerRecord> virtual_plunger_ = std::make_shared<PlungerRecord>();
  std::optional<double> virtual_concentration_;
  bool is_shut_down_ = false;

  // The members below are written under both mutexes, so either will do for reading them.
  mutable std::shared_mutex mutex_;  // never held for long
  BenchState state_;
  std::unique_ptr<Session> session_;  // unless the bench is closed, or changing its source
  std::optional<RunOrder> order_;     // while it is running
  std::optional<RunOutcome> last_run_;
  std::optional<Error> fault_;  // why it is closed
};

}  // namespace tensio
