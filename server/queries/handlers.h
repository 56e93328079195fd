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

}  // namespace waveport::server
