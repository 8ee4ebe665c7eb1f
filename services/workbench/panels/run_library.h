// The run files of the data folder, for runs.js. Any thread may call. Errors are UserError.
#pragma once

#include <filesystem>
#include <mutex>

#include "common/phrase.h"
#include "monitor/http_server.h"
#include "present/views/json.h"
#include "runfile/run_labels.h"

namespace tensio {

RunLabels labels_in(const Json& request);

class RunLibrary {
 public:
  RunLibrary(std::filesystem::path data_folder, std::filesystem::path work_folder)
      : data_folder_(std::move(data_folder)), work_folder_(std::move(work_folder)) {}

  // The newest first. A file is read again only once it has changed.
  Json list();
  void change_labels(const Json& request);

  // Each takes the names in the request's `runs`. They work one at a time and at a low priority,
  // which stays with the calling thread, and give up once a stop is requested on it.
  [[nodiscard]] Json compare(const Json& request, const Wording& wording) const;
  [[nodiscard]] HttpResponse report(const Json& request) const;
  [[nodiscard]] HttpResponse workbook(const Json& request);

  [[nodiscard]] HttpResponse file(const std::string& name) const;

 private:
  struct Entry {
    std::filesystem::file_time_type written;
    Json row;
  };

  [[nodiscard]] std::unique_lock<std::timed_mutex> take_turn() const;
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;
  [[nodiscard]] std::vector<std::filesystem::path> paths_in(const Json& request) const;

  std::filesystem::path data_folder_;
  std::filesystem::path work_folder_;
  std::mutex mutex_;
  std::map<std::string, Entry> entries_;
  mutable std::timed_mutex study_mutex_;
};

}  // namespace tensio
