#pragma once

#include <string>

namespace waveport::storage {

/// A lock on the file CACHE.users, which every process holds for as long as it has the cache open. SQLite's own locks
/// cannot tell that, because a connection with a rollback journal holds none while it is idle.
///
/// Where the file cannot be opened or locked, as in a read-only folder, every attempt to lock it succeeds.
class Presence {
 public:
  explicit Presence(const std::string& cache);
  ~Presence();
  Presence(const Presence&) = delete;
  Presence& operator=(const Presence&) = delete;

  /// Locks it beside any other users. Returns false while another process has it alone.
  [[nodiscard]] bool share() const;
  /// Locks it alone. Returns false, and holds no lock, while another process has it.
  [[nodiscard]] bool exclude_others() const;

  /// Whether some process has the cache open. This creates no file.
  [[nodiscard]] static bool is_in_use(const std::string& cache);
  [[nodiscard]] static std::string file_of(const std::string& cache);

 private:
  [[nodiscard]] bool lock(int kind) const;

  int descriptor_;
};

}  // namespace waveport::storage
