#pragma once

#include <string>

#include "client/input/invocation.h"
#include "client/output/answer_text.h"
#include "client/system/ordered_writer.h"

namespace waveport::client {

/// Prints the events of a query as a table, JSON or CSV. A sweep is printed as it comes, so its length costs no
/// memory. One printer may serve the items of a batch in turn.
class Printer {
 public:
  Printer(Format format, OutputFile& file) : format_(format), file_(file), writer_(file) {}

  /// In CSV, columns to put before those of each answer: their names and their cells, each ending in a comma.
  void set_prefix(std::string names, std::string cells);

  /// The answer must be whole: its parts merged into it.
  void take(const v1::Event& event);
  void print(const Report& report);

 private:
  void print_block(const v1::Block& block);
  void print_answer(const v1::Answer& answer);
  /// Only if it differs from the last.
  void head(const std::string& heading);

  Format format_;
  OutputFile& file_;
  std::string prefix_names_, prefix_cells_, heading_;
  v1::SweepPlan plan_;
  bool first_point_ = true;
  OrderedWriter writer_;  ///< Last, because its threads read the members above.
};

}  // namespace waveport::client
