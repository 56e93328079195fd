#pragma once

#include "server/queries/engine.h"

namespace waveport::server {

struct Context {
  Engine& engine;
  const Call& call;
  const Emit& emit;
};

void answer(const Context& context, const v1::SMatrixRequest& request, v1::SMatrixReply& reply);
void answer(const Context& context, const v1::DelayRequest& request, v1::DelayReply& reply);
void answer(const Context& context, const v1::ResonancesRequest& request, v1::ResonancesReply& reply);
void answer(const Context& context, const v1::EigenvaluesRequest& request, v1::EigenvaluesReply& reply);
void answer(const Context& context, const v1::PrepareRequest& request, v1::PrepareReply& reply);
void answer(const Context& context, const v1::ShowRequest& request, v1::ShowReply& reply);
void answer(const Context& context, const v1::MapRequest& request, v1::MapReply& reply);
void answer(const Context& context, const v1::FieldRequest& request, v1::FieldReply& reply);
void answer(const Context& context, const v1::TrackRequest& request, v1::TrackReply& reply);
void answer(const Context& context, const v1::DesignRequest& request, v1::DesignReply& reply);
void answer(const Context& context, const v1::PowerRequest& request, v1::PowerReply& reply);
void answer(const Context& context, const v1::ProbeRequest& request, v1::ProbeReply& reply);
void answer(const Context& context, const v1::PatternRequest& request, v1::PatternReply& reply);

/// Sends all but the last of a reply's points ahead of it, in parts that each fit a message.
template <typename Reply>
void send_points_in_parts(const Context& context, Reply& reply, Reply* (v1::Answer::*slot)()) {
  constexpr std::size_t kPartBytes = 1 << 20;
  auto points = std::move(*reply.mutable_points());
  reply.clear_points();
  std::size_t bytes = 0;
  for (auto& point : points) {
    bytes += point.ByteSizeLong();
    *reply.add_points() = std::move(point);
    if (bytes < kPartBytes) continue;
    v1::Event event;
    (event.mutable_part()->*slot)()->mutable_points()->Swap(reply.mutable_points());
    context.emit(event);
    bytes = 0;
  }
}

}  // namespace waveport::server
