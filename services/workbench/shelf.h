// The settings, programmes and calibrations of the data folder, by name. They are the files that
// the command line reads: NAME.settings.toml, and so on. Errors are UserError.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace tensio {

// Options as text, by their keys in a settings file.
using Setup = std::map<std::string, std::string>;

class Shelf {
 public:
  enum class Kind { kSettings, kProgramme, kCalibration };

  explicit Shelf(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] std::vector<std::string> names(Kind kind) const;
  [[nodiscard]] std::filesystem::path path_of(Kind kind, const std::string& name) const;
  [[nodiscard]] std::string read(Kind kind, const std::string& name) const;
  // A file that is replaced is whole at every moment.
  void write(Kind kind, const std::string& name, const std::string& text, bool replace) const;

  [[nodiscard]] Setup read_setup(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

std::string settings_text(const Setup& setup);

}  // namespace tensio
