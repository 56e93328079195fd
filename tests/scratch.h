#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

namespace waveport::test {

/// A folder that goes with its test.
class Scratch {
 public:
  Scratch() : folder_(std::filesystem::temp_directory_path() / ("waveport-test-" + std::to_string(getpid()))) {
    std::filesystem::create_directories(folder_);
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::string file(const std::string& name) const { return folder_ / name; }

 private:
  std::filesystem::path folder_;
};

}  // namespace waveport::test
