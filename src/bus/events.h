// The events that stages exchange.
#pragma once

#include <functional>
#include <string_view>

#include "tensio/v1/events.pb.h"

namespace tensio {

// The event is only lent for the call.
using EventSink = std::function<void(const v1::Event&)>;

// The name of the event's payload field; empty if it has none that this version knows.
std::string_view topic_of(const v1::Event& event);

// The payload itself, or null.
const google::protobuf::Message* payload_of(const v1::Event& event);

// Throws UserError unless `topic` names a payload.
void check_topic(std::string_view topic);

}  // namespace tensio
