#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "proto/blocks.h"
#include "server/queries/remarks.h"
#include "server/rpc/services.h"
#include "server/runtime/time_left.h"
#include "waveport/v1/models.grpc.pb.h"
#include "waveport/v1/queries.grpc.pb.h"
#include "waveport/v1/radiation.grpc.pb.h"
#include "waveport/v1/scattering.grpc.pb.h"
#include "waveport/v1/studies.grpc.pb.h"

namespace waveport::server {
namespace {

using grpc::ServerContext;
using grpc::Status;

/// A generated service whose calls pass the gate and are answered by the engine.
template <typename Generated>
class EngineService : public Generated::Service {
 public:
  EngineService(const Gate& gate, Engine& engine) : gate_(gate), engine_(engine) {}

 protected:
  /// Answers a request in one reply.
  template <typename Request, typename Reply>
  Status unary(ServerContext* context, const char* method, const Request* request, Request* (v1::Query::*slot)(),
               Reply* reply, Reply* (v1::Answer::*result)()) const {
    return gate_.serve(*context, method, *request, [&](const Call& call) {
      v1::Query query;
      *(query.*slot)() = *request;
      v1::AnswerBuilder builder;
      std::size_t bytes = 0;
      const Emit take = [&](v1::Event& event) {
        bytes += expanded_bytes(event);
        if (bytes > kMostReplyBytes)
          throw LimitExceeded("the reply would pass the limit max_reply_bytes of 4 MB; stream it through Queries.Run");
        builder.take(event);
      };
      v1::Event last;
      *last.mutable_answer() = engine_.run(query, call, take);
      take(last);
      reply->Swap((builder.answer().*result)());
    });
  }

  const Gate& gate_;
  Engine& engine_;
};

class ScatteringService final : public EngineService<v1::Scattering> {
 public:
  using EngineService::EngineService;

  Status SMatrix(ServerContext* context, const v1::SMatrixRequest* request, v1::SMatrixReply* reply) override {
    return unary(context, "SMatrix", request, &v1::Query::mutable_smatrix, reply, &v1::Answer::mutable_smatrix);
  }
  Status Delay(ServerContext* context, const v1::DelayRequest* request, v1::DelayReply* reply) override {
    return unary(context, "Delay", request, &v1::Query::mutable_delay, reply, &v1::Answer::mutable_delay);
  }
  Status Resonances(ServerContext* context, const v1::ResonancesRequest* request, v1::ResonancesReply* reply) override {
    return unary(context, "Resonances", request, &v1::Query::mutable_resonances, reply,
                 &v1::Answer::mutable_resonances);
  }
  Status Eigenvalues(ServerContext* context, const v1::EigenvaluesRequest* request,
                     v1::EigenvaluesReply* reply) override {
    return unary(context, "Eigenvalues", request, &v1::Query::mutable_eigenvalues, reply,
                 &v1::Answer::mutable_eigenvalues);
  }
  Status Power(ServerContext* context, const v1::PowerRequest* request, v1::PowerReply* reply) override {
    return unary(context, "Power", request, &v1::Query::mutable_power, reply, &v1::Answer::mutable_power);
  }
};

class RadiationService final : public EngineService<v1::Radiation> {
 public:
  using EngineService::EngineService;

  Status Probe(ServerContext* context, const v1::ProbeRequest* request, v1::ProbeReply* reply) override {
    return unary(context, "Probe", request, &v1::Query::mutable_probe, reply, &v1::Answer::mutable_probe);
  }
  Status Pattern(ServerContext* context, const v1::PatternRequest* request, v1::PatternReply* reply) override {
    return unary(context, "Pattern", request, &v1::Query::mutable_pattern, reply, &v1::Answer::mutable_pattern);
  }
};

class ModelService final : public EngineService<v1::Models> {
 public:
  ModelService(const Gate& gate, Engine& engine, storage::ModelStore& store)
      : EngineService(gate, engine), store_(store) {}

  Status Prepare(ServerContext* context, const v1::PrepareRequest* request, v1::PrepareReply* reply) override {
    return unary(context, "Prepare", request, &v1::Query::mutable_prepare, reply, &v1::Answer::mutable_prepare);
  }

  Status Show(ServerContext* context, const v1::ShowRequest* request, v1::ShowReply* reply) override {
    return unary(context, "Show", request, &v1::Query::mutable_show, reply, &v1::Answer::mutable_show);
  }

