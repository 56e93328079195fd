#pragma once

#include <atomic>
#include <string>

namespace waveport::server {

/// Counts the calls of one kind that are under way, each of which holds a thread, and refuses those past a limit.
class Admission {
 public:
  /// `refusal` is the message for a call too many.
  Admission(int most, std::string refusal) : most_(most), refusal_(std::move(refusal)) {}

  /// One call's place, for as long as it lives.
  class Place {
   public:
    /// Throws Busy.
    explicit Place(Admission& admission);
    ~Place() { --admission_.taken_; }
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;

   private:
    Admission& admission_;
  };

  [[nodiscard]] int taken() const { return taken_; }

 private:
  int most_;
  std::string refusal_;
  std::atomic<int> taken_ = 0;
};

/// Watchers only wait, and may do so for days. They are counted apart, so that they cannot keep other calls out.
struct Admissions {
  Admissions(int most_calls, int most_watchers);

  Admission calls, watchers;
};

}  // namespace waveport::server
