#include "events/events.h"

#include <mutex>
#include <vector>

#include <google/protobuf/stubs/common.h>
#include <google/protobuf/util/json_util.h>
#if GOOGLE_PROTOBUF_VERSION >= 4022000
#include <absl/log/globals.h>
#endif

#include "common/text.h"

namespace tensio {
namespace {

const google::protobuf::FieldDescriptor* payload_field(const v1::Event& event) {
  return v1::Event::descriptor()->FindFieldByNumber(event.payload_case());
}

// Protobuf would log a line for each message with bad text, which any client could send.
void silence_protobuf() {
  static std::once_flag once;
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  std::call_once(once, absl::SetMinLogLevel, absl::LogSeverityAtLeast::kFatal);
#else
  std::call_once(once, google::protobuf::SetLogHandler, nullptr);
#endif
}

}  // namespace

std::string_view topic_of(const v1::Event& event) {
  const auto* field = payload_field(event);
  return field != nullptr ? std::string_view(field->name()) : "";
}

const google::protobuf::Message* payload_of(const v1::Event& event) {
  const auto* field = payload_field(event);
  return field != nullptr ? &v1::Event::GetReflection()->GetMessage(event, field) : nullptr;
}

bool parse_quietly(std::string_view bytes, google::protobuf::Message& message) {
  silence_protobuf();
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

bool parse_json_quietly(const std::string& json, google::protobuf::Message& message) {
  silence_protobuf();
  return google::protobuf::util::JsonStringToMessage(json, &message).ok();
}

std::vector<const google::protobuf::FieldDescriptor*> topic_fields() {
  const auto* payloads = v1::Event::descriptor()->FindOneofByName("payload");
  std::vector<const google::protobuf::FieldDescriptor*> fields(payloads->field_count());
  for (int i = 0; i < payloads->field_count(); ++i) fields[i] = payloads->field(i);
  return fields;
}

void check_topic(std::string_view topic) {
  std::vector<std::string_view> topics;
  for (const auto* field : topic_fields()) topics.emplace_back(field->name());
  parse_choice(topic, topics);
}

}  // namespace tensio
