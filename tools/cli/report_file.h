// The --report option of the commands that have it.
#pragma once

#include <filesystem>
#include <optional>

#include "cli/command.h"
#include "present/report/report.h"

namespace tensio {

// As the program was called; `main` sets it.
Words& command_line();

class ReportFile {
 public:
  Option option();

  // Before any work is done. Null if no report is wanted; throws UserError if it cannot be written.
  Report* open();

  void write() const;

 private:
  std::optional<std::filesystem::path> path_;
  Report report_;
};

}  // namespace tensio
