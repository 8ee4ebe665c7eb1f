#include "bus/history.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include <google/protobuf/io/coded_stream.h>

#include "common/compression.h"

namespace tensio {
namespace {

constexpr std::size_t kBlockBytes = 256 << 10;
constexpr std::size_t kBlocksInMemory = 16;

// The file is not in /tmp, which is often in memory.
Descriptor open_temporary_file() {
  const char* folder = std::getenv("TMPDIR");
  return Descriptor(
      open(folder != nullptr ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
}

void append_as_reply_event(std::string_view event_bytes, std::string& bytes) {
  constexpr int kLengthDelimited = 2;
  std::array<std::uint8_t, 6> head = {v1::Reply::kEventsFieldNumber << 3 | kLengthDelimited};
  std::uint8_t* end = google::protobuf::io::CodedOutputStream::WriteVarint32ToArray(
      static_cast<std::uint32_t>(event_bytes.size()), &head[1]);
  bytes.append(head.data(), end).append(event_bytes);
}

}  // namespace

void History::add(const std::string& run_id, std::uint64_t sequence, std::string_view event_bytes) {
  const std::scoped_lock lock(mutex_);
  if (blocks_.empty() || blocks_.back().run_id != run_id ||
      blocks_.back().size + event_bytes.size() > kBlockBytes) {
    blocks_.push_back({.run_id = run_id, .bytes = std::make_shared<std::string>()});
    blocks_.back().bytes->reserve(kBlockBytes + 8);
  }
  Block& block = blocks_.back();
  append_as_reply_event(event_bytes, *block.bytes);
  block.size = block.bytes->size();
  block.last_sequence = sequence;
}

void History::forget_oldest(std::size_t count) {
  const std::scoped_lock lock(mutex_);
  blocks_.erase(blocks_.begin(), blocks_.begin() + static_cast<std::ptrdiff_t>(count));
  blocks_in_file_ -= std::min(count, blocks_in_file_);
}

bool History::write_at_head(const std::string& packed) {
  const std::uint64_t end = head_ + packed.size();
  if (end > most_file_bytes_) return false;
  std::size_t overwritten = 0;
  {
    // Events that are older than an overwritten block go too, so that the history has no hole.
    const std::scoped_lock lock(mutex_);
    for (std::size_t i = 0; i < blocks_in_file_; ++i) {
      if (blocks_[i].offset < end && blocks_[i].offset + blocks_[i].packed_size > head_)
        overwritten = i + 1;
    }
  }
  forget_oldest(overwritten);
  if (!file_) file_ = open_temporary_file();
  return pwrite(file_.get(), packed.data(), packed.size(), static_cast<off_t>(head_)) ==
         static_cast<ssize_t>(packed.size());
}

void History::tidy() {
  for (;;) {
    std::unique_lock lock(mutex_);
    if (blocks_.size() - blocks_in_file_ <= kBlocksInMemory) return;
    const std::shared_ptr<const std::string> bytes = blocks_[blocks_in_file_].bytes;
    lock.unlock();

    const std::string packed = compressed(*bytes);
    bool written = write_at_head(packed);
    if (!written) {
      head_ = 0;
      written = write_at_head(packed);
    }
    if (!written) {
      forget_oldest(blocks_in_file_ + 1);
      continue;
    }
    lock.lock();
    Block& block = blocks_[blocks_in_file_++];
    block.bytes.reset();
    block.offset = head_;
    block.packed_size = packed.size();
    head_ += packed.size();
  }
}

std::deque<History::Block>::const_iterator History::find(const v1::Request::History& after) const {
  auto block = std::ranges::find(blocks_, after.run_id(), &Block::run_id);
  if (block == blocks_.end() && !blocks_.empty())
    return std::ranges::find(blocks_, blocks_.back().run_id, &Block::run_id);
  while (block != blocks_.end() && block->run_id == after.run_id() &&
         block->last_sequence <= after.after_sequence()) {
    ++block;
  }
  return block;
}

void History::read(const v1::Request::History& after, v1::Reply& reply) const {
  std::unique_lock lock(mutex_);
  const auto found = find(after);
  if (found == blocks_.end()) return;
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it is used after the unlock.
  const Block block = *found;
  std::string bytes = block.bytes ? *block.bytes : "";
  lock.unlock();

  if (!block.bytes) {
    std::string packed(block.packed_size, '\0');
    if (pread(file_.get(), packed.data(), packed.size(), static_cast<off_t>(block.offset)) < 0)
      return;
    bytes = decompressed(packed, block.size).value_or("");
  }
  std::ignore = reply.MergeFromString(bytes);
  if (block.run_id != after.run_id()) return;
  auto& events = *reply.mutable_events();
  events.erase(events.begin(), std::ranges::find_if(events, [&](const v1::Event& event) {
                 return event.sequence() > after.after_sequence();
               }));
}

}  // namespace tensio
