// Jumps about in a recording, to exact frames with their true numbers. It opens the recording again
// at a frame that it has seen, and reads on from there.
#pragma once

#include <functional>

#include "model/frame_source.h"

namespace tensio {

class SeekableSource : public FrameSource {
 public:
  using Opener = std::function<std::unique_ptr<FrameSource>(std::optional<Bookmark>)>;

  explicit SeekableSource(Opener open) : open_(std::move(open)), source_(open_(std::nullopt)) {}

  // The next frame is the target, or the last one if the target is past the end.
  void seek(const SeekTarget& target) { target_ = target; }

  std::optional<Frame> next() override;
  [[nodiscard]] std::optional<double> progress() const override { return source_->progress(); }
  [[nodiscard]] std::optional<double> end_s() const override { return source_->end_s(); }
  [[nodiscard]] bool is_live() const override { return source_->is_live(); }

 private:
  struct Seen {
    std::uint64_t index;
    std::optional<double> time_s;
    std::optional<std::uint64_t> place;
  };

  std::optional<Frame> read();
  std::optional<Frame> read_to(const SeekTarget& target);

  Opener open_;
  std::unique_ptr<FrameSource> source_;
  std::optional<SeekTarget> target_;
  std::vector<Seen> bookmarks_;
  std::optional<Seen> last_;
};

}  // namespace tensio
