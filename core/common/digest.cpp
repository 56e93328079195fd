#include "core/common/digest.h"

#include <openssl/sha.h>

#include <array>

namespace waveport {

std::string digest(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> sum{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), sum.data());
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  for (const unsigned char byte : sum) text += {kDigits[byte >> 4], kDigits[byte & 15]};
  return text;
}

}  // namespace waveport
