#include "client/input/batch_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/input/domain_file.h"
#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/common/words.h"
#include "core/document/text/document.h"
#include "proto/blocks.h"

namespace waveport::client {
namespace {

using domain::Node;

constexpr limits::Limit kBatchValues{"max_batch_values", 2'000'000};

constexpr std::array kFlagsOfTheCommand{"-o",           "--output",  "--format", "--plot",      "--animate",
                                        "--compare",    "--server",  "--cache",  "--tls",       "--ca-file",
                                        "--token-file", "--timeout", "--submit", "--request-id"};

class BatchReader {
 public:
  explicit BatchReader(const Invocation& invocation) : invocation_(invocation), path_(invocation.operands[0]) {}

  v1::SubmitRequest read() {
    const std::string bytes = read_file(path_, 16 << 20, "max_batch_bytes");
    try {
      read_keys(domain::parse_document(bytes, kBatchValues));
    } catch (const Error& problem) {
      refuse(fmt::format("{}: {}", path_.string(), problem.what()));
    } catch (const Failure& problem) {
      refuse(fmt::format("{}: line {}: {}", path_.string(), line_, problem.what()));
    }
    return std::move(request_);
  }

 private:
  const Node& at(const Node& node) {
    line_ = node.line;
    return node;
  }
  const Node& at(Node&& node) = delete;

  void read_keys(const Node& root) {
    if (root.kind != Node::Kind::kMap) refuse("expected the keys 'queries' and, if wanted, 'grid'");
    std::set<std::string> seen;
    for (std::size_t i = 0; i < root.keys.size(); ++i) {
      const std::string key = lower_case(at(root.keys[i]).text);
      const Node& value = root.items[i];
      if (!seen.insert(key).second) refuse(fmt::format("the key '{}' is repeated", key));
      if (key == "queries") {
        for (const Node& query : value.as_list("'queries' to be a list of command lines")) read_query(at(query));
      } else if (key == "grid") {
        if (value.kind != Node::Kind::kMap && value.kind != Node::Kind::kEmpty)
          refuse("expected 'grid' to be a map of parameters");
        for (std::size_t j = 0; j < value.keys.size(); ++j) read_axis(at(value.keys[j]).text, value.items[j]);
      } else {
        refuse("unknown key " + in_quotes(root.keys[i].text) + suggestion(key, {"queries", "grid"}));
      }
    }
  }

  static std::vector<std::string> words_of(const Node& node) {
    if (node.kind == Node::Kind::kMap) refuse("a command line that has a colon before a space needs quotes around it");
    std::vector<std::string> words;
    try {
      words = split_words(node.text);
    } catch (const InvalidInput& problem) {
      refuse(problem.what());
    }
    for (const Node& word : node.items) words.push_back(word.as_text("a word of a command line"));
    return words;
  }

  void read_query(const Node& node) {
    std::vector<std::string> words = words_of(node);
    if (!words.empty() && words[0] == "waveport") words.erase(words.begin());
    if (words.empty()) refuse("expected a command line, such as: resonances guide.yaml --re 0:5 --im 0:1");
    for (const std::string& setting : invocation_.settings) words.insert(words.begin() + 1, "--set=" + setting);
    if (invocation_.tolerance &&
        std::ranges::none_of(words, [](const auto& word) { return word.starts_with("--tolerance"); })) {
      words.push_back(fmt::format("--tolerance={}", *invocation_.tolerance));
    }
    const std::optional<Invocation> item = parse_command(words, path_.parent_path());
    if (!item || !item->query) refuse("a batch holds only queries, such as smatrix or resonances");
    for (const std::string& word : words) {
      const std::string flag = word.starts_with("-o") ? "-o" : word.substr(0, word.find('='));
      if (std::ranges::contains(kFlagsOfTheCommand, flag)) refuse(flag + " has no effect on one query of a batch");
    }
    *request_.add_queries() = *item->query;
    bytes_ += item->query->ByteSizeLong();
    if (bytes_ > 64 << 20) refuse("the queries pass the limit max_request_bytes; use a grid, or split the batch");
  }

  void read_axis(const std::string& name, const Node& node) {
    v1::Axis& axis = *request_.add_grid();
    axis.set_parameter(name);
    if (node.kind == Node::Kind::kList) {
      for (const Node& value : node.items) axis.add_values(parse_real(at(value).text, name));
    } else if (!node.text.contains(':')) {
      axis.add_values(parse_real(node.text, name));
    } else {
      const v1::Range range = parse_range(node.text, name);
      if (range.count() > 10'000) refuse(name + " has more values than the limit max_batch_items of 10000");
      if (range.start_im() != 0 || range.stop_im() != 0) refuse(name + ": a parameter must be real");
      for (int i = 0; i < range.count(); ++i) axis.add_values(v1::range_value(range, i));
    }
  }

  const Invocation& invocation_;
  std::filesystem::path path_;
  v1::SubmitRequest request_;
  std::size_t bytes_ = 0;
  int line_ = 1;
};

}  // namespace

v1::SubmitRequest read_batch(const Invocation& invocation) { return BatchReader(invocation).read(); }

}  // namespace waveport::client
