// Each picture's temperature, from its file's name or from a table. Errors are UserError.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "common/drop_limits.h"
#include "model/frame_source.h"

namespace tensio {

inline constexpr std::size_t kLargestTemperatureTableBytes = 16 << 20;

// The one number before C, °C or K in a file's name, as in "tin_350C.png" or "623.15K 02.tif".
double temperature_in_name(const std::string& path);

// Columns are found by their headings: a temperature with its unit, and a file, frame or time.
class TemperatureTable {
 public:
  TemperatureTable(std::string_view text, const std::string& file_name);

  // The frame's temperature, interpolated between rows of frames or times. Nothing outside them.
  [[nodiscard]] std::optional<double> celsius_of(const Frame& frame) const;

 private:
  enum class Key { kFile, kFrame, kTime };

  void take_units(const std::string& key, const std::string& temperature);
  void add_row(std::string_view key, std::string_view temperature);

  Key key_ = Key::kFile;
  double seconds_per_unit_ = 1;
  double kelvins_per_unit_ = 1;
  double zero_c_ = 0;
  std::map<std::string, double> by_file_;
  std::map<double, double> by_number_;
};

}  // namespace tensio
