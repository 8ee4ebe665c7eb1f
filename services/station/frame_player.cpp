#include <utility>

#include "capture/inputs.h"
#include "capture/seekable_source.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "station/player.h"

namespace tensio {
namespace {

class FramePlayer : public Player {
 public:
  FramePlayer(Input input, const PipelineSettings& settings, const Clock& clock,
              Broadcaster& broadcaster, Preview* preview)
      : input_(std::move(input)),
        options_(settings.tracker.source),
        broadcaster_(broadcaster),
        preview_(preview),
        can_seek_(input_.kind == Input::Kind::kStills ||
                  (input_.is_file() && std::filesystem::is_regular_file(input_.name))),
        pipeline_(
            input_, settings, clock,
            [&broadcaster](const v1::Event& event) { broadcaster.publish(event); },
            [&broadcaster](const Diagnostic& notice) { broadcaster.notify(notice); }) {
    options_.on_notice = [&broadcaster](const Diagnostic& notice) { broadcaster.notify(notice); };
    facts_.set_source(input_.public_name());
    if (input_.is_file()) open_once();
  }

  void open() override { open_once(); }

  RunSummary play(Playback& playback) override {
    pipeline_.begin_run();
    try {
      play_frames(playback);
    } catch (const std::exception& error) {
      return pipeline_.end_run(error.what());
    }
    return pipeline_.end_run();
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

  Pipeline* pipeline() override { return &pipeline_; }

 private:
  void play_frames(Playback& playback) {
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
  }

  void open_once() {
    if (source_) return;
    source_.emplace([this](std::optional<Bookmark> bookmark) {
      options_.resume_at = bookmark;
      return open_source(input_, options_);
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
    std::shared_ptr<Recorder> recorder = broadcaster_.recorder();
    if (recorder && !recorder->takes_frames()) recorder.reset();
    // Measuring the recorded frames again will know nothing of those before them.
    if (recorder && recorder != last_recorder_.lock()) stage_.forget_drop();
    last_recorder_ = recorder;
    Measurement result = pipeline_.measure(frame);
    if (recorder) recorder->add_frame(frame, stage_.settings_bytes(), live);
    return result;
  }

  Input input_;
  SourceOptions options_;
  Broadcaster& broadcaster_;
  Preview* preview_;
  bool can_seek_;
  Pipeline pipeline_;
  TrackerStage& stage_ = pipeline_.tracker();
  std::optional<SeekableSource> source_;
  double last_time_s_ = 0;
  std::weak_ptr<Recorder> last_recorder_;
  mutable std::mutex mutex_;
  v1::Status facts_;
};

}  // namespace

std::unique_ptr<Player> frame_player(const Input& input, const PipelineSettings& settings,
                                     const Clock& clock, Broadcaster& broadcaster,
                                     Preview* preview) {
  return std::make_unique<FramePlayer>(input, settings, clock, broadcaster, preview);
}

}  // namespace tensio
