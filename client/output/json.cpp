#include "client/output/json.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/output/numbers.h"

namespace waveport::client {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

/// `index` is −1 for a field that is not repeated.
void append_value(std::string& text, const Message& in, const FieldDescriptor* field, int index) {
  const google::protobuf::Reflection& read = *in.GetReflection();
  const bool one = index < 0;
  const auto number = [&](double value) { std::isfinite(value) ? append_exact(text, value) : void(text += "null"); };
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return number(one ? read.GetDouble(in, field) : read.GetRepeatedDouble(in, field, index));
    case FieldDescriptor::CPPTYPE_FLOAT:
      return number(one ? read.GetFloat(in, field) : read.GetRepeatedFloat(in, field, index));
    case FieldDescriptor::CPPTYPE_INT32:
      return number(one ? read.GetInt32(in, field) : read.GetRepeatedInt32(in, field, index));
    case FieldDescriptor::CPPTYPE_INT64:
      return number(static_cast<double>(one ? read.GetInt64(in, field) : read.GetRepeatedInt64(in, field, index)));
    case FieldDescriptor::CPPTYPE_BOOL:
      text += (one ? read.GetBool(in, field) : read.GetRepeatedBool(in, field, index)) ? "true" : "false";
      return;
    case FieldDescriptor::CPPTYPE_ENUM:
      return append_json(text, (one ? read.GetEnum(in, field) : read.GetRepeatedEnum(in, field, index))->name());
    case FieldDescriptor::CPPTYPE_STRING:
      return append_json(text, one ? read.GetString(in, field) : read.GetRepeatedString(in, field, index));
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return append_json(text, one ? read.GetMessage(in, field) : read.GetRepeatedMessage(in, field, index));
    default:
      throw std::logic_error(fmt::format("the API has no unsigned field, but {} is one", field->name()));
  }
}

void append_map(std::string& text, const Message& in, const FieldDescriptor* field) {
  std::vector<std::string> entries(in.GetReflection()->FieldSize(in, field));
  for (int i = 0; i < std::ssize(entries); ++i) {
    const Message& entry = in.GetReflection()->GetRepeatedMessage(in, field, i);
    append_value(entries[i], entry, field->message_type()->map_key(), -1);
    entries[i] += ':';
    append_value(entries[i], entry, field->message_type()->map_value(), -1);
  }
  std::ranges::sort(entries);
  text += '{';
  for (const std::string& entry : entries) text += (text.back() == '{' ? "" : ",") + entry;
  text += '}';
}

}  // namespace

void append_json(std::string& text, std::string_view word) {
  text += '"';
  for (const char letter : word) {
    if (letter == '"' || letter == '\\') text += '\\';
    static_cast<unsigned char>(letter) < ' ' ? text += fmt::format("\\u{:04x}", int{letter}) : text += letter;
  }
  text += '"';
}

void append_json(std::string& text, const Message& message) {
  text += '{';
  append_json_fields(text, message);
  text += '}';
}

void append_json_fields(std::string& text, const Message& message, std::string_view skipped) {
  const std::size_t start = text.size();
  for (int f = 0; f < message.GetDescriptor()->field_count(); ++f) {
    const FieldDescriptor* field = message.GetDescriptor()->field(f);
    if (field->name() == skipped || (field->has_presence() && !message.GetReflection()->HasField(message, field)))
      continue;
    if (text.size() > start) text += ',';
    append_json(text, field->name() == "lam" ? "lambda" : std::string_view(field->name()));
    text += ':';
    if (field->is_map()) {
      append_map(text, message, field);
    } else if (field->is_repeated()) {
      text += '[';
      for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
        if (i > 0) text += ',';
        append_value(text, message, field, i);
      }
      text += ']';
    } else {
      append_value(text, message, field, -1);
    }
  }
}

}  // namespace waveport::client
