#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/common/limits.h"

namespace waveport::domain {

/// A YAML value that knows its line. Scalars stay text: expressions decide what is a number.
struct Node {
  enum class Kind { kEmpty, kText, kList, kMap };

  Kind kind = Kind::kEmpty;
  int line = 1;
  std::string text;
  std::vector<Node> items;  ///< A list's items, or a map's values.
  std::vector<Node> keys;   ///< A map's keys, one for each item.

  /// Throws InvalidInput that names this line.
  [[noreturn]] void fail(std::string_view cause) const;

  /// The text, or an error that says `what` was expected.
  [[nodiscard]] const std::string& as_text(std::string_view what) const;

  /// The items. An empty value is an empty list.
  [[nodiscard]] const std::vector<Node>& as_list(std::string_view what) const;

  /// The value of a key of a map, in any case; null if it has none.
  [[nodiscard]] const Node* find(std::string_view key) const;
  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
};

[[noreturn]] void fail_at_line(int line, std::string_view cause);

/// Reads one YAML or JSON document in any Unicode encoding. Refuses what yaml-cpp would pass over in silence.
[[nodiscard]] Node parse_document(std::string_view bytes);

/// The same for a file that is not a domain, with its own limit on `values`. The caller limits its bytes.
[[nodiscard]] Node parse_document(std::string_view bytes, const limits::Limit& values);

}  // namespace waveport::domain
