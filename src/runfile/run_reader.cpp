#include "runfile/run_reader.h"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include "common/errors.h"
#include "common/text.h"
#include "runfile/run_frames.h"

namespace tensio {
namespace {

void set_scalar(const Statement& row, int column, const Field& field,
                google::protobuf::Message& message) {
  const google::protobuf::Reflection& in = *message.GetReflection();
  if (field.cpp_type() == Field::CPPTYPE_STRING) {
    in.SetString(&message, &field, valid_utf8(row.bytes(column)));
  } else if (field.cpp_type() == Field::CPPTYPE_DOUBLE) {
    if (const std::optional<double> value = row.real(column))
      in.SetDouble(&message, &field, *value);
  } else if (field.cpp_type() == Field::CPPTYPE_BOOL) {
    in.SetBool(&message, &field, row.integer(column) != 0);
  } else if (field.cpp_type() == Field::CPPTYPE_UINT32) {
    in.SetUInt32(&message, &field, static_cast<std::uint32_t>(row.integer(column)));
  } else {
    in.SetUInt64(&message, &field, static_cast<std::uint64_t>(row.integer(column)));
  }
}

std::filesystem::path checked(const std::filesystem::path& path) {
  if (!std::filesystem::exists(path)) throw UserError("no such file").in_file(path.string());
  if (!is_run_file(path)) {
    throw UserError("not a run file; 'tensio serve --record' makes them").in_file(path.string());
  }
  return path;
}

}  // namespace

RunReader::Table::Table(const Database& database, const Field& topic_field,
                        const std::string& condition)
    : topic(&topic_field),
      rows(database, fmt::format(R"(SELECT * FROM "{}" WHERE {})", topic->name(), condition)),
      fields(rows.columns()),
      has_row(rows.step()) {
  for (int column = kFirstFieldColumn; column < rows.columns(); ++column)
    fields[column] = topic->message_type()->FindFieldByName(rows.column_name(column));
}

void RunReader::Table::read(v1::Event& event) {
  event.Clear();
  event.set_run_id(valid_utf8(rows.bytes(kRunIdColumn)));
  event.set_sequence(static_cast<std::uint64_t>(rows.integer(kSequenceColumn)));
  google::protobuf::Message& message = *v1::Event::GetReflection()->MutableMessage(&event, topic);
  std::string lists;
  for (int column = kFirstFieldColumn; column < std::ssize(fields); ++column) {
    const Field* field = fields[column];
    if (field == nullptr || rows.is_null(column)) continue;
    if (is_kept_as_json(*field)) {
      lists +=
          fmt::format(R"({}"{}":{})", lists.empty() ? "" : ",", field->name(), rows.bytes(column));
    } else {
      set_scalar(rows, column, *field, message);
    }
  }
  if (lists.empty()) return;
  if (lists != last_lists) {
    const std::string json = fmt::format(R"({{"{}":{{{}}}}})", topic->name(), lists);
    if (!google::protobuf::util::JsonStringToMessage(json, &parsed_lists).ok())
      throw UserError("row {} of '{}' is damaged", rows.integer(kIdColumn), topic->name());
    last_lists = lists;
  }
  event.MergeFrom(parsed_lists);
}

RunReader::RunReader(const std::filesystem::path& path)
    : database_(checked(path), Database::Access::kRead) {
  // Within one transaction, all tables are read as they were at one moment.
  database_.execute("BEGIN");
  check_run_format(database_);
  start_at(0);
}

bool RunReader::has_table(std::string_view name) const {
  Statement query(database_, "SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?");
  query.bind_text(0, name);
  return query.step();
}

void RunReader::start_at(std::int64_t id) {
  tables_.clear();
  for (const Field* topic : recorded_topics()) {
    if (has_table(topic->name()))
      tables_.emplace_back(database_, *topic, fmt::format("id >= {} ORDER BY id", id));
  }
}

double RunReader::skim(std::uint64_t most) {
  const auto share_of = [&](std::string_view table) {
    Statement count(database_, fmt::format("SELECT count(*) FROM {}", table));
    count.step();
    return std::min(static_cast<double>(most) /
                        static_cast<double>(std::max<std::int64_t>(count.integer(0), 1)),
                    1.0);
  };
  const double share = share_of("sample");
  // Multiples of the golden ratio are spread evenly, and never repeat.
  const auto picked = [](double part) {
    constexpr double kTurn = 4294967296;
    return fmt::format("id * 2654435761 % {:.0f} < {:.0f}", kTurn, part * kTurn);
  };
  tables_.clear();
  for (const Field* topic : recorded_topics()) {
    const int number = topic->number();
    if (!has_table(topic->name()) || number == v1::Event::kDose || number == v1::Event::kThermostat)
      continue;
    const bool has_estimates = topic->message_type()->FindFieldByName("provisional") != nullptr;
    tables_.emplace_back(database_, *topic,
                         (number == v1::Event::kSample   ? picked(share)
                          : number == v1::Event::kSensor ? picked(share_of(topic->name()))
                          : has_estimates                ? "provisional IS NOT 1"
                                                         : "TRUE") +
                             " ORDER BY id");
  }
  return share;
}

std::optional<v1::Event> RunReader::first_of(v1::Event::PayloadCase topic) const {
  Table table(database_, *v1::Event::descriptor()->FindFieldByNumber(topic), "TRUE ORDER BY id");
  if (!table.has_row) return std::nullopt;
  v1::Event event;
  table.read(event);
  return event;
}

std::optional<v1::Settings> RunReader::first_settings() const {
  const std::optional<v1::Event> event = first_of(v1::Event::kSettings);
  return event ? std::optional(event->settings()) : std::nullopt;
}

std::optional<v1::End> RunReader::end() const {
  const std::optional<v1::Event> event = first_of(v1::Event::kEnd);
  return event ? std::optional(event->end()) : std::nullopt;
}

bool RunReader::next(v1::Event& event) {
  Table* first = nullptr;
  for (Table& table : tables_) {
    if (table.has_row &&
        (first == nullptr || table.rows.integer(kIdColumn) < first->rows.integer(kIdColumn))) {
      first = &table;
    }
  }
  if (first == nullptr) return false;
  try {
    first->read(event);
  } catch (const UserError& error) {
    throw error.in_file(database_.name());
  }
  first->has_row = first->rows.step();
  return true;
}

std::optional<v1::Event> RunReader::seek(const SeekTarget& target) {
  Statement query(database_,
                  "SELECT coalesce((SELECT min(id) FROM sample WHERE frame >= ?1 AND"
                  " coalesce(time_s >= ?2, TRUE)), (SELECT max(id) FROM sample))");
  query.bind_integer(
      0, static_cast<std::int64_t>(std::min<std::uint64_t>(target.frame.value_or(0), INT64_MAX)));
  query.bind_real(1, target.time_s);
  query.step();
  start_at(query.integer(0));
  Table settings(database_, *v1::Event::descriptor()->FindFieldByNumber(v1::Event::kSettings),
                 fmt::format("id < {} ORDER BY id DESC", query.integer(0)));
  if (!settings.has_row) return std::nullopt;
  v1::Event event;
  settings.read(event);
  return event;
}

bool RunReader::was_closed() const {
  return Statement(database_, "SELECT 1 FROM about WHERE name = 'closed'").step();
}

std::uint64_t RunReader::frame_count() const {
  Statement query(database_, "SELECT max(id) FROM frames");
  return query.step() ? static_cast<std::uint64_t>(query.integer(0)) : 0;
}

std::optional<double> RunReader::sample_time_s(const std::string& order) const {
  Statement query(database_, "SELECT time_s FROM sample ORDER BY id " + order);
  return query.step() ? query.real(0) : std::nullopt;
}

}  // namespace tensio
