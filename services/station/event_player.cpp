#include "common/errors.h"
#include "common/stop_signal.h"
#include "present/service_lines.h"
#include "runfile/run_reader.h"
#include "station/player.h"

namespace tensio {
namespace {

class EventPlayer : public Player {
 public:
  EventPlayer(const Input& input, Broadcaster& broadcaster)
      : run_(input.name), broadcaster_(broadcaster) {
    facts_.set_source(input.public_name());
    facts_.set_live(false);
    if (const auto start_s = run_.start_s()) facts_.set_start_s(*start_s);
    if (const auto end_s = run_.end_s()) facts_.set_end_s(*end_s);
  }

  RunSummary play(Playback& playback) override {
    RunSummary summary;
    v1::Event event;
    while (!stop_requested()) {
      bool more = false;
      try {
        more = read(playback.take_seek(), event);
      } catch (const std::exception& error) {
        summary.fault = error.what();
      }
      const v1::Sample& sample = event.sample();
      const auto time_s =
          more && sample.has_time_s() ? std::optional(sample.time_s()) : std::nullopt;
      if ((!more || event.has_sample()) && !playback.wait_for_turn(time_s)) continue;
      if (!more) break;
      // A drive must not take it for a command.
      if (event.has_dose()) event.mutable_dose()->clear_valid_until_unix_s();
      if (event.has_seek()) playback.break_pace();
      if (event.has_sample()) summary.count(sample);
      if (event.has_gap()) broadcaster_.notify({Notice::kReplayedGap, missing_in(event.gap())});
      if (!event.has_end() && !event.has_gap()) broadcaster_.publish(event);
    }
    broadcaster_.publish(summary.end_event());
    return summary;
  }

  void describe(v1::Status& status) const override { status.MergeFrom(facts_); }
  [[nodiscard]] bool measures() const override { return false; }
  [[nodiscard]] bool can_seek() const override { return true; }

  v1::Settings change_settings(const v1::Settings& /*changes*/) override {
    throw UserError("recorded numbers are being replayed, and no setting changes those");
  }

  void report_temperature(double /*celsius*/, double /*valid_s*/) override {
    throw UserError("recorded numbers are being replayed, with their own temperatures");
  }

 private:
  bool read(const std::optional<SeekTarget>& target, v1::Event& event) {
    const std::optional<v1::Event> settings = target ? run_.seek(*target) : std::nullopt;
    if (!run_.next(event)) return false;
    event.clear_run_id();
    event.clear_sequence();
    if (!target) return true;
    v1::Event earlier;
    if (settings) {
      *earlier.mutable_settings() = settings->settings();
      broadcaster_.publish(earlier);
    }
    earlier.mutable_seek()->set_frame(event.sample().frame());
    if (event.sample().has_time_s()) earlier.mutable_seek()->set_time_s(event.sample().time_s());
    broadcaster_.publish(earlier);
    return true;
  }

  RunReader run_;
  Broadcaster& broadcaster_;
  v1::Status facts_;
};

}  // namespace

std::unique_ptr<Player> event_player(const Input& input, Broadcaster& broadcaster) {
  return std::make_unique<EventPlayer>(input, broadcaster);
}

}  // namespace tensio
