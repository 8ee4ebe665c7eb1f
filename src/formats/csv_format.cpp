#include "formats/event_format.h"
#include "formats/field_text.h"

namespace tensio {
namespace {

void append_cell(std::string_view value, std::string& text) {
  if (value.empty()) return;
  text += '"';
  if (std::string_view("=+-@\t\r").find(value.front()) != std::string_view::npos) text += '\'';
  for (const char letter : value) {
    if (letter == '"') text += '"';
    text += letter;
  }
  text += '"';
}

// Curves and nested records do not fit in a cell; JSON Lines has them.
bool fits_in_a_cell(const Field& field) {
  return field.cpp_type() == Field::CPPTYPE_STRING ||
         (!field.is_repeated() && field.cpp_type() != Field::CPPTYPE_MESSAGE);
}

class Csv : public EventFormatter {
 public:
  void append(const v1::Event& event, std::string& text) override {
    const google::protobuf::Message& row = *payload_of(event);
    if (columns_.empty()) append_heading(*row.GetDescriptor(), event.sample(), text);
    for (const Field* field : columns_) {
      if (field->number() == v1::Sample::kPixelAspectFieldNumber)
        append_estimates(event.sample(), text);
      const int count = count_of(row, *field);
      if (field->cpp_type() == Field::CPPTYPE_STRING) {
        joined_.clear();
        for (int index = 0; index < count; ++index)
          joined_.append(index > 0 ? " | " : "").append(string_of(row, *field, index, scratch_));
        append_cell(joined_, text);
      } else if (count > 0 || !field->has_presence()) {
        append_scalar(row, *field, 0, text);
      }
      text += ',';
    }
    text.back() = '\n';
  }

 private:
  void append_heading(const google::protobuf::Descriptor& descriptor, const v1::Sample& first,
                      std::string& text) {
    estimates_ = first.estimates_size();
    for (int i = 0; i < descriptor.field_count(); ++i) {
      const Field& field = *descriptor.field(i);
      if (!fits_in_a_cell(field)) continue;
      // With all methods side by side, each gets a column for its tension. Released columns keep
      // their places, so these stand before the fields that are younger than they are.
      for (int k = 0; field.number() == v1::Sample::kPixelAspectFieldNumber && k < estimates_;
           ++k) {
        append_cell(first.estimates(k).method() + "_mn_per_m", text);
        text += ',';
      }
      columns_.push_back(&field);
      text.append(field.name()).append(",");
    }
    text.back() = '\n';
  }

  void append_estimates(const v1::Sample& sample, std::string& text) const {
    for (int i = 0; i < estimates_; ++i) {
      if (i < sample.estimates_size() && sample.estimates(i).has_tension_mn_per_m())
        append_number(sample.estimates(i).tension_mn_per_m(), text);
      text += ',';
    }
  }

  std::vector<const Field*> columns_;
  int estimates_ = 0;
  std::string joined_;
  std::string scratch_;
};

}  // namespace

std::unique_ptr<EventFormatter> csv_formatter() { return std::make_unique<Csv>(); }

}  // namespace tensio
