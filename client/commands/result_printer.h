#pragma once

#include "client/failure.h"
#include "client/output/printer.h"
#include "waveport/v1/jobs.pb.h"

namespace waveport::client {

/// Prints the items of a job, each under its point of the grid.
class ResultPrinter {
 public:
  ResultPrinter(const v1::Job& job, Format format, OutputFile& file);

  void take(const v1::ItemResult& result);
  /// Returns the status that the items call for.
  ExitStatus finish();

 private:
  void begin_item(const v1::ItemResult& result, const std::string& title);

  Format format_;
  OutputFile& file_;
  Printer printer_;
  int item_ = -1;
  v1::Event whole_;
  ExitStatus status_ = kAnswered;
};

}  // namespace waveport::client
