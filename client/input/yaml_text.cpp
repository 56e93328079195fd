#include "client/input/yaml_text.h"

#include <yaml-cpp/eventhandler.h>

#include <algorithm>
#include <sstream>

namespace waveport::client {
namespace {

/// Notes where a document starts, and whether it has a value.
struct Glance final : YAML::EventHandler {
  YAML::Mark start;
  bool empty = true;

  void OnDocumentStart(const YAML::Mark& mark) override { start = mark; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& /*value*/) override {
    empty = false;
  }
  void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                       YAML::EmitterStyle::value /*style*/) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {}
  void OnMapEnd() override {}
};

}  // namespace

YAML::Node load_yaml(std::string text) {
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  if (text.starts_with('{')) std::ranges::replace(text, '\t', ' ');
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  // One empty document may follow: a closing "---". A stray comma gives empty ones for ever.
  for (int index = 0;; ++index) {
    Glance document;
    if (!parser.HandleNextDocument(document)) return YAML::Load(text);
    if (index > (document.empty ? 1 : 0)) {
      throw YAML::ParserException(document.start, "text after the end of the document; a file holds one");
    }
  }
}

}  // namespace waveport::client
