#include "server/rpc/admission.h"

#include <fmt/core.h>

#include "core/common/errors.h"

namespace waveport::server {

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

}  // namespace waveport::server
