#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace waveport::server {

/// A file descriptor that closes itself.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() { reset(); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  [[nodiscard]] int get() const { return number_; }
  void reset(int number = -1);

 private:
  int number_ = -1;
};

/// A process in a group of its own, with non-blocking pipes on its three standard streams. No shell is involved.
class Child {
 public:
  /// `settings` are NAME=VALUE, and replace those of this process's environment.
  Child(const std::vector<std::string>& command, const std::vector<std::string>& settings);
  ~Child() { stop(0); }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  Descriptor input, output, errors;

  [[nodiscard]] pid_t id() const { return id_; }
  [[nodiscard]] bool ends_within(double seconds) const;

  /// Gives it `patience` seconds to end by itself, then asks the group to end, and then kills it. A launcher such as
  /// srun needs the asking to release its allocation. Returns the wait status.
  int stop(double patience);

 private:
  pid_t id_ = -1;
  int status_ = 0;
};

}  // namespace waveport::server
