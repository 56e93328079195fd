#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "waveport/v1/queries.pb.h"

namespace waveport::client {

enum class Format { kTable, kJson, kCsv, kTouchstone, kVtu };

/// How to reach a server.
struct Destination {
  std::string server;  ///< Empty for a private one.
  std::string cache;
  bool tls = false;
  std::string ca_file, token_file;
  double timeout = 0;  ///< In seconds; 0 for none.
};

/// A command line, understood.
struct Invocation {
  std::string command;  ///< Such as "smatrix" or "jobs list".
  std::optional<v1::Query> query;
  std::vector<std::string> operands;  ///< The domain, the batch file, or ids.
  Destination destination;
  Format format = Format::kTable;
  std::string output, plot, animation;
  std::vector<std::string> comparisons;  ///< Files of measurements, to lay over the plot.

  bool submit = false;  ///< Leave it with the server as a job.
  bool wait = false;
  std::string request_id;
  std::vector<std::string> settings;     ///< NAME=VALUE.
  std::optional<std::string> tolerance;  ///< A number, or one that is followed by dB.
};

/// Paths in `words` are relative to `folder`. For --help and --version it prints, and returns nothing.
[[nodiscard]] std::optional<Invocation> parse_command(std::vector<std::string> words,
                                                      const std::filesystem::path& folder = {});

[[nodiscard]] std::string extension_of(const std::string& path);

}  // namespace waveport::client
