// The settings, programmes and calibrations of the data folder, by name. They are the files that
// the command line reads: NAME.settings.toml, and so on. Any thread may call. Errors are UserError.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "common/option.h"

namespace tensio {

class Shelf {
 public:
  enum class Kind { kSettings, kProgramme, kCalibration };

  explicit Shelf(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] std::vector<std::string> names(Kind kind) const;
  [[nodiscard]] std::filesystem::path path_of(Kind kind, const std::string& name) const;
  [[nodiscard]] std::string read(Kind kind, const std::string& name) const;
  // A file that is replaced is whole at every moment.
  void write(Kind kind, const std::string& name, const std::string& text, bool replace) const;

  // This leaves out the keys that a set-up cannot have, and adds them to `left_out`.
  [[nodiscard]] OptionTexts read_setup(const std::string& name,
                                       std::vector<std::string>& left_out) const;
  void write_setup(const std::string& name, const OptionTexts& setup, bool replace) const;

 private:
  std::filesystem::path folder_;
  mutable std::mutex writing_mutex_;
};

}  // namespace tensio
