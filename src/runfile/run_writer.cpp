#include "runfile/run_writer.h"

#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/compression.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/text_file.h"
#include "formats/event_format.h"
#include "host/mounts.h"

namespace tensio {
namespace {

std::filesystem::path created(const std::filesystem::path& path, const RunLabels& labels) {
  write_new_file(path, empty_run_file(labels));
  // The log of a deleted file of this name would be taken for a part of the new one.
  for (const char* ending : {"-wal", "-shm"}) std::remove((path.native() + ending).c_str());
  return path;
}

std::string insertion(std::string_view table, int columns) {
  return fmt::format(R"(INSERT INTO "{}" VALUES ({}))", table,
                     fmt::join(std::string(columns, '?'), ","));
}

void bind_field(const google::protobuf::Message& message, const Field& field, int column,
                Statement& insert) {
  if (count_of(message, field) == 0 && (field.is_repeated() || field.has_presence())) return;
  const google::protobuf::Reflection& in = *message.GetReflection();
  std::string text;
  if (is_kept_as_json(field)) {
    append_json(message, field, text);
    insert.bind_text(column, text);
  } else if (field.cpp_type() == Field::CPPTYPE_STRING) {
    insert.bind_text(column, string_of(message, field, 0, text));
  } else if (field.cpp_type() == Field::CPPTYPE_DOUBLE) {
    insert.bind_real(column, in.GetDouble(message, &field));
  } else if (field.cpp_type() == Field::CPPTYPE_BOOL) {
    insert.bind_integer(column, in.GetBool(message, &field) ? 1 : 0);
  } else if (field.cpp_type() == Field::CPPTYPE_UINT32) {
    insert.bind_integer(column, in.GetUInt32(message, &field));
  } else {
    insert.bind_integer(column, static_cast<std::int64_t>(in.GetUInt64(message, &field)));
  }
}

}  // namespace

StoredFrame::StoredFrame(const Frame& original, std::string settings_bytes)
    : frame(original), fault(original.fault), settings(std::move(settings_bytes)) {
  const ImageView& image = original.image;
  const std::ptrdiff_t row_bytes = std::ptrdiff_t{image.bounds.width()} * image.bytes_per_level;
  pixels.resize(static_cast<std::size_t>(row_bytes) * image.bounds.height());
  image.copy_to(reinterpret_cast<std::uint8_t*>(pixels.data()), row_bytes);
  frame.image.origin = nullptr;
  frame.source = frame.fault = frame.settings = {};
}

void StoredFrame::compress() {
  if (!pixels.empty()) pixels = compressed(pixels);
}

RunWriter::RunWriter(const std::filesystem::path& path, const RunLabels& labels)
    : being_written_(created(path, labels)),
      database_(path, Database::Access::kWrite),
      insert_frame_(database_, insertion("frames", kFrameColumns)) {
  if (is_on_a_shared_mount(path)) {
    log_line(
        fmt::format("{} is on a shared or network folder, so other programs can read it only once "
                    "its recording has ended",
                    path.string()));
  }
  database_.execute("PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 1");
  database_.execute("PRAGMA journal_size_limit = 100000000");
  for (const Field* topic : recorded_topics()) {
    inserts_.try_emplace(
        topic->number(), database_,
        insertion(topic->name(), kFirstFieldColumn + topic->message_type()->field_count()));
  }
}

void RunWriter::commit(std::span<const v1::Event> events, std::span<const StoredFrame> frames) {
  if (events.empty() && frames.empty()) return;
  std::int64_t id = last_id_;
  std::string_view settings = last_settings_;
  try {
    database_.execute("BEGIN IMMEDIATE");
    for (const v1::Event& event : events) insert(event, ++id);
    for (const StoredFrame& frame : frames)
      insert(frame, std::exchange(settings, frame.settings) != frame.settings);
    database_.execute("COMMIT");
  } catch (const UserError&) {
    database_.try_to_execute("ROLLBACK");
    // The log may be what holds the space that is lacking.
    database_.try_to_execute("PRAGMA wal_checkpoint(TRUNCATE)");
    throw;
  }
  last_id_ = id;
  last_settings_ = std::string(settings);
}

void RunWriter::insert(const v1::Event& event, std::int64_t id) {
  const auto found = inserts_.find(event.payload_case());
  if (found == inserts_.end()) return;
  Statement& row = found->second;
  row.bind_integer(kIdColumn, id);
  row.bind_text(kRunIdColumn, event.run_id());
  row.bind_integer(kSequenceColumn, static_cast<std::int64_t>(event.sequence()));
  const google::protobuf::Message& message = *payload_of(event);
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i)
    bind_field(message, *message.GetDescriptor()->field(i), kFirstFieldColumn + i, row);
  row.step();
}

void RunWriter::insert(const StoredFrame& stored, bool with_settings) {
  const Frame& frame = stored.frame;
  Statement& row = insert_frame_;
  row.bind_integer(kFrameColumn, static_cast<std::int64_t>(frame.index));
  row.bind_real(kTimeColumn, frame.time_s);
  row.bind_real(kArrivalColumn, frame.arrival_unix_s);
  row.bind_integer(kLostColumn, static_cast<std::int64_t>(frame.lost_before));
  row.bind_integer(kNewSceneColumn, frame.new_scene ? 1 : 0);
  row.bind_text(kFaultColumn, stored.fault);
  if (with_settings) row.bind_blob(kSettingsColumn, stored.settings);
  row.bind_integer(kWidthColumn, frame.image.bounds.width());
  row.bind_integer(kHeightColumn, frame.image.bounds.height());
  row.bind_integer(kDepthColumn, frame.image.bytes_per_level);
  row.bind_integer(kWhiteColumn, frame.image.white_level);
  row.bind_real(kAspectColumn, frame.image.pixel_aspect);
  row.bind_real(kTemperatureColumn, frame.temperature_c);
  row.bind_blob(kPixelsColumn, stored.pixels);
  row.bind_integer(kDeclaresCurveColumn, frame.image.declares_curve ? 1 : 0);
  row.bind_integer(kInterFrameColumn, frame.image.inter_frame ? 1 : 0);
  if (frame.temperature_is_steady)
    row.bind_integer(kSteadyColumn, *frame.temperature_is_steady ? 1 : 0);
  row.bind_real(kSurfaceAgeColumn, frame.surface_age_s);
  row.step();
}

void RunWriter::close() {
  database_.execute("INSERT INTO about VALUES ('closed', datetime('now') || ' UTC')");
  // Without a journal this is the change of one page's header, which a kill cannot tear. It fails,
  // and need not succeed, while another program is reading the file.
  database_.try_to_execute("PRAGMA journal_mode = MEMORY");
}

}  // namespace tensio
