#include "client/system/plotter.h"

#include <google/protobuf/util/delimited_message_util.h>
#include <sys/mman.h>
#include <unistd.h>

#include "client/failure.h"
#include "client/input/measurements.h"
#include "client/system/sibling.h"
#include "proto/blocks.h"

namespace waveport::client {

Plotter::Plotter(const std::string& path, std::string kind, v1::Query query, std::vector<std::string> comparisons)
    : file_(path),
      command_{"waveport-plot", std::move(kind)},
      input_(memfd_create("events", MFD_CLOEXEC)),
      output_(memfd_create("picture", MFD_CLOEXEC)) {
  if (std::max(query.smatrix().points().range().count(), query.delay().points().range().count()) > 1'000'000) {
    refuse("--plot: the limit max_plot_points is 1000000; a plot adds its own points at narrow resonances");
  }
  for (std::string& file : comparisons) {
    static_cast<void>(read_measurements(file));
    command_.push_back(std::move(file));
  }
  domain_of(query)->clear_mesh_file();
  domain_of(query)->clear_attachments();
  domain_of(query)->clear_parts();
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
  lseek(input_, 0, SEEK_SET);
  const int status = wait_for(start_sibling(command_, {{input_, STDIN_FILENO}, {output_, STDOUT_FILENO}}));
  if (status != 0) throw Failure(status == kBadInput ? kBadInput : kFailed, "no picture was drawn");
  std::string picture(lseek(output_, 0, SEEK_END), '\0');
  if (pread(output_, picture.data(), picture.size(), 0) != std::ssize(picture))
    throw Failure(kFailed, "the picture was lost");
  file_.write(picture);
  file_.commit();
}

}  // namespace waveport::client
