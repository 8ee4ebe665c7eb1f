// Writes a run file so that, whenever the process dies, it holds every batch that was committed.
#pragma once

#include <filesystem>
#include <map>
#include <span>

#include "model/frame_source.h"
#include "runfile/files_being_written.h"
#include "runfile/run_format.h"
#include "runfile/run_labels.h"

namespace tensio {

// A frame that owns what it refers to.
struct StoredFrame {
  StoredFrame(const Frame& original, std::string settings_bytes);

  // Call this once, before the frame is written. It takes far longer than the copy did.
  void compress();

  Frame frame;  // its views are empty
  std::string fault;
  std::string settings;
  std::string pixels;
};

// One thread at a time. Errors are UserError.
class RunWriter {
 public:
  // The file must not exist.
  explicit RunWriter(const std::filesystem::path& path, const RunLabels& labels = {});

  // Writes all of these or, after an error, none. The call may then be tried again.
  void commit(std::span<const v1::Event> events, std::span<const StoredFrame> frames);

  // Marks the file as complete, and makes it one that can be read from anywhere.
  void close();

 private:
  void insert(const v1::Event& event, std::int64_t id);
  void insert(const StoredFrame& stored, bool with_settings);

  BeingWritten being_written_;
  Database database_;
  std::map<int, Statement> inserts_;  // by topic
  Statement insert_frame_;
  std::int64_t last_id_ = 0;
  std::string last_settings_;
};

}  // namespace tensio
