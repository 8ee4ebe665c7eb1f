#include <memory>
#include <set>

#include <fmt/core.h>

#include "capture/inputs.h"
#include "capture/video/video_writer.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/report_file.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "runfile/run_reader.h"
#include "tracker/tracker_stage.h"

namespace tensio {
namespace {

struct ExportArguments {
  OutputSettings output;
  ReportFile report;
  std::optional<std::filesystem::path> video;
};

// A video's time starts at 0 and only runs forward.
ExitStatus export_video(const Input& input, const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".mkv")
    throw UserError(fmt::format("{}: a lossless video's name has to end in .mkv", path.string()));
  refuse_to_overwrite(path);
  const auto source = open_source(input, {});
  std::optional<VideoWriter> writer;
  ImageView first;
  double start_s = 0;
  double last_s = 0;
  std::string fault;
  while (const std::optional<Frame> frame = source->next()) {
    if (!frame->fault.empty()) continue;
    if (!frame->time_s) throw UserError(fmt::format("{}: its frames have no times", input.name));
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

void add_pictures(const Input& input, const RunReader& run, RunDigest& digest) {
  digest.pictures_note = run.frame_count() > 0
                             ? "These frames were measured again for this report, each by itself."
                             : "The run was recorded without frames.";
  const std::uint64_t count = run.frame_count();
  for (const std::uint64_t place : std::set{std::min<std::uint64_t>(1, count), count}) {
    if (place == 0) continue;
    const auto source = open_source(input, {.resume_at = Bookmark{.place = place}});
    std::optional<Frame> frame = source->next();
    if (!frame || !frame->fault.empty()) continue;
    TrackerStage stage({}, input, real_clock(), [](const v1::Event&) {});
    const Measurement result = stage.measure(*frame);
    digest.pictures.push_back(std::make_shared<Snapshot>(*frame, stage.last_fit(), result));
  }
}

ExitStatus export_run(ExportArguments& settings, const std::string& path) {
  Output output(settings.output, "sample");
  RunReader run(path);
  const Input input{Input::Kind::kRunFile, path};
  constexpr const char* kUnfinished = "it is still being recorded, or its recording broke off";
  if (!run.was_closed()) log_line(fmt::format("{}: {}", path, kUnfinished));
  if (settings.video) return export_video(input, *settings.video);
  Report* report = settings.report.open();
  RunDigest* digest = nullptr;
  std::string run_id;
  bool any = false;
  try {
    for (v1::Event event; !stop_requested() && run.next(event);) {
      if (report != nullptr && (digest == nullptr || !event.run_id().starts_with(run_id))) {
        digest = &report->begin_run(input.public_name());
        run_id = event.run_id();
      }
      if (digest != nullptr) digest->add(event);
      any |= output.prints(topic_of(event));
      output.write(event);
    }
  } catch (const UserError&) {
    output.flush();
    throw;
  }
  output.end_run();
  if (digest != nullptr) {
    if (!run.was_closed()) digest->moments.push_back({std::nullopt, "file", kUnfinished});
    add_pictures(input, run, *digest);
    report->add_input_file(path);
  }
  settings.report.write();
  if (!any) log_line(fmt::format("{}: it holds no such events", path));
  return any ? kMeasured : kNothingMeasured;
}

}  // namespace

Command export_command() {
  const auto settings = std::make_shared<ExportArguments>();
  Options options = output_options(settings->output);
  options.push_back({"video",
                     "FILE",
                     "Instead, write the recorded frames as a lossless .mkv",
                     text_into(settings->video),
                     {"report"}});
  options.push_back(settings->report.option());
  return {"export",
          "Print a run file as a table, or as CSV or JSON Lines at full precision",
          {"RUN_FILE", "From --record", 1, 1},
          options,
          [settings](const Words& words) { return export_run(*settings, words.front()); }};
}

}  // namespace tensio
