// Protobuf's own JSON printer quotes 64-bit integers, and takes longer than measuring a frame.
#include <map>

#include <fmt/format.h>

#include "formats/event_format.h"
#include "formats/field_text.h"

namespace tensio {
namespace {

// Appends a map of text to text, in the order of its keys.
void append_map(const google::protobuf::Message& message, const Field& field, std::string& text) {
  std::map<std::string, std::string> entries;
  for (int index = 0; index < count_of(message, field); ++index) {
    const auto& entry = message.GetReflection()->GetRepeatedMessage(message, &field, index);
    entries[entry.GetReflection()->GetString(entry, field.message_type()->map_key())] =
        entry.GetReflection()->GetString(entry, field.message_type()->map_value());
  }
  text += '{';
  for (const auto& [key, value] : entries) {
    if (text.back() != '{') text += ',';
    append_json_string(key, text);
    text += ':';
    append_json_string(value, text);
  }
  text += '}';
}

class JsonLines : public EventFormatter {
 public:
  void append(const v1::Event& event, std::string& text) override {
    append_json(event, text);
    text += '\n';
  }
};

}  // namespace

void append_json_string(std::string_view value, std::string& text) {
  text += '"';
  for (const char letter : value) {
    if (letter == '"' || letter == '\\') text += '\\';
    if (static_cast<unsigned char>(letter) < ' ') {
      text += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      text += letter;
    }
  }
  text += '"';
}

void append_json(const google::protobuf::Message& message, const Field& field, std::string& text) {
  if (field.is_map()) return append_map(message, field, text);
  const google::protobuf::Reflection& in = *message.GetReflection();
  std::string scratch;
  if (field.is_repeated()) text += '[';
  for (int index = 0; index < (field.is_repeated() ? count_of(message, field) : 1); ++index) {
    if (index > 0) text += ',';
    if (field.cpp_type() == Field::CPPTYPE_MESSAGE) {
      append_json(field.is_repeated() ? in.GetRepeatedMessage(message, &field, index)
                                      : in.GetMessage(message, &field),
                  text);
    } else if (!append_scalar(message, field, index, text)) {
      append_json_string(string_of(message, field, index, scratch), text);
    }
  }
  if (field.is_repeated()) text += ']';
}

void append_json(const google::protobuf::Message& message, std::string& text) {
  const google::protobuf::Descriptor& descriptor = *message.GetDescriptor();
  text += '{';
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const Field& field = *descriptor.field(i);
    if (count_of(message, field) == 0) continue;
    if (text.back() != '{') text += ',';
    text.append(1, '"').append(field.name()).append("\":");
    append_json(message, field, text);
  }
  text += '}';
}

std::unique_ptr<EventFormatter> json_lines_formatter() { return std::make_unique<JsonLines>(); }

}  // namespace tensio
