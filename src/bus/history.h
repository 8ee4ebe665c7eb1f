// What a publisher has sent, for clients that missed it. The recent part is in memory, and the rest
// in a temporary file that is used as a ring. Once that is full, or its disk is, the oldest goes.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <string>

#include "common/descriptor.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// Any thread may `add`, and never waits for the disk. One thread calls the others.
class History {
 public:
  explicit History(std::uint64_t most_file_bytes) : most_file_bytes_(most_file_bytes) {}

  // Within a run, sequences rise by one.
  void add(const std::string& run_id, std::uint64_t sequence, std::string_view event_bytes);

  // Moves what is no longer recent to the file.
  void tidy();

  // Adds the next few hundred kilobytes of events to `reply`.
  void read(const v1::Request::History& after, v1::Reply& reply) const;

 private:
  // Events of one run, encoded as a Reply.
  struct Block {
    std::string run_id;
    std::uint64_t last_sequence = 0;
    std::shared_ptr<std::string> bytes;  // null once they are in the file
    std::size_t size = 0;
    std::uint64_t offset = 0;
    std::size_t packed_size = 0;
  };

  [[nodiscard]] std::deque<Block>::const_iterator find(const v1::Request::History& after) const;
  bool write_at_head(const std::string& packed);
  void forget_oldest(std::size_t count);

  std::uint64_t most_file_bytes_;
  Descriptor file_;
  std::uint64_t head_ = 0;

  mutable std::mutex mutex_;
  std::deque<Block> blocks_;
  std::size_t blocks_in_file_ = 0;  // the first ones
};

}  // namespace tensio
