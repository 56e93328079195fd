#pragma once

#include <string>
#include <vector>

#include "client/system/output_file.h"
#include "waveport/v1/queries.pb.h"

namespace waveport::client {

/// Has waveport-plot draw a query's events. That is a program of its own because loading Cairo and its fonts would
/// double the time of every command that draws nothing.
class Plotter {
 public:
  /// `kind` is png, svg or animation. The files of `comparisons` are checked now, before any solve.
  Plotter(const std::string& path, std::string kind, v1::Query query, std::vector<std::string> comparisons = {});
  ~Plotter();
  Plotter(const Plotter&) = delete;
  Plotter& operator=(const Plotter&) = delete;

  void take(const google::protobuf::MessageLite& event) const;
  void finish();

 private:
  OutputFile file_;
  std::vector<std::string> command_;
  int input_, output_;
};

}  // namespace waveport::client
