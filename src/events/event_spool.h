// Carries the events of one analysis from its thread to the one that writes them, in bounded
// memory. Once the reader has begun, a writer that is far ahead waits for it. Until then what does
// not fit goes to a temporary file, so that a long video need not wait for the one before it.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <deque>
#include <memory>
#include <mutex>
#include <string>

#include "events/events.h"

namespace tensio {

// One thread writes and one reads. A failing temporary file throws UserError.
class EventSpool {
 public:
  void write(const v1::Event& event);

  // Events are handed over in batches; this hands over one that is not full.
  void flush();

  // Either side may close the spool. Nothing more is written after that, and nobody waits.
  void close();

  // Passes one batch to `sink`, if one comes in time. False once all have been read.
  bool read(const EventSink& sink, std::chrono::milliseconds timeout);

 private:
  struct Batch {
    std::string bytes;  // empty if they are in the file
    std::size_t size = 0;
  };

  std::string filling_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Batch> batches_;
  std::size_t bytes_in_memory_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  off_t read_offset_ = 0;
  bool reading_ = false;
  bool closed_ = false;
};

}  // namespace tensio
