#include "client/system/plotter.h"

#include <google/protobuf/util/delimited_message_util.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "client/failure.h"
#include "proto/blocks.h"

namespace waveport::client {

Plotter::Plotter(const std::string& path, std::string kind, v1::Query query)
    : file_(path),
      kind_(std::move(kind)),
      input_(memfd_create("events", MFD_CLOEXEC)),
      output_(memfd_create("picture", MFD_CLOEXEC)) {
  if (std::max(query.smatrix().points().range().count(), query.delay().points().range().count()) > 1'000'000) {
    refuse("--plot: the limit max_plot_points is 1000000; a plot adds its own points at narrow resonances");
  }
  domain_of(query)->clear_mesh_file();
  take(query);
}

Plotter::~Plotter() {
  close(input_);
  close(output_);
}

void Plotter::take(const google::protobuf::MessageLite& event) const {
  if (!google::protobuf::util::SerializeDelimitedToFileDescriptor(event, input_))
    throw Failure(kFailed, "there is no memory for the plot");
}

void Plotter::finish() {
  std::string program = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "waveport-plot";
  const std::array<char*, 3> arguments{program.data(), kind_.data(), nullptr};
  lseek(input_, 0, SEEK_SET);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input_, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output_, STDOUT_FILENO);
  pid_t id = 0;
  const int code = posix_spawn(&id, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) throw std::system_error(code, std::generic_category(), "cannot start " + program);
  int status = 0;
  while (waitpid(id, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0)
    throw Failure(WIFEXITED(status) && WEXITSTATUS(status) == kBadInput ? kBadInput : kFailed, "no picture was drawn");
  std::string picture(lseek(output_, 0, SEEK_END), '\0');
  if (pread(output_, picture.data(), picture.size(), 0) != std::ssize(picture))
    throw Failure(kFailed, "the picture was lost");
  file_.write(picture);
  file_.commit();
}

}  // namespace waveport::client
