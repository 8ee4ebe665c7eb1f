// What the JSON and CSV writers share: walking a message's fields and printing its numbers.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include <google/protobuf/message.h>

namespace tensio {

using Field = google::protobuf::FieldDescriptor;

// The shortest text that reads back as the same number.
template <typename Number>
void append_number(Number value, std::string& text) {
  std::array<char, 32> digits;
  text.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
}

// Element `index` of a repeated field, or the value of a single one. False if it is not a number
// or a boolean.
inline bool append_scalar(const google::protobuf::Message& message, const Field& field, int index,
                          std::string& text) {
  const google::protobuf::Reflection& in = *message.GetReflection();
  switch (field.cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      append_number(field.is_repeated() ? in.GetRepeatedDouble(message, &field, index)
                                        : in.GetDouble(message, &field),
                    text);
      return true;
    case Field::CPPTYPE_UINT32:
      append_number(in.GetUInt32(message, &field), text);
      return true;
    case Field::CPPTYPE_UINT64:
      append_number(in.GetUInt64(message, &field), text);
      return true;
    case Field::CPPTYPE_BOOL:
      text += in.GetBool(message, &field) ? "true" : "false";
      return true;
    default:
      return false;
  }
}

inline const std::string& string_of(const google::protobuf::Message& message, const Field& field,
                                    int index, std::string& scratch) {
  const google::protobuf::Reflection& in = *message.GetReflection();
  return field.is_repeated() ? in.GetRepeatedStringReference(message, &field, index, &scratch)
                             : in.GetStringReference(message, &field, &scratch);
}

// The number of values that the field holds: 0 or 1 unless it is repeated.
inline int count_of(const google::protobuf::Message& message, const Field& field) {
  const google::protobuf::Reflection& in = *message.GetReflection();
  return field.is_repeated() ? in.FieldSize(message, &field)
                             : static_cast<int>(in.HasField(message, &field));
}

}  // namespace tensio
