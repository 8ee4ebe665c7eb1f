#include "cli/report_file.h"

#include <unistd.h>

#include <cstring>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/text_file.h"

namespace tensio {

Words& command_line() {
  static Words words;
  return words;
}

Option ReportFile::option() {
  return {"report", "FILE",
          "Also write one self-contained HTML file with results, plots and settings",
          file_into(path_)};
}

Report* ReportFile::open() {
  if (!path_) return nullptr;
  refuse_to_overwrite(*path_);
  if (access(std::filesystem::absolute(*path_).parent_path().c_str(), W_OK) != 0)
    throw UserError("cannot be written: {}", std::strerror(errno)).in_file(path_->string());
  report_.command = command_line();
  return &report_;
}

void ReportFile::write() const {
  if (!path_) return;
  write_new_file(*path_, report_.html());
  log_line(fmt::format("wrote {}", path_->string()));
}

}  // namespace tensio
