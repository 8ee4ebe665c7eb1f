// Reads a run file's events in their order, in constant memory, even while it is being written.
#pragma once

#include <filesystem>
#include <optional>

#include "model/frame_source.h"
#include "runfile/run_format.h"

namespace tensio {

// One thread at a time. Errors are UserError.
class RunReader {
 public:
  explicit RunReader(const std::filesystem::path& path);
  RunReader(const RunReader&) = delete;
  RunReader& operator=(const RunReader&) = delete;

  bool next(v1::Event& event);
  // Starts again, and passes over running estimates and the readings of pump and thermostat. Of the
  // samples it gives about `most`, which are picked so that no period can beat with them. Gives the
  // share that it keeps.
  double skim(std::uint64_t most);

  // Seeks to that sample, or to the last if it is past the end. Returns the settings that hold
  // there.
  std::optional<v1::Event> seek(const SeekTarget& target);

  // Returns false if the file is still being written, or its recorder died.
  [[nodiscard]] bool was_closed() const;
  [[nodiscard]] std::uint64_t frame_count() const;
  [[nodiscard]] RunLabels labels() const { return read_labels(database_); }
  // The settings that the run began with, if it has any.
  [[nodiscard]] std::optional<v1::Settings> first_settings() const;
  // The run's end, or nothing if the run has not ended in this file.
  [[nodiscard]] std::optional<v1::End> end() const;

  // The times of the first and last samples.
  [[nodiscard]] std::optional<double> start_s() const { return sample_time_s("ASC"); }
  [[nodiscard]] std::optional<double> end_s() const { return sample_time_s("DESC"); }

 private:
  struct Table {
    Table(const Database& database, const Field& topic_field, const std::string& condition);
    void read(v1::Event& event);

    const Field* topic;
    Statement rows;
    std::vector<const Field*> fields;  // by column; null for one that this version does not know
    bool has_row;

    // Row after row has the same warnings, and parsing them is slow.
    std::string last_lists;
    v1::Event parsed_lists;
  };

  [[nodiscard]] std::optional<v1::Event> first_of(v1::Event::PayloadCase topic) const;
  void start_at(std::int64_t id);
  [[nodiscard]] bool has_table(std::string_view name) const;
  [[nodiscard]] std::optional<double> sample_time_s(const std::string& order) const;

  Database database_;
  std::vector<Table> tables_;
};

}  // namespace tensio
