#include <memory>

#include <fmt/format.h>

#include "capture/inputs.h"
#include "capture/video/video_writer.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/report_file.h"
#include "cli/runs/workbook_option.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "jobs/compare.h"
#include "present/digest/stored_run.h"
#include "runfile/run_reader.h"

namespace tensio {
namespace {

struct ExportArguments {
  OutputSettings output{Format::kSummary};
  ReportFile report;
  WorkbookOption workbook;
  std::optional<std::filesystem::path> video;
};

// A video's time starts at 0 and only runs forward.
ExitStatus export_video(const Input& input, const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".mkv")
    throw UserError("a lossless video's name has to end in .mkv").in_file(path.string());
  refuse_to_overwrite(path);
  const auto source = open_source(input, {});
  std::optional<VideoWriter> writer;
  ImageView first;
  double start_s = 0;
  double last_s = 0;
  std::string fault;
  while (const std::optional<Frame> frame = source->next()) {
    if (!frame->fault.empty()) continue;
    if (!frame->time_s) throw UserError("its frames have no times").in_file(input.name);
    if (!writer) {
      writer.emplace(path, 0, frame->image.bytes_per_level);
      first = frame->image;
      start_s = last_s = *frame->time_s;
    }
    if (frame->image.bounds != first.bounds ||
        frame->image.bytes_per_level != first.bytes_per_level ||
        *frame->time_s < std::exchange(last_s, *frame->time_s)) {
      fault = fmt::format(
          "the video ends before frame {}, where the size changes or time goes back", frame->index);
      break;
    }
    writer->write(frame->image, *frame->time_s - start_s);
  }
  if (!writer) return kNothingMeasured;
  writer->finish();
  if (!fault.empty()) throw UserError(fault);
  log_line(fmt::format("wrote {}; its time 0 is the run's {} s", path.string(), start_s));
  return kMeasured;
}

// Among several runs, a row's source is its run file.
void name_source(const std::string& name, v1::Event& event) {
  google::protobuf::Message& payload = *v1::Event::GetReflection()->MutableMessage(
      &event, v1::Event::descriptor()->FindFieldByNumber(event.payload_case()));
  if (const Field* source = payload.GetDescriptor()->FindFieldByName("source");
      source != nullptr && !event.has_settings())
    payload.GetReflection()->SetString(&payload, source, valid_utf8(name));
}

bool print_run(const std::string& path, bool among_others, Output& output) {
  RunReader run(path);
  if (!run.was_closed()) log_line(fmt::format("{}: {}", path, kUnfinished));
  if (const std::string title = run.labels().title(); among_others || !title.empty())
    output.write_heading(title.empty() ? path : fmt::format("{}: {}", path, title));
  bool any = false;
  try {
    for (v1::Event event; !stop_requested() && run.next(event);) {
      if (among_others) name_source(path, event);
      any |= output.prints(topic_of(event));
      output.write(event);
    }
  } catch (const UserError&) {
    output.flush();
    throw;
  }
  output.end_run();
  if (!any) log_line(fmt::format("{}: it holds no such events", path));
  return any;
}

ExitStatus export_runs(ExportArguments& settings, const Words& paths) {
  Output output(settings.output, "sample");
  if (settings.video) {
    if (paths.size() > 1) throw UserError("--video takes one run file");
    if (!RunReader(paths.front()).was_closed())
      log_line(fmt::format("{}: {}", paths.front(), kUnfinished));
    return export_video({Input::Kind::kRunFile, paths.front()}, *settings.video);
  }
  Report* report = settings.report.open();
  bool any = false;
  for (const std::string& path : paths) any |= print_run(path, paths.size() > 1, output);
  if (report != nullptr || settings.workbook.is_wanted()) {
    const Study study = compare_runs({paths.begin(), paths.end()});
    if (report != nullptr) fill_report(study, *report);
    settings.report.write();
    settings.workbook.write(study);
  }
  return any ? kMeasured : kNothingMeasured;
}

}  // namespace

Command export_command() {
  const auto settings = std::make_shared<ExportArguments>();
  Options options = output_options(settings->output);
  options.push_back({"video",
                     "FILE",
                     "Instead, write the recorded frames as a lossless .mkv",
                     file_into(settings->video),
                     {},
                     {"report", "workbook"}});
  options.push_back(settings->report.option());
  options.push_back(settings->workbook.option());
  return {"export",
          "Print run files as a table, or as CSV or JSON Lines at full precision",
          {"RUN_FILE", "From --record", 1, -1},
          options,
          [settings](const Words& words) { return export_runs(*settings, words); }};
}

}  // namespace tensio
