#include "runfile/run_format.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "common/version.h"

namespace tensio {
namespace {

constexpr int kRunFileVersion = 1;
constexpr int kApplicationId = 0x74656e73;  // "tens"

constexpr const char* kFixedTables = R"(
CREATE TABLE about (name TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID;
CREATE TABLE frames (id INTEGER PRIMARY KEY, frame INTEGER, time_s REAL, arrival_unix_s REAL,
  frames_lost INTEGER, new_scene INTEGER, fault TEXT, settings BLOB, width_px INTEGER,
  height_px INTEGER, bytes_per_level INTEGER, white_level INTEGER, pixel_aspect REAL,
  temperature_c REAL, pixels BLOB, declares_curve INTEGER, inter_frame INTEGER,
  temperature_steady INTEGER, surface_age_s REAL);
)";

std::string_view type_of(const Field& field) {
  if (is_kept_as_json(field) || field.cpp_type() == Field::CPPTYPE_STRING) return "TEXT";
  return field.cpp_type() == Field::CPPTYPE_DOUBLE ? "REAL" : "INTEGER";
}

std::string table_for(const Field& topic) {
  std::string sql = fmt::format(
      R"(CREATE TABLE "{}" (id INTEGER PRIMARY KEY, run_id TEXT, sequence INTEGER)", topic.name());
  for (int i = 0; i < topic.message_type()->field_count(); ++i) {
    const Field& field = *topic.message_type()->field(i);
    sql += fmt::format(R"(, "{}" {})", field.name(), type_of(field));
  }
  return sql + ")";
}

std::int64_t pragma(const Database& database, const std::string& name) {
  Statement query(database, "PRAGMA " + name);
  return query.step() ? query.integer(0) : 0;
}

}  // namespace

std::vector<const Field*> recorded_topics() {
  std::vector<const Field*> topics = topic_fields();
  std::erase_if(topics,
                [](const Field* topic) { return topic->number() == v1::Event::kHeartbeat; });
  return topics;
}

std::string empty_run_file(const RunLabels& labels) {
  Database database("a new run file", Database::Access::kInMemory);
  database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                               kApplicationId, kRunFileVersion, kFixedTables));
  for (const Field* topic : recorded_topics()) database.execute(table_for(*topic));
  Statement about(database, "INSERT INTO about VALUES ('program', ?)");
  about.bind_text(0, program_version());
  about.step();
  write_labels(database, labels);

  // These two bytes of SQLite's header say write-ahead mode. Changing to it later would go through
  // a journal, and a file that was killed then could not be opened for reading.
  constexpr std::size_t kModeOffset = 18;
  return database.image().replace(kModeOffset, 2, "\2\2");
}

void check_run_format(const Database& database) {
  if (pragma(database, "application_id") != kApplicationId)
    throw UserError("an SQLite file, but not a run file").in_file(database.name());
  if (const std::int64_t version = pragma(database, "user_version"); version > kRunFileVersion) {
    throw UserError("a run file of version {}; this tensio reads up to {}", version,
                    kRunFileVersion)
        .in_file(database.name());
  }
}

}  // namespace tensio
