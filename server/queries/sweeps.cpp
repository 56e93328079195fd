#include <fmt/format.h>
#include <tbb/parallel_for_each.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/scattering/forms.h"
#include "server/queries/convert.h"
#include "server/queries/handlers.h"
#include "server/queries/point_list.h"
#include "server/queries/point_models.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

using scattering::Model;

constexpr double kChunkBytes = 256e3;
/// From the first point that misses, this many bytes are held back, so that all their misses are solved again together.
/// With more there are fewer such solves, and the client waits longer for its points.
constexpr double kHeldBytes = 32e6;

scattering::SweepQuery completed(scattering::SweepQuery query, const Problem& problem, const PointList& points) {
  problem.require_guides(query.delay ? "the time delay" : "the scattering matrix");
  if (query.delay && !points.is_real()) throw InvalidInput("points: the time delay is defined only for real λ");
  query.losses = !problem.structure().is_self_adjoint && !query.delay && !query.block && points.is_real();
  query.tolerance = problem.tolerance();
  return query;
}

class SweepRunner {
 public:
  SweepRunner(const Context& context, Problem& problem, const v1::Points& points, const scattering::SweepQuery& query,
              v1::Form form = v1::FORM_S)
      : context_(context),
        form_(form),
        points_(points, problem.wave_speed()),
        query_(completed(query, problem, points_)),
        models_(problem, scope_of(problem, points_, query_, points_.wants_resolving())) {}

  template <typename Reply>
  void run(Reply& reply) {
    // The plan must count the points that are added, so every window is then solved first.
    const Features features = points_.wants_resolving() ? find_features(models_, points_) : Features{};
    points_.insert(features.lambdas);
    // Nothing is sent until the first model is there, so that a request that fails at once has printed nothing.
    static_cast<void>(models_.at(points_.lambda(0).real()));
    point_bytes_ = send_plan();
    for (std::int64_t first = 0; first < points_.size();) first = add_wave(first);
    send_all();
    const std::string_view unit = points_.variable() == v1::VARIABLE_K ? "k = {:.8g}" : "{:.8g} Hz";
    conclude(models_, misses_, "points", reply,
             points_.variable() == v1::VARIABLE_LAMBDA
                 ? ""
                 : ", or " + fmt::format(fmt::runtime(unit), points_.from_lambda(misses_.worst.lambda.real())));
    if (unreached_ > 0)
      reply.add_warnings(fmt::format("{} of those points were not solved at all within the time limit", unreached_));
    if (!features.warning.empty()) reply.add_warnings(features.warning);
  }

 private:
  /// Consecutive points, ready to be sent.
  struct Chunk {
    std::int64_t first, size;
    std::vector<v1::Event> events;
    ModelSet::MissList misses;
    std::int64_t unreached = 0;
  };

  /// Computes a wave of chunks from `first` on, in one segment, and returns the index after them. The last wave is sent
  /// meanwhile, but only this thread ever waits for the client, so a slow one holds up nobody else.
  std::int64_t add_wave(std::int64_t first) {
    if (models_.find(points_.lambda(first).real()) == nullptr) send_until_a_miss();
    const std::optional<Segment> segment = models_.at(points_.lambda(first).real());
    if (!segment) models_.await_all();  // If there are none, the request has failed.
    const auto longest = static_cast<double>(
        std::min<std::size_t>(8 * slice_length((segment ? *segment : models_.top()).model(), query_), 2048));
    const auto length = static_cast<std::int64_t>(std::clamp(kChunkBytes / point_bytes_, 1.0, longest));
    std::int64_t last = std::min(points_.size(), first + length * (16 + 4 * tbb::this_task_arena::max_concurrency()));
    if (segment) last = points_.end_of_run(first, last, *segment);
    // While windows are still being solved, they set the pace.
    if (models_.is_solved())
      context_.call.progress("sweeping", static_cast<double>(first) / static_cast<double>(points_.size()));
    std::vector<Chunk> wave;
    for (; first < last; first += length) wave.push_back({first, std::min(length, last - first)});
    tbb::task_group group;
    for (std::size_t i = 1; i < wave.size(); ++i) group.run([this, &chunk = wave[i]] { evaluate(chunk); });
    group.run_and_wait([&] {
      send_until_a_miss();
      evaluate(wave[0]);
    });
    std::ranges::move(wave, std::back_inserter(held_));
    const auto is_missed = [](const Chunk& chunk) { return !chunk.misses.empty(); };
    if (point_bytes_ * static_cast<double>(last - held_.front().first) > kHeldBytes &&
        std::ranges::any_of(held_, is_missed))
      send_all();
    return last;
  }

  void send_until_a_miss() {
    while (!held_.empty() && held_.front().misses.empty()) send_next();
  }

  /// Solves again where the points that are held miss, and sends them.
  void send_all() {
    send_until_a_miss();
    const auto held_misses = [&] {
      ModelSet::MissList misses;
      for (const Chunk& chunk : held_) misses.append_range(chunk.misses);
      return misses;
    };
    models_.refine(held_misses(), false, [&](const ModelSet::MissList& /*missed*/) {
      tbb::parallel_for_each(held_, [&](Chunk& chunk) {
        if (!chunk.misses.empty()) evaluate(chunk);
      });
      return held_misses();
    });
    while (!held_.empty()) send_next();
  }

