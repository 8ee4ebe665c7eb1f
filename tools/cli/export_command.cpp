#include <memory>

#include <fmt/core.h>

#include "capture/video_writer.h"
#include "cli/command.h"
#include "cli/output.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "store/run_frames.h"
#include "store/run_reader.h"

namespace tensio {
namespace {

struct Settings {
  OutputSettings output;
  std::optional<std::filesystem::path> video;
};

// A video's time starts at 0 and only runs forward.
ExitStatus export_video(const Input& input, const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".mkv")
    throw UserError(fmt::format("{}: a lossless video's name has to end in .mkv", path.string()));
  refuse_to_overwrite(path);
  const auto source = open_frames(input, {});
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

ExitStatus export_run(const Settings& settings, const std::string& path) {
  Output output(settings.output, "sample");
  RunReader run(path);
  if (!run.was_closed())
    log_line(fmt::format("{}: it is still being recorded, or its recording broke off", path));
  if (settings.video) return export_video({Input::Kind::kRunFile, path}, *settings.video);
  bool any = false;
  try {
    for (v1::Event event; !stop_requested() && run.next(event);) {
      any |= output.prints(topic_of(event));
      output.write(event);
    }
  } catch (const UserError&) {
    output.flush();
    throw;
  }
  output.end_run();
  if (!any) log_line(fmt::format("{}: it holds no such events", path));
  return any ? kMeasured : kNothingMeasured;
}

}  // namespace

Command export_command() {
  const auto settings = std::make_shared<Settings>();
  Options options = output_options(settings->output);
  options.push_back({"video", "FILE", "Instead, write the recorded frames as a lossless .mkv",
                     text_into(settings->video)});
  return {"export",
          "Print a run file as a table, or as CSV or JSON Lines at full precision",
          {"RUN_FILE", "From --record", 1, 1},
          options,
          [settings](const Words& words) { return export_run(*settings, words.front()); }};
}

}  // namespace tensio
