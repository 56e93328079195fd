#include "server/queries/sweeps.h"

#include <fmt/core.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include "core/common/errors.h"
#include "core/common/limits.h"

#include "core/planning/refinement.h"
#include "server/queries/convert.h"
#include "server/queries/handlers.h"
#include "server/queries/point_list.h"
#include "server/queries/remarks.h"

#include "server/queries/point_models.h"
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
    query_.losses = subject.is_lossy() && !query_.delay && !query_.block && points_.is_real();
    query_.tolerance = subject.tolerance();
  }

  template <typename Reply>
  void run(Reply& reply) {
    const Subject::Judge judge = [&](const Part& part) { return is_fine_enough(part); };
    Features features;
    if (points_.wants_resolving()) {
      // The plan must count the points that are added, so every window is solved first.
      features = request_features(subject_, points_, query_, judge, context_.call);
      points_.insert(features.lambdas);
      judged_ = {};
    } else {
      request_points(subject_, points_, query_, judge);
    }
    // Nothing is sent until the first model is there, so that a request that fails at once has printed nothing.
    static_cast<void>(subject_.part_at(points_.lambda(0).real()));
    const double point_bytes = send_plan();
    for (std::int64_t first = 0; first < points_.size();) {
      const Part* part = subject_.part_at(points_.lambda(first).real());
      first = part != nullptr ? send_run(*part, first, point_bytes) : send_unreached(first);
    }
    const std::string_view unit = points_.variable() == v1::VARIABLE_K ? "k = {:.8g}" : "{:.8g} Hz";
    conclude(subject_, misses_, "points", reply,
             points_.variable() == v1::VARIABLE_LAMBDA
                 ? ""
                 : ", or " + fmt::format(fmt::runtime(unit), points_.from_lambda(misses_.lambda.real())));
    if (unreached_ > 0)
      reply.add_warnings(fmt::format("{} of those points were not solved at all within the time limit", unreached_));
    if (!features.warning.empty()) reply.add_warnings(features.warning);
  }

 private:
  struct Chunk {
    std::vector<v1::Event> events;
    scattering::Misses misses;
  };

  bool is_fine_enough(const Part& part) {
    const std::vector<std::int64_t> indices =
        points_.sample(part, scattering::sample_size(part.model(), query_.tolerance));
    judged_ = {part.lease.record, evaluate(part.model(), count(indices), [&](std::int64_t i) { return indices[i]; })};
    return scattering::is_good_enough(part.model(), query_.tolerance, judged_.second.misses.missed, count(indices),
                                      points_.size());
  }

  /// Sends the points from `first` on that one part holds, and returns the index after them.
  std::int64_t send_run(const Part& part, std::int64_t first, double point_bytes) {
    const std::int64_t last = points_.end_of_run(first, part);
    const bool is_all = last - first == points_.size() && points_.size() <= kSample;
    if (is_all && judged_.first == part.lease.record &&
        point_bytes * static_cast<double>(points_.size()) < 4 * kChunkBytes) {
      send(judged_.second);
      return last;
    }
    const auto longest = static_cast<double>(std::min<std::size_t>(8 * slice_length(part.model(), query_), 2048));
    stream(part.model(), first, last, static_cast<std::int64_t>(std::clamp(kChunkBytes / point_bytes, 1.0, longest)));
    return last;
  }

  /// The same for points that no part holds.
  std::int64_t send_unreached(std::int64_t first) {
    constexpr int kMostPoints = 4096;
    static_cast<void>(subject_.parts());  // If there are none, the request has failed.
    v1::Event event;
    event.mutable_block()->set_note("not solved within the time limit");
    std::int64_t last = first;
    do {
      add_point(points_.value(last++), *event.mutable_block());
    } while (last < std::min(points_.size(), first + kMostPoints) &&
             subject_.part_at(points_.lambda(last).real()) == nullptr);
    context_.call.check();
    context_.emit(event);
    misses_.add({last - first, last - first});
    unreached_ += last - first;
    return last;
  }

  /// In waves of chunks. The next wave is computed while one is sent, but only this thread ever waits for the client,
  /// so a slow one holds up nobody else.
  void stream(const Model& model, std::int64_t from, std::int64_t to, std::int64_t length) {
    const std::int64_t most = 16 + 4 * tbb::this_task_arena::max_concurrency();
    std::vector<Chunk> next(std::min(most, (to - from + length - 1) / length));
    std::vector<Chunk> ready(next.size());
    for (std::int64_t first = from; first < to; first += length * std::ssize(next)) {
      // While windows are still being solved, they set the pace.
      if (subject_.is_solved())
        context_.call.progress("sweeping", static_cast<double>(first) / static_cast<double>(points_.size()));
      tbb::task_group wave;
      for (int i = 0; i < count(next); ++i) {
        wave.run([&, i, start = first + i * length] {
          context_.call.check();
          next[i] = evaluate(model, std::clamp<std::int64_t>(to - start, 0, length),
                             [start](std::int64_t j) { return start + j; });
        });
      }
      wave.run_and_wait([&] { std::ranges::for_each(ready, [&](Chunk& chunk) { send(chunk); }); });
      std::swap(next, ready);
    }
    for (Chunk& chunk : ready) send(chunk);
  }

  /// Returns the most bytes that a point can take.
  double send_plan() {
    v1::Event event;
    v1::SweepPlan& plan = *event.mutable_plan();
    plan.set_count(points_.size());
    plan.set_variable(points_.variable());
    plan.set_delay(query_.delay);
    plan.set_logarithmic(points_.is_logarithmic());
    plan.set_matrices(query_.delay ? 2 : query_.derivatives + 1);
    plan.set_normalization(query_.normalization == scattering::Normalization::kFlux ? v1::NORMALIZATION_FLUX
                                                                                    : v1::NORMALIZATION_AMPLITUDE);
    const double top = scattering::snapped_up(points_.highest());
    const worker::Channels open = subject_.channels();
    for (const v1::Channel& channel : open.channels()) {
      if (!query_.block && channel.threshold() <= top) *plan.add_channels() = channel;
    }
    if (query_.block) {
      if (subject_.used().empty()) static_cast<void>(subject_.parts());
      const Model& model = subject_.top().model();
      for (const scattering::Channel& channel : model.fine->channels) {
        if (names(*query_.block, channel)) write(model, channel, *plan.add_channels());
      }
    }
    for (const double threshold : open.thresholds()) {
      if (threshold >= points_.lowest() && threshold <= top) plan.add_thresholds(points_.from_lambda(threshold));
    }
    if (query_.losses) plan.mutable_parts()->Assign(subject_.domain()->parts.begin(), subject_.domain()->parts.end());
    const double bytes = 40 + plan.matrices() * (8 + 16 * square(plan.channels_size())) +
                         8 * plan.channels_size() * (1 + plan.parts_size());
    context_.emit(event);
    return bytes;
  }

  void add_point(Complex value, v1::Block& out) const {
    const Complex lambda = points_.to_lambda(value);
    out.add_lam_re(lambda.real());
    if (!points_.is_real()) out.add_lam_im(lambda.imag());
    if (points_.variable() != v1::VARIABLE_LAMBDA) out.add_values(value.real());
  }

  /// Point i of the chunk is point `index_of(i)` of the sweep.
  [[nodiscard]] Chunk evaluate(const Model& model, std::int64_t size,
                               const std::function<std::int64_t(std::int64_t)>& index_of) const {
    std::vector<Complex> values(size);
    std::vector<Complex> lambdas(size);
    for (std::int64_t i = 0; i < size; ++i) {
      values[i] = points_.value(index_of(i));
      lambdas[i] = points_.to_lambda(values[i]);
    }
    Chunk chunk;
    for (const scattering::Block& block : sweep(model, query_, lambdas, context_.call.check)) {
      chunk.misses.add(block.misses);
      v1::Block& out = *chunk.events.emplace_back().mutable_block();
      for (std::size_t i = block.first; i < block.first + block.size; ++i) add_point(values[i], out);
      write_matrices(model, block, out);
    }
    return chunk;
  }

  static void write_matrices(const Model& model, const scattering::Block& block, v1::Block& out) {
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
    if (block.losses.errors.empty()) return;
    v1::Block::Losses& losses = *out.mutable_losses();
    losses.mutable_values()->Assign(block.losses.absorbed.begin(), block.losses.absorbed.end());
    losses.mutable_error()->Assign(block.losses.errors.begin(), block.losses.errors.end());
    losses.mutable_by_part()->Assign(block.losses.by_part.begin(), block.losses.by_part.end());
    losses.mutable_part_error()->Assign(block.losses.part_errors.begin(), block.losses.part_errors.end());
  }

  void send(Chunk& chunk) {
    for (v1::Event& event : chunk.events) context_.emit(event);
    misses_.add(chunk.misses);
  }

  const Context& context_;
  Subject& subject_;
  PointList points_;
  scattering::SweepQuery query_;

  std::pair<ModelPointer, Chunk> judged_;  ///< The last sample, which may be the whole answer.
  scattering::Misses misses_;
  std::int64_t unreached_ = 0;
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
  SweepRunner(context, subject, request.points(), query).run(reply);
}

void answer(const Context& context, const v1::DelayRequest& request, v1::DelayReply& reply) {
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  SweepRunner(context, subject, request.points(), {.delay = true}).run(reply);
}

}  // namespace waveport::server
