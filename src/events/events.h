// The events that stages exchange.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tensio/v1/events.pb.h"

namespace tensio {

// The event is only lent for the call.
using EventSink = std::function<void(const v1::Event&)>;

// An event's place in its publisher's stream. Sequence 0 is before the first.
struct Position {
  std::string run_id;
  std::uint64_t sequence = 0;
};

// Returns false for bytes that are not such a message, without Protobuf's complaint on standard
// error.
bool parse_quietly(std::string_view bytes, google::protobuf::Message& message);
bool parse_json_quietly(const std::string& json, google::protobuf::Message& message);

// The fields of the Event's payload, one for each topic.
std::vector<const google::protobuf::FieldDescriptor*> topic_fields();

// The name of the event's payload field; empty if it has none that this version knows.
std::string_view topic_of(const v1::Event& event);

// The payload itself, or null.
const google::protobuf::Message* payload_of(const v1::Event& event);

// Throws UserError unless `topic` names a payload.
void check_topic(std::string_view topic);

}  // namespace tensio
