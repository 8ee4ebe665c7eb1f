// The --report option of the commands that have it.
#pragma once

#include <filesystem>
#include <optional>

#include "cli/command.h"
#include "present/report/report.h"

namespace tensio {

// The words with which the program was called. `main` sets them.
Words& command_line();

class ReportFile {
 public:
  Option option();

  // Call this before any work is done. Returns null if no report is wanted, and throws UserError if
  // it cannot be written.
  Report* open();

  void write() const;

 private:
  std::optional<std::filesystem::path> path_;
  Report report_;
};

}  // namespace tensio
