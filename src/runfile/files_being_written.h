// The run files that this process is recording.
//
// SQLite's locks are POSIX locks, which a process loses when it closes any descriptor of the file.
// So nothing but SQLite may open one of these, or another program could take it for abandoned.
#pragma once

#include <filesystem>

namespace tensio {

// Lists the file for as long as it lives. Any thread may make one.
class BeingWritten {
 public:
  explicit BeingWritten(const std::filesystem::path& path);
  BeingWritten(const BeingWritten&) = delete;
  BeingWritten& operator=(const BeingWritten&) = delete;
  ~BeingWritten();

 private:
  std::filesystem::path path_;
};

bool is_being_written_here(const std::filesystem::path& path);

}  // namespace tensio
