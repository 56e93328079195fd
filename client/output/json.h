#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

namespace waveport::client {

void append_json(std::string& text, std::string_view word);

/// A message with its fields' own names (but `lambda` for `lam`), default values written out, absent messages left
/// out, and numbers in full precision.
void append_json(std::string& text, const google::protobuf::Message& message);

/// The same without the braces, and without the field `skipped`.
void append_json_fields(std::string& text, const google::protobuf::Message& message, std::string_view skipped = {});

}  // namespace waveport::client
