#pragma once

#include "core/document/text/document.h"

namespace waveport::domain {

/// A map whose keys are all among `allowed`, in either case.
class Fields {
 public:
  Fields(const Node& map, std::string_view what, const std::vector<std::string>& allowed);

  /// Null if the key is absent.
  [[nodiscard]] const Node* find(std::string_view key) const;
  [[nodiscard]] const Node& operator[](std::string_view key) const;
  /// The items under `key`; none if it is absent.
  [[nodiscard]] const std::vector<Node>& list(std::string_view key) const;

 private:
  const Node& map_;
  std::string what_;
};

}  // namespace waveport::domain
