// The --workbook option of the commands that read run files.
#pragma once

#include "common/log.h"
#include "common/option.h"
#include "common/text_file.h"
#include "present/workbook/workbook_file.h"

namespace tensio {

class WorkbookOption {
 public:
  Option option() {
    return {"workbook", "FILE",
            "Also write an .xlsx workbook with averages, bursts, frames and methods",
            parsed_by(
                [this](const std::string& text) {
                  if (!kXlsxWritingPart.is_built)
                    throw UserError(std::string("cannot be used: ") +
                                    kXlsxWritingPart.refusal().what());
                  refuse_to_overwrite(text);
                  path_ = text;
                },
                OptionValue::Type::kFile)};
  }
  [[nodiscard]] bool is_wanted() const { return path_.has_value(); }
  void write(const Study& study) const {
    if (!path_) return;
    refuse_to_overwrite(*path_);
    write_workbook(study, *path_);
    log_line("wrote " + path_->string());
  }

 private:
  std::optional<std::filesystem::path> path_;
};

}  // namespace tensio
