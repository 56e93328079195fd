#pragma once

#include <deque>
#include <functional>
#include <future>
#include <string>

#include "client/system/output_file.h"

namespace waveport::client {

/// Formats pieces of text side by side, and writes them in order. On one thread a client could not keep up with a
/// server's cores.
class OrderedWriter {
 public:
  explicit OrderedWriter(OutputFile& file);

  /// `format` appends to an empty text, perhaps later and on another thread. This waits if each core has two pieces.
  void add(std::function<void(std::string&)> format);
  /// Writes all that was added. Call it before anything else is written to the file.
  void flush();

 private:
  void write_oldest();

  OutputFile& file_;
  std::size_t cores_;
  std::deque<std::future<std::string>> pending_;
  std::string spare_;  ///< Its pages are mapped already.
};

}  // namespace waveport::client