  void send_next() {
    Chunk& chunk = held_.front();
    for (v1::Event& event : chunk.events) context_.emit(event);
    misses_.add(chunk.size, chunk.misses);
    unreached_ += chunk.unreached;
    held_.pop_front();
  }

  /// Returns the most bytes that a point can take.
  double send_plan() {
    v1::Event event;
    v1::SweepPlan& plan = *event.mutable_plan();
    plan.set_count(points_.size());
    plan.set_variable(points_.variable());
    plan.set_delay(query_.delay);
    plan.set_logarithmic(points_.is_logarithmic());
    plan.set_form(form_);
    plan.set_matrices(query_.delay || form_ != v1::FORM_S ? 2 : query_.derivatives + 1);
    plan.set_normalization(query_.normalization == scattering::Normalization::kFlux ? v1::NORMALIZATION_FLUX
                                                                                    : v1::NORMALIZATION_AMPLITUDE);
    const double top = scattering::snapped_up(points_.highest());
    const worker::Channels open = models_.channels();
    for (const v1::Channel& channel : open.channels()) {
      if (!query_.block && channel.threshold() <= top) *plan.add_channels() = channel;
    }
    if (query_.block) {
      if (models_.segments().empty()) models_.await_all();
      const Model& model = models_.top().model();
      for (const scattering::Channel& channel : model.fine->channels) {
        if (channel.is_guided() && names(*query_.block, channel)) write(model, channel, *plan.add_channels());
      }
    }
    for (const double threshold : open.thresholds()) {
      if (threshold >= points_.lowest() && threshold <= top) plan.add_thresholds(points_.from_lambda(threshold));
    }
    if (query_.losses)
      plan.mutable_parts()->Assign(models_.problem.domain()->parts.begin(), models_.problem.domain()->parts.end());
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

  void evaluate(Chunk& chunk) const {
    context_.call.check();
    chunk = {chunk.first, chunk.size};
    std::vector<Complex> values(chunk.size);
    std::vector<Complex> lambdas(chunk.size);
    for (std::int64_t i = 0; i < chunk.size; ++i) {
      values[i] = points_.value(chunk.first + i);
      lambdas[i] = points_.to_lambda(values[i]);
    }
    const auto add_block = [&](const Model* model, const scattering::Block& block) {
      chunk.misses.append_range(block.misses);
      v1::Block& out = *chunk.events.emplace_back().mutable_block();
      for (std::size_t i = block.first; i < block.first + block.size; ++i) add_point(values[i], out);
      out.set_note(block.note);
      model != nullptr ? write_matrices(*model, block, out) : void(chunk.unreached += count(block.misses));
    };
    sweep_segments(models_, query_, lambdas, [&](const Model* model, const scattering::Block& block) {
      if (form_ == v1::FORM_S) return add_block(model, block);
      for (const scattering::Block& part : with_form(block, static_cast<scattering::Form>(form_ - v1::FORM_Z)))
        add_block(model, part);
    });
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
    if (block.losses.errors.empty()) return;
    v1::Block::Losses& losses = *out.mutable_losses();
    losses.mutable_values()->Assign(block.losses.absorbed.begin(), block.losses.absorbed.end());
    losses.mutable_error()->Assign(block.losses.errors.begin(), block.losses.errors.end());
    losses.mutable_by_part()->Assign(block.losses.by_part.begin(), block.losses.by_part.end());
    losses.mutable_part_error()->Assign(block.losses.part_errors.begin(), block.losses.part_errors.end());
  }

  const Context& context_;
  v1::Form form_;
  PointList points_;
  scattering::SweepQuery query_;
  ModelSet models_;

  double point_bytes_ = 0;
  std::deque<Chunk> held_;  ///< Computed, and not yet sent.
  scattering::Misses misses_;
  std::int64_t unreached_ = 0;
};

}  // namespace

void answer(const Context& context, const v1::SMatrixRequest& request, v1::SMatrixReply& reply) {
  scattering::SweepQuery query = read_sweep(request.sheet(), &request.thresholds());
  if (request.derivatives() < 0) throw InvalidInput("derivatives must not be negative");
  limits::kDerivatives.check(request.derivatives(), "derivatives");
  query.derivatives = request.derivatives();
  if (!v1::Normalization_IsValid(request.normalization()))
    throw InvalidInput("normalization is not one that this server knows");
  if (request.normalization() == v1::NORMALIZATION_AMPLITUDE)
    query.normalization = scattering::Normalization::kAmplitude;
  if (!v1::Form_IsValid(request.form())) throw InvalidInput("form is not one that this server knows");
  if (request.form() != v1::FORM_S &&
      (query.derivatives > 0 || query.normalization != scattering::Normalization::kFlux))
    throw InvalidInput("an impedance, admittance or four-pole matrix needs flux normalisation and no derivatives");
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  SweepRunner(context, problem, request.points(), query, request.form()).run(reply);
}

void answer(const Context& context, const v1::DelayRequest& request, v1::DelayReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  SweepRunner(context, problem, request.points(), {.delay = true}).run(reply);
}

}  // namespace waveport::server
