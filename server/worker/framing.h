#pragma once

#include <google/protobuf/message_lite.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace waveport::worker {

inline constexpr std::size_t kHeaderBytes = 4;

inline std::string framed(const google::protobuf::MessageLite& message) {
  const std::size_t size = message.ByteSizeLong();
  std::string bytes;
  for (std::size_t i = 0; i < kHeaderBytes; ++i) bytes += static_cast<char>(size >> (8 * i));
  if (!message.AppendToString(&bytes)) throw std::length_error("a message is too large to be sent");
  return bytes;
}

/// The length of the message whose header starts `bytes`.
inline std::size_t framed_size(std::string_view bytes) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < kHeaderBytes; ++i) size |= std::size_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  return size;
}

}  // namespace waveport::worker
