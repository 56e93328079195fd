#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace waveport::server {

/// Who may call. With no file, everyone may, as one user.
class Tokens {
 public:
  Tokens() = default;
  /// Each line is a user's name and a token; # starts a comment. Throws InvalidInput, which never quotes the file.
  explicit Tokens(std::string_view text);

  /// The user whose token is in an `authorization` header. Throws Unauthenticated.
  [[nodiscard]] std::string user_of(std::string_view header) const;

 private:
  struct Entry {
    std::string user, digest;
  };
  std::vector<Entry> entries_;
};

}  // namespace waveport::server
