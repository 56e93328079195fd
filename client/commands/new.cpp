#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "client/commands/commands.h"
#include "core/common/text.h"

namespace waveport::client {
namespace {

struct Template {
  std::string_view kind, text;
};

/// The files of client/templates. The first line of each says what it is.
constexpr std::array kTemplates{
#include "templates.inc"
};

}  // namespace

ExitStatus run_new(const Invocation& invocation, OutputFile& file) {
  std::vector<std::string> kinds;
  for (const auto& [kind, text] : kTemplates) {
    kinds.emplace_back(kind);
    if (invocation.operands.empty()) file.write(fmt::format("{:10}{}\n", kind, text.substr(2, text.find('\n') - 2)));
  }
  if (invocation.operands.empty()) return kAnswered;
  const std::string kind = lower_case(invocation.operands[0]);
  const auto* found = std::ranges::find(kTemplates, kind, &Template::kind);
  if (found == kTemplates.end()) refuse("unknown kind " + in_quotes(invocation.operands[0]) + suggestion(kind, kinds));
  file.write(std::string(found->text));
  return kAnswered;
}

}  // namespace waveport::client
