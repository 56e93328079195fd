#include "core/document/text/document.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/document/text/encoding.h"

namespace waveport::domain {
namespace {

/// Appended as a comment. A scalar that holds it was opened by a quote that never closed.
constexpr std::string_view kEndMark = "waveport-end-of-document";

constexpr std::string_view kCommaAdvice =
    "a comma separates items: write decimals with a point (0.5), and put quotes around an expression that has a comma";
/// A long text counts as one more value for each so many bytes, since aliases can repeat it.
constexpr double kBytesPerValue = 100;

/// Builds Nodes from the parser's events, within the limits on size and depth.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const limits::Limit& most_values) : most_values_(most_values) {}

  Node root;
  int line = 1;

  void OnDocumentStart(const YAML::Mark& mark) override { line = mark.line + 1; }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    // The mark of an absent value is that of whatever follows it.
    add(open_.empty() ? start(Node::Kind::kEmpty, mark) : Node{.line = line}, anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto named = anchors_.find(anchor);
    if (named == anchors_.end()) fail_at_line(mark.line + 1, "an alias refers to a value that contains it");
    spend(named->second, open_.size());
    add(named->second, 0);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = start(Node::Kind::kText, mark);
    if (value.contains(kEndMark)) node.fail("a quote that opens here is never closed");
    if (!is_utf8(value)) node.fail(in_quotes(value) + " is not UTF-8 text; save the file as UTF-8");
    node.text = value;
    add(std::move(node), anchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(start(Node::Kind::kList, mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(start(Node::Kind::kMap, mark), anchor);
  }
  void OnMapEnd() override { close(); }

 private:
  Node start(Node::Kind kind, const YAML::Mark& mark) {
    line = mark.line + 1;
    Node node{.kind = kind, .line = line};
    spend(node, open_.size());
    return node;
  }

  void spend(const Node& node, std::size_t depth) {
    values_ += 1 + static_cast<double>(node.text.size()) / kBytesPerValue;
    most_values_.check(values_, "values in the document, with its aliases expanded");
    limits::kNesting.check(static_cast<double>(depth), "levels of nesting in the document");
    for (const Node& key : node.keys) spend(key, depth + 1);
    for (const Node& item : node.items) spend(item, depth + 1);
  }

  void open(Node node, YAML::anchor_t anchor) { open_.emplace_back(std::move(node), anchor); }

  void close() {
    auto [node, anchor] = std::move(open_.back());
    open_.pop_back();
    std::map<std::string_view, int> seen;
    for (const Node& key : node.keys) {
      const auto [earlier, fresh] = seen.emplace(key.text, key.line);
      const bool number = key.text.find_first_not_of("0123456789") == std::string::npos;
      if (!fresh && !number) {
        key.fail(fmt::format("the key {} is repeated; it is also on line {}", in_quotes(key.text), earlier->second));
      }
    }
    add(std::move(node), anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != 0) anchors_[anchor] = node;
    if (open_.empty()) {
      root = std::move(node);
      return;
    }
    Node& parent = open_.back().first;
    if (parent.kind != Node::Kind::kMap || parent.keys.size() > parent.items.size()) {
      parent.items.push_back(std::move(node));
      return;
    }
    if (node.kind != Node::Kind::kText) node.fail("a key must be a word");
    parent.keys.push_back(std::move(node));
  }

  std::vector<std::pair<Node, YAML::anchor_t>> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  limits::Limit most_values_;
  double values_ = 0;
};

/// The number of the first line that is indented with a tab, or 0.
int line_indented_by_tab(const std::string& text) {
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::size_t first = line.find_first_not_of(" \t");
    if (first != std::string::npos && line[first] != '#' && line.find('\t') < first) return number;
  }
  return 0;
}

/// yaml-cpp's messages name the token that it met. This names the cause, if the line shows a common one.
std::string syntax_fault(const std::string& text, int number, const std::string& message) {
  std::istringstream lines(text);
  std::string line;
  for (int i = 0; i < number; ++i) std::getline(lines, line);
  if (line.starts_with("```")) return "``` belongs to Markdown; remove the lines that have it";
  if (!is_utf8(line.substr(0, line.find('#')))) return "this is not UTF-8 text; save the file as UTF-8";
  return "not valid YAML: " + printable(message, kShownTextBytes);
}

/// What is left of a number or an expression after a comma has split it inside braces.
bool is_split_by_comma(const Node& key, const Node& value) {
  const bool digit = !key.text.empty() && key.text[0] >= '0' && key.text[0] <= '9';
  return value.kind == Node::Kind::kEmpty && (digit || key.text.contains(')'));
}

void refuse_split_values(const Node& node) {
  for (std::size_t i = 0; i < node.keys.size(); ++i) {
    if (is_split_by_comma(node.keys[i], node.items[i])) {
      node.keys[i].fail(fmt::format("stray {} after a decimal comma or in an unquoted expression; {}",
                                    in_quotes(node.keys[i].text), kCommaAdvice));
    }
  }
  for (const Node& item : node.items) refuse_split_values(item);
}

}  // namespace

void fail_at_line(int line, std::string_view cause) { throw InvalidInput(fmt::format("line {}: {}", line, cause)); }

const Node* Node::find(std::string_view key) const {
  const auto found = std::ranges::find(keys, key, [](const Node& name) { return lower_case(name.text); });
  return found == keys.end() ? nullptr : &items[found - keys.begin()];
}

void Node::fail(std::string_view cause) const { fail_at_line(line, cause); }

const std::string& Node::as_text(std::string_view what) const {
  if (kind != Kind::kText) fail(fmt::format("expected {}", what));
  return text;
}

const std::vector<Node>& Node::as_list(std::string_view what) const {
  if (kind != Kind::kList && kind != Kind::kEmpty) fail(fmt::format("expected {}", what));
  return items;
}

Node parse_document(std::string_view bytes) {
  limits::kDocumentBytes.check(static_cast<double>(bytes.size()), "bytes in the document");
  return parse_document(bytes, limits::kDocumentValues);
}

Node parse_document(std::string_view bytes, const limits::Limit& values) {
  const std::string text = with_plain_layout(normalised_text(bytes));
  const int last_line = static_cast<int>(std::ranges::count(text, '\n')) + (text.ends_with('\n') ? 0 : 1);
  std::istringstream stream(fmt::format("{}\n#{}\n", text, kEndMark));
  TreeBuilder document(values);
  try {
    YAML::Parser parser(stream);
    parser.HandleNextDocument(document);
    // One empty document may follow: a closing "---". A stray comma gives empty ones for ever.
    for (int extra = 0;; ++extra) {
      TreeBuilder next(values);
      if (!parser.HandleNextDocument(next)) break;
      if (extra > 0 || next.root.kind != Node::Kind::kEmpty) {
        fail_at_line(std::min(next.root.line, last_line), "text after the end of the document; a file holds one");
      }
    }
  } catch (const YAML::Exception& problem) {
    const int tabbed = line_indented_by_tab(text);
    if (tabbed > 0 && tabbed <= problem.mark.line + 1) fail_at_line(tabbed, "indent YAML with spaces, not tabs");
    const int line = std::clamp(problem.mark.line + 1, 1, std::max(last_line, 1));
    fail_at_line(line, syntax_fault(text, line, problem.msg));
  }
  refuse_split_values(document.root);
  return std::move(document.root);
}

}  // namespace waveport::domain
