#pragma once

#include <google/protobuf/message_lite.h>
#include <grpcpp/server_context.h>

#include <atomic>
#include <functional>
#include <string>

#include "server/rpc/metrics.h"
#include "server/rpc/tokens.h"
#include "server/runtime/call.h"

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

/// What every RPC passes through: authentication, limits, cancellation, status codes, the log and the metrics.
class Gate {
 public:
  using Request = google::protobuf::MessageLite;
  using Work = std::function<void(const Call&)>;

  /// `metrics` may be null.
  Gate(Tokens tokens, Metrics* metrics, Admissions& admissions)
      : tokens_(std::move(tokens)), metrics_(metrics), admissions_(admissions) {}

  enum class Kind { kCall, kWatcher };

  /// `show` is given the work's progress, one call at a time and at most ten a second.
  grpc::Status serve(grpc::ServerContext& context, const char* method, const Request& request, const Work& work,
                     const Progress& show = ignore_progress, Kind kind = Kind::kCall) const;

  [[nodiscard]] int watchers() const { return admissions_.watchers.taken(); }

  std::atomic<bool> draining = false;

 private:
  Tokens tokens_;
  Metrics* metrics_;
  Admissions& admissions_;
};

/// Where a page starts, and how long it is.
struct Page {
  Page(int asked, const std::string& token);
  /// The token of the page after one that held `got`.
  [[nodiscard]] std::string next(int got) const { return got == size ? std::to_string(skip + size) : ""; }

  int skip = 0, size;
};

}  // namespace waveport::server
