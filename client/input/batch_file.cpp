#include "client/input/batch_file.h"

#include <fmt/core.h>

#include <set>

#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/input/domain_file.h"
#include "client/input/yaml_text.h"
#include "proto/blocks.h"

namespace waveport::client {
namespace {

constexpr std::array kFlagsOfTheCommand{"-o",        "--output", "--format",    "--plot",    "--animate",
                                        "--server",  "--cache",  "--tls",       "--ca-file", "--token-file",
                                        "--timeout", "--submit", "--request-id"};

class BatchReader {
 public:
  explicit BatchReader(const Invocation& invocation) : invocation_(invocation), path_(invocation.operands[0]) {}

  v1::SubmitRequest read() {
    std::string text = read_file(path_, 16 << 20, "max_batch_bytes");
    try {
      read_keys(load_yaml(std::move(text)));
    } catch (const YAML::Exception& problem) {
      refuse(fmt::format("{}: line {}: not valid YAML: {}", path_.string(), problem.mark.line + 1, problem.msg));
    } catch (const Failure& problem) {
      refuse(fmt::format("{}: line {}: {}", path_.string(), line_, problem.what()));
    }
    return std::move(request_);
  }

 private:
  const YAML::Node& at(const YAML::Node& node) {
    line_ = std::max(node.Mark().line + 1, 1);
    return node;
  }

  void read_keys(const YAML::Node& root) {
    if (!root.IsMap()) refuse("expected the keys 'queries' and, if wanted, 'grid'");
    std::set<std::string> seen;
    for (const auto& entry : root) {
      const std::string key = at(entry.first).Scalar();
      if (!seen.insert(key).second) refuse(fmt::format("the key '{}' is repeated", key));
      if (key == "queries" && entry.second.IsSequence()) {
        for (const YAML::Node& query : entry.second) read_query(at(query));
      } else if (key == "grid" && entry.second.IsMap()) {
        for (const auto& axis : entry.second) read_axis(at(axis.first).Scalar(), axis.second);
      } else {
        refuse(
            fmt::format("'{}': the keys are 'queries', a list of command lines, and 'grid', a map of parameters", key));
      }
    }
  }

  void read_query(const YAML::Node& node) {
    std::vector<std::string> words = node.IsSequence() ? node.as<std::vector<std::string>>() : words_of(node.Scalar());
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
      if (std::ranges::count(kFlagsOfTheCommand, flag) > 0) refuse(flag + " has no effect on one query of a batch");
    }
    *request_.add_queries() = *item->query;
    bytes_ += item->query->ByteSizeLong();
    if (bytes_ > 64 << 20) refuse("the queries pass the limit max_request_bytes; use a grid, or split the batch");
  }

  void read_axis(const std::string& name, const YAML::Node& node) {
    v1::Axis& axis = *request_.add_grid();
    axis.set_parameter(checked_text(name, "a parameter's name"));
    if (node.IsSequence()) {
      for (const YAML::Node& value : node) axis.add_values(parse_real(at(value).Scalar(), name));
    } else if (node.Scalar().find(':') == std::string::npos) {
      axis.add_values(parse_real(node.Scalar(), name));
    } else {
      const v1::Range range = parse_range(node.Scalar(), name);
      if (range.count() > 10'000) refuse(name + " has more values than the limit max_batch_items of 10000");
      if (range.start_im() != 0 || range.stop_im() != 0) refuse(name + ": a parameter must be real");
      for (int i = 0; i < range.count(); ++i)
        axis.add_values(v1::range_value(range.start(), range.stop(), range.count(), i));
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
