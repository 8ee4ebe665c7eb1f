#include "events/event_spool.h"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include <fmt/format.h>

#include "common/errors.h"

namespace tensio {
namespace {

constexpr std::size_t kBatchBytes = 64 << 10;
constexpr std::size_t kMostBytesInMemory = 512 << 10;

[[noreturn]] void fail() {
  throw UserError("results cannot wait in a temporary file ({}); use --jobs 1",
                  std::strerror(errno));
}

}  // namespace

void EventSpool::write(const v1::Event& event) {
  const auto size = static_cast<std::uint32_t>(event.ByteSizeLong());
  filling_.append(reinterpret_cast<const char*>(&size), sizeof size);
  std::ignore = event.AppendToString(&filling_);
  if (filling_.size() >= kBatchBytes) flush();
}

void EventSpool::flush() {
  if (filling_.empty()) return;
  Batch batch{std::exchange(filling_, {})};
  batch.size = batch.bytes.size();
  std::unique_lock lock(mutex_);
  changed_.wait(lock,
                [&] { return closed_ || !reading_ || bytes_in_memory_ < kMostBytesInMemory; });
  if (closed_) return;
  if (bytes_in_memory_ >= kMostBytesInMemory) {
    if (!file_) file_.reset(std::tmpfile());
    if (!file_ || std::fwrite(batch.bytes.data(), 1, batch.size, file_.get()) != batch.size ||
        std::fflush(file_.get()) != 0)
      fail();
    std::string().swap(batch.bytes);
  }
  bytes_in_memory_ += batch.bytes.size();
  batches_.push_back(std::move(batch));
  changed_.notify_all();
}

void EventSpool::close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

bool EventSpool::read(const EventSink& sink, std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  reading_ = true;
  changed_.wait_for(lock, timeout, [&] { return closed_ || !batches_.empty(); });
  if (batches_.empty()) {
    if (closed_) file_.reset();
    return !closed_;
  }
  Batch batch = std::move(batches_.front());
  batches_.pop_front();
  bytes_in_memory_ -= batch.bytes.size();
  if (batch.bytes.empty()) {
    batch.bytes.resize(batch.size);
    const auto size = static_cast<off_t>(batch.size);
    if (pread(fileno(file_.get()), batch.bytes.data(), batch.size,
              std::exchange(read_offset_, read_offset_ + size)) != size)
      fail();
  }
  lock.unlock();
  changed_.notify_all();

  v1::Event event;
  for (std::string_view rest = batch.bytes; !rest.empty();) {
    std::uint32_t size = 0;
    std::memcpy(&size, rest.data(), sizeof size);
    std::ignore = event.ParseFromArray(rest.data() + sizeof size, static_cast<int>(size));
    sink(event);
    rest.remove_prefix(sizeof size + size);
  }
  return true;
}

}  // namespace tensio
