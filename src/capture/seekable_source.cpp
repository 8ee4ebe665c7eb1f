#include "capture/seekable_source.h"

#include <algorithm>
#include <utility>

#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr std::uint64_t kFramesPerBookmark = 32;

}  // namespace

std::optional<Frame> SeekableSource::read() {
  std::optional<Frame> frame = source_->next();
  if (!frame) return frame;
  last_ = Seen{frame->index, frame->time_s, frame->place};
  if (frame->place &&
      frame->index >= (bookmarks_.empty() ? 0 : bookmarks_.back().index) + kFramesPerBookmark)
    bookmarks_.push_back(*last_);
  return frame;
}

std::optional<Frame> SeekableSource::read_to(const SeekTarget& target) {
  const auto is_before = [&](const Seen& seen) {
    return !target.is_reached(seen.index, seen.time_s);
  };
  const auto beyond = std::ranges::partition_point(bookmarks_, is_before);
  std::optional<Bookmark> nearest;
  if (beyond != bookmarks_.begin()) nearest = {beyond[-1].index, *beyond[-1].place};
  if (last_ && (!is_before(*last_) || (nearest && nearest->index > last_->index)))
    source_ = open_(nearest);
  for (;;) {
    std::optional<Frame> frame = read();
    if (!frame || !is_before(*last_)) return frame;
  }
}

std::optional<Frame> SeekableSource::next() {
  const std::optional<SeekTarget> target = std::exchange(target_, std::nullopt);
  if (!target) return read();
  const std::optional<Frame> frame = read_to(*target);
  return frame || !last_ || stop_requested() ? frame : read_to({.frame = last_->index});
}

}  // namespace tensio
