// The --record option of the commands that run flat out, and so need no bus.
#pragma once

#include "cli/command.h"
#include "runfile/run_writer.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class RecordFile {
 public:
  Options options();
  // Call this before any work is done.
  void open();
  [[nodiscard]] bool is_wanted() const { return path_.has_value(); }
  void add(const v1::Event& event);
  void close();

 private:
  std::optional<std::filesystem::path> path_;
  RunLabels labels_;
  std::optional<RunWriter> writer_;
  std::vector<v1::Event> batch_;
  Position position_;
};

}  // namespace tensio
