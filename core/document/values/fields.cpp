#include "core/document/values/fields.h"

#include <fmt/format.h>
#include <algorithm>

#include "core/common/text.h"

namespace waveport::domain {

Fields::Fields(const Node& map, std::string_view what, const std::vector<std::string>& allowed)
    : map_(map), what_(what) {
  if (map.kind != Node::Kind::kMap) map.fail(fmt::format("expected the keys of {}{}", what, suggestion("", allowed)));
  for (std::size_t i = 0; i < map.keys.size(); ++i) {
    const Node& key = map.keys[i];
    const std::string name = lower_case(key.text);
    if (std::ranges::find(allowed, name) == allowed.end()) {
      key.fail(fmt::format("unknown key {} in {}{}", in_quotes(key.text), what, suggestion(name, allowed)));
    }
    if (find(name) != &map.items[i]) key.fail(fmt::format("the key {} is repeated", in_quotes(key.text)));
  }
}

const Node* Fields::find(std::string_view key) const {
  for (std::size_t i = 0; i < map_.keys.size(); ++i) {
    if (lower_case(map_.keys[i].text) == key) return &map_.items[i];
  }
  return nullptr;
}

const Node& Fields::operator[](std::string_view key) const {
  const Node* value = find(key);
  if (value == nullptr) map_.fail(fmt::format("{} needs the key '{}'", what_, key));
  return *value;
}

const std::vector<Node>& Fields::list(std::string_view key) const {
  static const std::vector<Node> none;
  const Node* value = find(key);
  return value == nullptr ? none : value->as_list(fmt::format("a list under '{}', each item after a dash", key));
}

}  // namespace waveport::domain
