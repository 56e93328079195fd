#include "server/runtime/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>
#include <atomic>

#include "core/common/text.h"

namespace waveport::server {
namespace {

std::atomic<Level> least_level = Level::kOff;

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("waveport", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made.set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})", spdlog::pattern_time_type::utc);
    made.set_level(spdlog::level::debug);
    return made;
  }();
  return instance;
}

}  // namespace

LogField::LogField(std::string_view name, std::string_view text) : key(name), json("\"") {
  for (const char letter : printable(text, 2000)) {
    if (letter == '"' || letter == '\\') json += '\\';
    json += letter;
  }
  json += '"';
}

LogField::LogField(std::string_view name, double number) : key(name), json(fmt::format("{:.7g}", number)) {}

void set_log_level(Level level) { least_level = level; }

bool is_logged(Level level) { return level >= least_level; }

void log(Level level, std::string_view event, std::initializer_list<LogField> fields) {
  if (!is_logged(level)) return;
  std::string line = fmt::format(R"("event":"{}")", event);
  for (const LogField& field : fields) line += fmt::format(R"(,"{}":{})", field.key, field.json);
  constexpr std::array kLevels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  logger().log(kLevels.at(static_cast<std::size_t>(level)), std::string_view(line));
}

}  // namespace waveport::server
