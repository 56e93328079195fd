#include "server/rpc/tokens.h"

#include <fmt/format.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <sstream>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/text/encoding.h"

namespace waveport::server {

Tokens::Tokens(std::string_view text) {
  std::istringstream lines(domain::normalised_text(text));
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const auto refuse = [&](std::string_view cause) {
      throw InvalidInput(fmt::format("line {} of the tokens file: {}", number, cause));
    };
    std::istringstream words(line);
    std::string user;
    std::string token;
    std::string rest;
    words >> user >> token >> rest;
    if (user.empty() || user[0] == '#') continue;
    if (token.empty() || (!rest.empty() && rest[0] != '#') || !is_utf8(user))
      refuse("expected a user's name and a token");
    if (token.size() < 16 || std::ranges::any_of(token, [](char c) { return c < '!' || c > '~'; })) {
      refuse("a token must be at least 16 ASCII characters; `openssl rand -hex 24` makes one");
    }
    if (std::ranges::contains(entries_, digest(token), &Entry::digest)) refuse("this token is given twice");
    entries_.push_back({user, digest(token)});
  }
  if (entries_.empty()) throw InvalidInput("the tokens file has no tokens");
}

std::string Tokens::user_of(std::string_view header) const {
  if (entries_.empty()) return "";
  constexpr std::string_view kScheme = "bearer ";
  if (lower_case(header.substr(0, kScheme.size())) != kScheme) throw Unauthenticated("this server needs a token");
  // Digests have one length, and all are compared in full, so the time tells nothing about any token.
  const std::string offered = digest(header.substr(kScheme.size()));
  const Entry* match = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), offered.data(), offered.size()) == 0) match = &entry;
  }
  if (match == nullptr) throw Unauthenticated("the token is not one that this server knows");
  return match->user;
}

}  // namespace waveport::server
