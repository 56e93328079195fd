#pragma once

#include <string>
#include <string_view>

namespace waveport::client {

/// Standard output, or a file that replaces the one at its path only once it is whole.
class OutputFile {
 public:
  /// An empty path, or "-", is standard output. Throws Failure if the file cannot be made.
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  void commit();

  [[nodiscard]] bool is_terminal() const;

 private:
  [[noreturn]] void fail() const;

  static constexpr std::size_t kSyncBytes = 8 << 20;

  std::string path_, partial_;
  bool replaces_ = false;
  std::size_t unsynced_ = 0;
  int descriptor_ = 1;
};

}  // namespace waveport::client