  Status List(ServerContext* context, const v1::ListModelsRequest* request, v1::ListModelsReply* reply) override {
    return gate_.serve(*context, "ListModels", *request, [&](const Call& /*call*/) {
      const Page page(request->page_size(), request->page_token());
      for (storage::ModelRecord& record : store_.list(page.skip, page.size)) {
        v1::StoredModel& out = *reply->add_models();
        out.set_bytes(record.bytes);
        out.set_create_time(record.created);
        out.set_use_time(record.used);
        describe(ModelHandle{std::make_shared<const storage::ModelRecord>(std::move(record))}, *out.mutable_model());
      }
      reply->set_next_page_token(page.next(reply->models_size()));
    });
  }

  Status Delete(ServerContext* context, const v1::DeleteModelRequest* request,
                v1::DeleteModelReply* /*reply*/) override {
    return gate_.serve(*context, "DeleteModel", *request,
                       [&](const Call& /*call*/) { engine_.models().remove(request->id()); });
  }

 private:
  storage::ModelStore& store_;
};

template <typename Message>
void send(grpc::ServerWriter<Message>& writer, const Message& message) {
  if (!writer.Write(message)) throw Cancelled("the client has gone");
}

class StudyService final : public EngineService<v1::Studies> {
 public:
  using EngineService::EngineService;

  Status Map(ServerContext* context, const v1::MapRequest* request, v1::MapReply* reply) override {
    return unary(context, "Map", request, &v1::Query::mutable_map, reply, &v1::Answer::mutable_map);
  }
  Status Track(ServerContext* context, const v1::TrackRequest* request, v1::TrackReply* reply) override {
    return unary(context, "Track", request, &v1::Query::mutable_track, reply, &v1::Answer::mutable_track);
  }
  Status Design(ServerContext* context, const v1::DesignRequest* request, v1::DesignReply* reply) override {
    return unary(context, "Design", request, &v1::Query::mutable_design, reply, &v1::Answer::mutable_design);
  }
  Status Field(ServerContext* context, const v1::FieldRequest* request,
               grpc::ServerWriter<v1::FieldReply>* writer) override {
    return gate_.serve(*context, "Field", *request, [&](const Call& call) {
      v1::Query query;
      *query.mutable_field() = *request;
      send(*writer, engine_.run(query, call, [&](v1::Event& event) { send(*writer, event.part().field()); }).field());
    });
  }
};

class QueryService final : public EngineService<v1::Queries> {
 public:
  using EngineService::EngineService;

  Status Run(ServerContext* context, const v1::Query* query, grpc::ServerWriter<v1::Event>* writer) override {
    const auto work = [&](const Call& call) {
      v1::Event last;
      *last.mutable_answer() = engine_.run(*query, call, [&](v1::Event& event) { send(*writer, event); });
      writer->WriteLast(last, {});
    };
    TimeLeft time_left;
    return gate_.serve(*context, "Run", *query, work, [&](std::string_view stage, double fraction) {
      v1::Event event;
      event.mutable_progress()->set_stage(std::string(stage));
      event.mutable_progress()->set_fraction(fraction);
      if (const std::optional<double> left = time_left.seconds_left(stage, fraction))
        event.mutable_progress()->set_seconds_left(*left);
      send(*writer, event);
    });
  }
};

}  // namespace

std::size_t expanded_bytes(const v1::Event& event) {
  if (!event.has_block()) return event.ByteSizeLong();
  const v1::Block& block = event.block();
  std::size_t each = 32 + block.note().size() + 16 * static_cast<std::size_t>(block.matrices_size());
  for (const v1::Channel& channel : block.channels()) each += channel.ByteSizeLong() + 3;
  // The names of the parts are repeated at each point, and are seldom longer than their numbers twice over.
  each += block.lam_re().empty() ? 0 : 2 * block.losses().ByteSizeLong() / block.lam_re_size();
  return block.ByteSizeLong() + each * block.lam_re_size();
}

Services query_services(const Gate& gate, Engine& engine, storage::ModelStore& store) {
  Services services;
  services.push_back(std::make_unique<ScatteringService>(gate, engine));
  services.push_back(std::make_unique<RadiationService>(gate, engine));
  services.push_back(std::make_unique<ModelService>(gate, engine, store));
  services.push_back(std::make_unique<StudyService>(gate, engine));
  services.push_back(std::make_unique<QueryService>(gate, engine));
  return services;
}

}  // namespace waveport::server
