#include "server/rpc/gate.h"

#include <fmt/format.h>

#include <charconv>
#include <mutex>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "server/rpc/status.h"
#include "server/runtime/log.h"
#include "storage/waiting.h"

namespace waveport::server {
namespace {

std::string_view authorization(const grpc::ServerContext& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return {};
  return {header->second.data(), header->second.size()};
}

Level level_of(const grpc::Status& status, double seconds) {
  if (status.error_code() == grpc::INTERNAL || status.error_code() == grpc::FAILED_PRECONDITION) return Level::kError;
  return status.ok() && seconds < 0.05 ? Level::kDebug : Level::kInfo;
}

}  // namespace

Admission::Place::Place(Admission& admission) : admission_(admission) {
  // A refused call is never counted, not even for a moment, or it could take the place of one that fits.
  int taken = admission.taken_;
  do {
    if (taken >= admission.most_) throw Busy(admission.refusal_);
  } while (!admission.taken_.compare_exchange_weak(taken, taken + 1));
}

Admissions::Admissions(int most_calls, int most_watchers)
    : calls(most_calls,
            fmt::format("the server has too many requests (the limit max_calls is {}); try again later", most_calls)),
      watchers(most_watchers, fmt::format("the server has too many watchers (the limit max_watchers is {}); the job "
                                          "goes on, so try again later, or ask for it with `jobs get`",
                                          most_watchers)) {}

grpc::Status Gate::serve(grpc::ServerContext& context, const char* method, const Request& request, const Work& work,
                         const Progress& show, Kind kind) const {
  const Stopwatch watch;
  std::mutex mutex;
  double next_report = 0.1;
  Call call;
  call.check = [&] {
    const std::lock_guard lock(mutex);
    if (std::chrono::system_clock::now() >= context.deadline()) throw TimedOut("the deadline has passed");
    if (context.IsCancelled()) throw Cancelled("the request was cancelled");
  };
  call.progress = [&](std::string_view stage, double fraction) {
    call.check();
    const std::lock_guard lock(mutex);
    if (watch.seconds() < next_report) return;
    next_report = watch.seconds() + 0.1;
    show(stage, fraction);
  };
  grpc::Status status;
  try {
    call.user = tokens_.user_of(authorization(context));
    limits::kRequestBytes.check(static_cast<double>(request.ByteSizeLong()), "bytes in the request");
    const Admission::Place place(kind == Kind::kWatcher ? admissions_.watchers : admissions_.calls);
    const storage::WaitCheck while_waiting(call.check);
    work(call);
  } catch (const std::exception& problem) {
    status = status_of(problem);
  }
  const double seconds = watch.seconds();
  const char* code = name_of(status.error_code());
  if (metrics_ != nullptr) metrics_->record(method, code, seconds);
  if (is_logged(level_of(status, seconds))) {
    log(level_of(status, seconds), "request",
        {{"method", method},
         {"user", call.user},
         {"code", code},
         {"seconds", seconds},
         {"message", status.error_message()}});
  }
  return status;
}

Page::Page(int asked, const std::string& token) : size(asked > 0 && asked < 1000 ? asked : 1000) {
  const char* end = token.data() + token.size();
  if (!token.empty() && (std::from_chars(token.data(), end, skip).ptr != end || skip <= 0 || skip > 1'000'000'000)) {
    throw InvalidInput("page_token is not one that this server gave");
  }
}

}  // namespace waveport::server
