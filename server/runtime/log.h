#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace waveport::server {

enum class Level { kDebug, kInfo, kWarning, kError, kOff };

/// One key of a log line, with its value already in JSON.
struct LogField {
  LogField(std::string_view name, std::string_view text);
  LogField(std::string_view name, double number);
  LogField(std::string_view name, int number) : LogField(name, static_cast<double>(number)) {}

  std::string_view key;
  std::string json;
};

/// Until this is called nothing is logged.
void set_log_level(Level level);

[[nodiscard]] bool is_logged(Level level);

/// Writes one line of JSON to standard error.
void log(Level level, std::string_view event, std::initializer_list<LogField> fields = {});

}  // namespace waveport::server
