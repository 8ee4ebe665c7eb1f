// libFuzzer's entry point for each reader of outside input; the linker picks one for each program.
// A reader may refuse any bytes with a UserError. Anything else that goes wrong is a finding.
#include <unistd.h>

#include <fstream>

#include <fmt/format.h>

#include "bus/request_parser.h"
#include "common/errors.h"
#include "formats/event_format.h"
#include "present/terminal/table_format.h"
#include "runfile/run_frames.h"
#include "runfile/run_reader.h"
#include "settings/programme_file.h"
#include "tables/table_reader.h"
#include "tables/temperature_table.h"

namespace tensio {
namespace {

template <typename Read>
int read_or_refuse(const Read& read) {
  try {
    read();
  } catch (const UserError&) {  // NOLINT(bugprone-empty-catch): a refusal is a right answer
  }
  return 0;
}

// With none of the side files that SQLite may have left for the last input.
std::string as_file(const char* bytes, std::size_t size) {
  std::string path =
      std::filesystem::temp_directory_path() / fmt::format("tensio-fuzz-{}", getpid());
  for (const char* ending : {"-wal", "-shm"}) std::filesystem::remove(path + ending);
  std::ofstream(path, std::ios::binary).write(bytes, static_cast<std::streamsize>(size));
  return path;
}

}  // namespace

extern "C" int fuzz_table(const char* bytes, std::size_t size) {
  read_or_refuse([&] { const TemperatureTable table(std::string(bytes, size), "fuzz"); });
  return read_or_refuse(
      [&] { read_table(as_file(bytes, size), {}, [](const Reading&, const TableRowFacts&) {}); });
}

extern "C" int fuzz_run_file(const char* bytes, std::size_t size) {
  const std::string path = as_file(bytes, size);
  read_or_refuse([&] {
    RunReader run(path);
    const auto table = table_formatter(true);
    std::string text;
    for (v1::Event event; run.next(event); text.clear()) {
      table->append(event, text);
      append_json(event, text);
    }
    run.seek({.frame = 1});
  });
  return read_or_refuse([&] {
    const auto frames =
        open_run_frames({Input::Kind::kRunFile, path}, {.on_notice = [](const Diagnostic&) {}});
    while (frames->next()) {
    }
  });
}

extern "C" int fuzz_request(const char* bytes, std::size_t size) {
  return read_or_refuse([&] { command_of(parse_request({bytes, size})); });
}

extern "C" int fuzz_programme(const char* bytes, std::size_t size) {
  return read_or_refuse([&] { parse_programme({bytes, size}, "fuzz"); });
}

}  // namespace tensio
