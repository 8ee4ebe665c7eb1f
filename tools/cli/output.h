// Results on standard output, in the format and of the topics that the user chose.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/option.h"
#include "formats/event_format.h"

namespace tensio {

struct OutputSettings {
  Format format = Format::kTable;
  std::vector<std::string> topics;  // none: all but heartbeats, or for CSV the command's main topic

  [[nodiscard]] bool is_for_people() const {
    return format == Format::kTable || format == Format::kSummary;
  }
};

Options output_options(OutputSettings& settings);

// One thread at a time. Errors, such as a full disk, are UserError.
class Output {
 public:
  Output(const OutputSettings& settings, const std::string& main_topic);

  // Whether the user asked for a topic by name, and whether it is printed at all.
  [[nodiscard]] bool names(std::string_view topic) const;
  [[nodiscard]] bool prints(std::string_view topic) const;

  // Text is held back until there is a good deal of it, or until `flush`.
  void write(const v1::Event& event);
  void flush();

  // As `write`, but settings and the end are printed only if they were asked for by name.
  void write_result(const v1::Event& event);

  // Writes the name of what follows, but only in the formats for people.
  void write_heading(const std::string& name);

  // Instead of `flush`, for a caller that must not wait for the reader: writes what that takes
  // within `patience_s`, and gives the bytes that are left. `write` then never flushes by itself.
  std::size_t offer(double patience_s);

  // Flushes, after whatever sums up a run in this format.
  void end_run();

 private:
  std::vector<std::string> topics_;
  std::unique_ptr<EventFormatter> formatter_;
  std::string text_;
  bool is_for_people_;
  bool may_wait_ = true;
};

}  // namespace tensio
