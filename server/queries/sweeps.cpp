#include "server/queries/sweeps.h"

#include <fmt/core.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/resonance/sampling.h"
#include "core/scattering/refinement.h"
#include "server/queries/convert.h"
#include "server/queries/point_list.h"
#include "server/queries/subject.h"

namespace waveport::server {
namespace {

using scattering::Model;

using scattering::kSample;
constexpr double kChunkBytes = 256e3;

class SweepRunner {
 public:
  SweepRunner(const Context& context, Subject& subject, const v1::Points& points, scattering::SweepQuery query)
      : context_(context), subject_(subject), points_(points, subject.wave_speed()), query_(std::move(query)) {
    subject.require_ends(query_.delay ? "the time delay" : "the scattering matrix");
    if (query_.delay && !points_.is_real()) throw InvalidInput("points: the time delay is defined only for real λ");
    resolves_ =
        points.resolve_resonances() && points.has_range() && points_.is_real() && points_.lowest() < points_.highest();
    query_.tolerance = subject.tolerance();
  }

  /// Returns whether every point met the tolerance.
  bool run() {
    Chunk sample;
    subject_.obtain({points_.magnitude() * (resolves_ ? 1.01 : 1), depth_of(query_), resolves_}, [&](const Model&) {
      const std::int64_t size = std::min(points_.size(), kSample);
      sample =
          evaluate(0, size, size < 2 ? 1 : static_cast<double>(points_.size() - 1) / static_cast<double>(size - 1));
      return scattering::is_good_enough(sample.misses, size, points_.size());
    });
    if (resolves_)
      points_.insert(resonance::points_across(
          subject_.model(), points_.lowest(), points_.highest(),
          resonance::narrow_width(points_.lowest(), points_.highest(), static_cast<double>(points_.size())),
          query_.tolerance, context_.call.progress));
    const double point_bytes = send_plan();
    if (!resolves_ && points_.size() <= kSample &&
        point_bytes * static_cast<double>(points_.size()) < 4 * kChunkBytes) {
      send(sample);
      return misses_ == 0;
    }
    const auto longest = static_cast<double>(std::min<std::size_t>(8 * slice_length(subject_.model(), query_), 2048));
    stream(static_cast<std::int64_t>(std::clamp(kChunkBytes / point_bytes, 1.0, longest)));
    return misses_ == 0;
  }

 private:
  struct Chunk {
    std::vector<v1::Event> events;
    std::int64_t misses = 0;
  };

  /// In waves of chunks. The next wave is computed while one is sent, but only this thread ever waits for the client,
  /// so a slow one holds up nobody else.
  void stream(std::int64_t length) {
    std::vector<Chunk> next(16 + 4 * static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()));
    std::vector<Chunk> ready(next.size());
    for (std::int64_t first = 0; first < points_.size(); first += length * std::ssize(next)) {
      context_.call.progress("sweeping", static_cast<double>(first) / static_cast<double>(points_.size()));
      tbb::task_group wave;
      for (int i = 0; i < count(next); ++i) {
        wave.run([this, &next, i, length, start = first + i * length] {
          context_.call.check();
          next[i] = evaluate(start, std::clamp<std::int64_t>(points_.size() - start, 0, length), 1);
        });
      }
      wave.run_and_wait([&] { std::ranges::for_each(ready, [&](Chunk& chunk) { send(chunk); }); });
      std::swap(next, ready);
    }
    for (Chunk& chunk : ready) send(chunk);
  }

  /// Returns the most bytes that a point can take.
  double send_plan() {
    const Model& model = subject_.model();
    v1::Event event;
    v1::SweepPlan& plan = *event.mutable_plan();
    plan.set_count(points_.size());
    plan.set_variable(points_.variable());
    plan.set_delay(query_.delay);
    plan.set_matrices(query_.delay ? 2 : query_.derivatives + 1);
    plan.set_normalization(query_.normalization == scattering::Normalization::kFlux ? v1::NORMALIZATION_FLUX
                                                                                    : v1::NORMALIZATION_AMPLITUDE);
    const double top = scattering::snapped_up(points_.highest());
    for (const scattering::Channel& channel : model.fine->channels) {
      const bool listed = query_.block ? names(*query_.block, channel) : channel.is_open(top * square(model.size));
      if (listed) write(model, channel, *plan.add_channels());
    }
    for (const double threshold : thresholds_up_to(model, top)) {
      if (threshold >= points_.lowest()) plan.add_thresholds(points_.from_lambda(threshold));
    }
    const double bytes = 24 + plan.matrices() * (8 + 16 * square(plan.channels_size()));
    context_.emit(event);
    return bytes;
  }

