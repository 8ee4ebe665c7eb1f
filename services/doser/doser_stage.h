// The doser beside a tracker: it takes samples, drives the pump and publishes what it does.
// Whatever goes wrong, it stops the pump first. Its time is the clock's, since the frames' own may
// run at any pace. It may serve one run after another, and watches the pump between them.
#pragma once

#include <atomic>
#include <mutex>

#include "doser/dose_events.h"
#include "doser/pump_keeper.h"
#include "events/outbox.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// The outcome of a run's programme so far.
struct ProgrammeEnd {
  bool is_done = false;
  std::optional<Diagnostic> cut_short;
};

// Any thread may call. All but `note_arrival`, `ask_to_stop` and the const ones wait while the pump
// is spoken to.
class DoserStage {
 public:
  // Throws UserError if the pump cannot be opened.
  DoserStage(const DoseSettings& settings, const Clock& clock);

  // Takes the run's limits, programme and sinks. `heat` may be null if the programme does not use
  // it. The programme waits for `begin_run`.
  void join(const DoseSettings& settings, Heat* heat, EventSink sink, NoticeSink notify);
  void begin_run();

  // Lets go of the run's sinks, and does not speak to the pump.
  void disconnect() { outbox_.connect(); }

  // Stops the pump, and then lets go of all that is the run's.
  void leave();

  // Call this for every sample, as it comes, so that a slow pump is not blamed on the camera.
  void note_arrival(const v1::Sample& sample);
  void take(const v1::Sample& sample);

  // Has to be called some twenty times a second, whether samples come or not.
  void watch();

  // A dose, a refill or the start of the programme. Throws UserError to refuse. `check` may do so
  // too, and no stop can come between it and the start.
  void carry_out(
      const v1::Request& request, const std::function<void()>& check = [] {});

  // The next call that speaks to the pump stops it, and one under way gives way to that.
  enum class Urge { kByRequest, kAtTheEnd };
  void ask_to_stop(const std::variant<Urge, Diagnostic>& why);

  // Asks, and then does it. Throws UserError if the pump has not confirmed.
  void stop(const std::variant<Urge, Diagnostic>& why = Urge::kByRequest);

  // Closes the port. The clock is not used after this.
  void close();

  // Whether no stop is waiting, and the pump was at rest when it was last heard.
  [[nodiscard]] bool is_at_rest() const;

  // The state that was last published.
  [[nodiscard]] DoseState state() const;
  [[nodiscard]] ProgrammeEnd programme_end() const;
  [[nodiscard]] std::optional<Drive> measured_drive() const;  // once samples have come
  void describe(v1::Status& status) const;
  [[nodiscard]] std::optional<double> surface_age_s(double frame_time_s) const;

 private:
  // Does that under the lock, after any stop that is waiting, and then sends what there is to say.
  void with_the_pump(const std::function<void()>& work);
  void obey_waiting_stop();
  void steer_by(const v1::Sample& sample);
  void watch_pump();
  [[nodiscard]] bool is_stale() const;
  void halt(const std::variant<Urge, Diagnostic>& why);
  void drive();
  void note_end(const std::string& why);
  void publish();

  const Clock& clock_;
  Outbox outbox_;
  std::atomic<double> arrival_s_ = -INFINITY;  // of the last fresh sample
  std::atomic<double> stale_s_;

  std::mutex mutex_;                // over the doser and the pump
  std::optional<PumpKeeper> pump_;  // changed under both locks
  std::optional<Doser> doser_;
  std::optional<Programme> programme_;
  bool has_a_pump_;
  bool has_begun_ = false;
  bool is_in_its_programme_ = false;
  ProgrammeEnd end_;
  DropReader reader_;
  std::optional<double> frame_time_s_;
  double reading_s_ = -INFINITY;  // the same moment by the clock
  double driven_s_ = -INFINITY;
  double moved_s_ = -INFINITY;
  std::optional<Diagnostic> stop_notice_;  // held back until the pump has confirmed the stop
  bool fault_stopped_nothing_ = false;
  bool fault_is_over_ = false;
  std::optional<double> born_s_;

  mutable std::mutex shown_mutex_;  // the status and a stop must not wait for a slow pump
  std::optional<std::variant<Urge, Diagnostic>> waiting_stop_;
  bool is_at_rest_ = true;
  DoseState shown_state_;
  ProgrammeEnd shown_end_;
  std::optional<Drive> shown_drive_;
  v1::Status shown_;
  std::optional<double> born_frame_time_s_;
};

}  // namespace tensio
