#include "workbench/panels/run_library.h"

#include <chrono>
#include <fstream>
#include <utility>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "jobs/compare.h"
#include "present/digest/stored_run.h"
#include "present/page/page_state.h"
#include "present/report/report.h"
#include "present/views/conditions.h"
#include "present/views/study_views.h"
#include "present/workbook/workbook_file.h"
#include "runfile/data_folder.h"
#include "runfile/run_format.h"
#include "workbench/errand.h"

namespace tensio {
namespace {

// Limit on the samples of all the runs on a page together, which are then read in a fraction of a
// second.
constexpr std::uint64_t kMostSamplesShown = 30'000;

Json row_of(const std::filesystem::path& path) {
  Json row = {{"name", path.filename()}};
  try {
    const RunListing run = list_run(path);
    row.update({{"sample", run.labels.sample},
                {"concentration", rounded(run.labels.concentration, 12)},
                {"unit", run.labels.unit},
                {"notes", run.labels.notes},
                {"startedUnixS", run.started_unix_s},
                {"seconds", rounded(run.seconds)},
                {"hasFrames", run.has_frames},
                {"isClosed", run.is_closed},
                {"wasCutShort", run.was_cut_short}});
  } catch (const UserError&) {
    row.update({{"startedUnixS", 0}, {"isDamaged", true}});
  }
  return row;
}

HttpResponse download_of(const std::filesystem::path& path, const std::string& type,
                         const std::string& name) {
  return {.type = type,
          .file_name = name,
          .next_part = [file = std::make_shared<std::ifstream>(path, std::ios::binary)] {
            std::string part(1 << 20, '\0');
            part.resize(file->read(part.data(), std::ssize(part)).gcount());
            return part;
          }};
}

}  // namespace

RunLabels labels_in(const Json& request) {
  RunLabels labels{.sample = std::string(trimmed(request.value("sample", ""))),
                   .unit = request.value("unit", RunLabels{}.unit),
                   .notes = request.value("notes", "")};
  if (const std::string text = request.value("concentration", ""); !trimmed(text).empty())
    labels.concentration = to_number(trimmed(text)).value_or(NAN);
  check_labels(labels);
  return labels;
}

std::filesystem::path RunLibrary::path_of(const std::string& name) const {
  std::filesystem::path path = path_in(data_folder_, name);
  if (!name.ends_with(kRunFileEnding) || !std::filesystem::is_regular_file(path))
    throw UserError("the data folder has no run {}", name);
  return path;
}

std::vector<std::filesystem::path> RunLibrary::paths_in(const Json& request) const {
  const auto names = request.at("runs").get<std::vector<std::string>>();
  std::vector<std::filesystem::path> paths(names.size());
  std::ranges::transform(names, paths.begin(),
                         [this](const std::string& name) { return path_of(name); });
  return paths;
}

Json RunLibrary::list() {
  const std::scoped_lock lock(mutex_);
  std::map<std::string, Entry> known = std::exchange(entries_, {});
  std::vector<const Json*> rows;
  for (const std::string& name : file_names_in(data_folder_, kRunFileEnding)) {
    std::error_code ignored;
    const auto written = std::filesystem::last_write_time(data_folder_ / name, ignored);
    Entry& entry = entries_[name] = std::move(known[name]);
    if (entry.row.is_null() || entry.written != written)
      entry = {written, row_of(data_folder_ / name)};
    rows.push_back(&entry.row);
  }
  std::stable_sort(rows.begin(), rows.end(), [](const Json* one, const Json* other) {
    return (*one)["startedUnixS"] > (*other)["startedUnixS"];
  });
  return json_list(rows, [](const Json* row) { return *row; });
}

void RunLibrary::change_labels(const Json& request) {
  const std::string name = request.at("name");
  relabel(path_of(name), labels_in(request));
  const std::scoped_lock lock(mutex_);
  entries_.erase(name);
}

std::unique_lock<std::timed_mutex> RunLibrary::take_turn() const {
  give_way_to_the_run();
  std::unique_lock turn(study_mutex_, std::defer_lock);
  // ThreadSanitizer does not know the waits that go by the steady clock.
  while (!turn.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(20))) {
    if (stop_requested()) throw UserError("the reading of the runs was cancelled");
  }
  return turn;
}

Json RunLibrary::compare(const Json& request, const Wording& wording) const {
  const auto turn = take_turn();
  const Study study = compare_runs(paths_in(request), kMostSamplesShown);
  Json answer = {{"tables", tables_of(study)},
                 {"plots", plots_of(study)},
                 {"notes", study.notes},
                 {"methods", methods_of(study)}};
  if (std::ranges::any_of(study.runs, [](const RunDigest& run) { return run.sample_share < 1; }))
    answer["notes"].push_back(
        "To open at once, curves and counts of frames come from a part of the frames. The report "
        "has all of them.");
  if (study.runs.size() == 1) answer["run"] = run_json(study.runs.front(), wording);
  return answer;
}

HttpResponse RunLibrary::report(const Json& request) const {
  const auto turn = take_turn();
  const Study study = compare_runs(paths_in(request));
  Report report;
  fill_report(study, report);
  report.command = {"tensio", "compare", "--report", "report.html"};
  for (const std::filesystem::path& path : study.paths) report.command.push_back(path.filename());
  return {.type = "text/html; charset=utf-8", .body = report.html(), .file_name = "report.html"};
}

HttpResponse RunLibrary::workbook(const Json& request) {
  const auto turn = take_turn();
  const std::filesystem::path path = work_folder_ / "workbook.xlsx";
  write_workbook(compare_runs(paths_in(request)), path);
  HttpResponse response = download_of(
      path, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "workbook.xlsx");
  std::filesystem::remove(path);
  return response;
}

HttpResponse RunLibrary::file(const std::string& name) const {
  if (!list_run(path_of(name)).is_closed) throw UserError(kUnfinished).in_file(name);
  return download_of(path_of(name), "application/octet-stream", "");
}

}  // namespace tensio
