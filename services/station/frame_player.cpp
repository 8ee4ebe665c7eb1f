#include <utility>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "station/player.h"
#include "store/run_frames.h"

namespace tensio {
namespace {

class FramePlayer : public Player {
 public:
  FramePlayer(Input input, const TrackerSettings& settings, Outlet& outlet, Preview* preview)
      : input_(std::move(input)),
        options_(settings.source),
        outlet_(outlet),
        preview_(preview),
        can_seek_(input_.kind == Input::Kind::kStills ||
                  (input_.is_file() && std::filesystem::is_regular_file(input_.name))),
        stage_(settings, input_, [&outlet](const v1::Event& event) { outlet.publish(event); }) {
    options_.on_notice = [&outlet](const std::string& text) { outlet.notify(text); };
    facts_.set_source(input_.public_name());
    if (input_.is_file()) open_once();
  }

  void open() override { open_once(); }

  RunSummary play(Playback& playback) override {
    stage_.begin_run();
    while (!stop_requested()) {
      const std::optional<SeekTarget> target = playback.take_seek();
      if (target) source_->seek(*target);
      std::optional<Frame> frame = stage_.next_frame(*source_);
      const bool live = source_->is_live();
      if (frame && stage_.summary().frames == 0) note_facts(*frame);
      if (!live && !playback.wait_for_turn(frame ? frame->time_s : std::nullopt)) continue;
      if (!frame) break;
      frame->new_scene |= target.has_value();
      const Measurement result = measure(*frame, live);
      if (preview_ != nullptr)
        preview_->offer(*frame, stage_.last_fit(), result,
                        may_be_last(*frame) || target || playback.is_paused());
    }
    return stage_.summary();
  }

  void describe(v1::Status& status) const override {
    const std::scoped_lock lock(mutex_);
    status.MergeFrom(facts_);
  }

  [[nodiscard]] bool measures() const override { return true; }
  [[nodiscard]] bool can_seek() const override { return can_seek_; }
  v1::Settings change_settings(const v1::Settings& changes) override {
    return stage_.change(changes);
  }

  void report_temperature(double celsius, double valid_s) override {
    stage_.thermometer().report(celsius, valid_s);
  }

 private:
  void open_once() {
    if (source_) return;
    source_.emplace([this](std::optional<Bookmark> bookmark) {
      options_.resume_at = bookmark;
      return open_frames(input_, options_);
    });
  }

  // The page keeps the last picture beside the last numbers, however fast the replay.
  bool may_be_last(const Frame& frame) {
    if (!frame.time_s || !facts_.has_end_s()) return false;
    const double interval_s = *frame.time_s - std::exchange(last_time_s_, *frame.time_s);
    return *frame.time_s + 1.5 * interval_s > facts_.end_s();
  }

  void note_facts(const Frame& first) {
    const std::optional<double> end_s = source_->end_s();
    const std::scoped_lock lock(mutex_);
    facts_.set_live(source_->is_live());
    if (!can_seek_ || !first.time_s) return;
    if (!facts_.has_start_s()) facts_.set_start_s(*first.time_s);
    if (end_s) facts_.set_end_s(*end_s);
  }

  Measurement measure(Frame& frame, bool live) {
    std::shared_ptr<Recorder> recorder = outlet_.recorder();
    if (recorder && !recorder->takes_frames()) recorder.reset();
    // Measuring the recorded frames again will know nothing of those before them.
    if (recorder && recorder != last_recorder_.lock()) stage_.forget_drop();
    last_recorder_ = recorder;
    Measurement result = stage_.measure(frame);
    if (recorder) recorder->add_frame(frame, stage_.settings_bytes(), live);
    return result;
  }

  Input input_;
  SourceOptions options_;
  Outlet& outlet_;
  Preview* preview_;
  bool can_seek_;
  TrackerStage stage_;
  std::optional<SeekableSource> source_;
  double last_time_s_ = 0;
  std::weak_ptr<Recorder> last_recorder_;
  mutable std::mutex mutex_;
  v1::Status facts_;
};

}  // namespace

std::unique_ptr<Player> frame_player(const Input& input, const TrackerSettings& settings,
                                     Outlet& outlet, Preview* preview) {
  return std::make_unique<FramePlayer>(input, settings, outlet, preview);
}

}  // namespace tensio
