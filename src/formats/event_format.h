// Events as text. JSON Lines and CSV follow the messages' own definition, at full precision.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>

#include "events/events.h"

namespace tensio {

enum class Format { kTable, kCsv, kJsonLines, kSummary };
inline constexpr std::array<std::string_view, 4> kFormatNames = {"table", "csv", "jsonl",
                                                                 "summary"};

class EventFormatter {
 public:
  virtual ~EventFormatter() = default;

  // Appends whole lines, with any heading that they need first.
  virtual void append(const v1::Event& event, std::string& text) = 0;

  virtual void end_run(std::string& /*text*/) {}
};

// The Event with its proto field names, and 64-bit integers as numbers.
std::unique_ptr<EventFormatter> json_lines_formatter();

// One table, for the topic of the first event: the caller passes no other. Text that a spreadsheet
// would take for a formula gets an apostrophe in front.
std::unique_ptr<EventFormatter> csv_formatter();

void append_json(const google::protobuf::Message& message, std::string& text);

void append_json_string(std::string_view value, std::string& text);

// Appends the value of one field.
void append_json(const google::protobuf::Message& message,
                 const google::protobuf::FieldDescriptor& field, std::string& text);

}  // namespace tensio
