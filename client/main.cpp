#include <fmt/format.h>
#include <malloc.h>

#include "client/commands/commands.h"
#include "client/system/cleanup.h"

namespace waveport::client {
namespace {

ExitStatus dispatch(const Invocation& invocation, OutputFile& file) {
  if (invocation.submit || invocation.command == "batch") return run_submit(invocation, file);
  if (invocation.query) return run_query(invocation, *invocation.query, file);
  if (invocation.command == "new") return run_new(invocation, file);
  if (invocation.command == "health") return run_health(invocation, file);
  return invocation.command.starts_with("models") ? run_models(invocation, file) : run_jobs(invocation, file);
}

/// A sweep's blocks and their texts are freed as fast as they are made. Giving their pages back would cost a fault
/// each.
void keep_freed_memory() {
  for (const auto& [option, value] :
       {std::pair{M_ARENA_MAX, 1}, {M_MMAP_THRESHOLD, 16 << 20}, {M_TRIM_THRESHOLD, 64 << 20}}) {
    mallopt(option, value);  // NOLINT(concurrency-mt-unsafe): there is only one thread so far.
  }
}

ExitStatus run(std::vector<std::string> words) {
  const std::optional<Invocation> invocation = parse_command(std::move(words));
  if (!invocation) return kAnswered;
  keep_freed_memory();
  cleanup::install();
  OutputFile file(invocation->output);
  const ExitStatus status = dispatch(*invocation, file);
  file.commit();
  return status;
}

}  // namespace
}  // namespace waveport::client

int main(int argc, char** argv) {
  try {
    return waveport::client::run({argv + 1, argv + argc});
  } catch (const std::exception& problem) {
    std::fprintf(stderr, "waveport: %s\n", problem.what());
    const auto* failure = dynamic_cast<const waveport::client::Failure*>(&problem);
    return failure != nullptr ? failure->status() : waveport::client::kFailed;
  }
}