  [[nodiscard]] Chunk evaluate(std::int64_t first, std::int64_t size, double stride) const {
    std::vector<Complex> values(size);
    std::vector<Complex> lambdas(size);
    for (std::int64_t i = 0; i < size; ++i) {
      values[i] = points_.value(first + static_cast<std::int64_t>(static_cast<double>(i) * stride));
      lambdas[i] = points_.to_lambda(values[i]);
    }
    Chunk chunk;
    for (const scattering::Block& block : sweep(subject_.model(), query_, lambdas, context_.call.check)) {
      chunk.misses += static_cast<std::int64_t>(block.misses);
      v1::Block& out = *chunk.events.emplace_back().mutable_block();
      for (std::size_t i = block.first; i < block.first + block.size; ++i) {
        out.add_lam_re(lambdas[i].real());
        if (!points_.is_real()) out.add_lam_im(lambdas[i].imag());
        if (points_.variable() != v1::VARIABLE_LAMBDA) out.add_values(values[i].real());
      }
      write_matrices(block, out);
    }
    return chunk;
  }

  void write_matrices(const scattering::Block& block, v1::Block& out) const {
    const Model& model = subject_.model();
    for (const int channel : block.channels) write(model, model.fine->channels[channel], *out.add_channels());
    for (const scattering::MatrixRun& run : block.matrices) {
      v1::Block::Matrices& matrices = *out.add_matrices();
      matrices.mutable_re()->Reserve(count(run.entries));
      matrices.mutable_im()->Reserve(count(run.entries));
      for (const Complex entry : run.entries) {
        matrices.mutable_re()->AddAlreadyReserved(entry.real() + 0.0);
        matrices.mutable_im()->AddAlreadyReserved(entry.imag() + 0.0);
      }
      matrices.mutable_error()->Assign(run.errors.begin(), run.errors.end());
    }
    out.set_note(block.note);
  }

  void send(Chunk& chunk) {
    for (v1::Event& event : chunk.events) context_.emit(event);
    misses_ += chunk.misses;
  }

  const Context& context_;
  Subject& subject_;
  PointList points_;
  scattering::SweepQuery query_;
  bool resolves_ = false;
  std::int64_t misses_ = 0;
};

}  // namespace

scattering::SweepQuery read_sweep(const v1::ThresholdSet& sheet, const v1::ThresholdSet* thresholds) {
  scattering::SweepQuery query{.sheet = read_thresholds(sheet, "sheet")};
  if (!query.sheet.empty()) query.block = query.sheet;
  if (thresholds != nullptr && !thresholds->indices().empty()) query.block = read_thresholds(*thresholds, "thresholds");
  return query;
}

int depth_of(const scattering::SweepQuery& query) {
  return depth_of({query.sheet, query.block.value_or(scattering::ThresholdSet{})});
}

void answer(const Context& context, const v1::SMatrixRequest& request, v1::SMatrixReply& reply) {
  scattering::SweepQuery query = read_sweep(request.sheet(), &request.thresholds());
  if (request.derivatives() < 0) throw InvalidInput("derivatives must not be negative");
  limits::kDerivatives.check(request.derivatives(), "derivatives");
  query.derivatives = request.derivatives();
  if (!v1::Normalization_IsValid(request.normalization()))
    throw InvalidInput("normalization is not one that this server knows");
  if (request.normalization() == v1::NORMALIZATION_AMPLITUDE)
    query.normalization = scattering::Normalization::kAmplitude;
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  subject.sign(reply, SweepRunner(context, subject, request.points(), query).run());
}

void answer(const Context& context, const v1::DelayRequest& request, v1::DelayReply& reply) {
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  subject.sign(reply, SweepRunner(context, subject, request.points(), {.delay = true}).run());
}

}  // namespace waveport::server
