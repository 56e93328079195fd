#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/planning/experiments.h"
#include "server/queries/convert.h"
#include "server/queries/handlers.h"
#include "server/queries/point_list.h"
#include "server/queries/remarks.h"
#include "server/queries/searches.h"

namespace waveport::server {
namespace {

/// The zero nearest `lambda`, in ever larger boxes. `models` is left with those of the last box.
resonance::Zero nearest_zero(Problem& problem, Complex lambda, const scattering::ThresholdSet& sheet,
                             std::optional<ModelSet>& models) {
  // The first box reaches this share of |λ|, or this many mean spacings if that is less. A larger one is slower to
  // search, and a smaller one is more often empty. No zero beyond the last share is taken for the one that was meant.
  constexpr double kFirstShare = 0.05, kFirstSpacings = 5, kGrowth = 8, kLastShare = 0.4;
  const double area = square(problem.size());
  const double magnitude = std::max(std::abs(lambda), 1 / area);
  double radius = kFirstShare * magnitude;
  if (problem.domain() != nullptr)
    radius =
        std::min(radius, kFirstSpacings * planning::WeylEstimate(*problem.domain()).spacing(magnitude * area) / area);
  for (bool is_last = false; !is_last;) {
    is_last = radius >= kLastShare * magnitude;
    resonance::SearchQuery query{resonance::Box{lambda, lambda}.grown(radius), {}, problem.tolerance()};
    if (!sheet.empty()) query.sheets = {sheet};
    if (!problem.structure().is_linear && lambda.real() > 0)
      query.region.low.real(std::max(query.region.low.real(), (1 - radius / magnitude) * lambda.real()));
    const resonance::SearchResult result = search_and_refine(models.emplace(problem, scope_of(query)), query);
    // Of a conjugate pair that is equally near, the one below the axis: it decays in time.
    const auto nearest =
        std::ranges::min_element(result.zeros, {}, [&](const auto& zero) { return std::abs(zero.lambda - lambda); });
    const double distance = nearest == result.zeros.end() ? kGrowth * radius : std::abs(nearest->lambda - lambda);
    // A zero in a corner of the box may be further than one just beyond a side.
    if (nearest != result.zeros.end() && (distance <= radius + nearest->error || is_last)) return *nearest;
    radius = std::min(distance, kLastShare * magnitude);
  }
  throw InvalidInput("there is no resonance or trapped mode near that point on that sheet; `resonances` lists them");
}

void check_open(const scattering::Model& model, const worker::FieldTask& task) {
  const auto is_open = [&](const scattering::Channel& channel) {
    return channel.end == task.end() && channel.mode == task.mode() &&
           channel.is_open(scattering::snapped_up(task.lam().re() * square(model.size)));
  };
  if (std::ranges::none_of(model.fine->channels, is_open)) {
    throw InvalidInput(fmt::format("mode {} of the end {} is not open at this λ, so no wave comes in by it",
                                   task.mode(), in_quotes(model.ends[task.end()])));
  }
}

void check_slice(const v1::Slice& slice) {
  const auto is_vector = [](const auto& numbers) {
    return numbers.size() == 3 && std::ranges::all_of(numbers, [](double number) { return std::abs(number) < 1e100; });
  };
  if (slice.point().empty() && slice.normal().empty()) return;
  if (!is_vector(slice.point()) || !is_vector(slice.normal()) || std::ranges::count(slice.normal(), 0.0) == 3)
    throw InvalidInput(
        "a slice needs a point and a normal of three finite numbers each, and the normal must not be zero");
}

/// Sends a long list in pieces that each fit a message, and leaves it empty.
template <typename Number>
void send_in_parts(const Emit& emit, v1::FieldReply& reply,
                   google::protobuf::RepeatedField<Number>* (v1::FieldReply::*list)()) {
  constexpr int kPiece = 200'000;
  const google::protobuf::RepeatedField<Number>& numbers = *(reply.*list)();
  for (int first = 0; first < numbers.size(); first += kPiece) {
    v1::Event event;
    (event.mutable_part()->mutable_field()->*list)()->Assign(
        numbers.begin() + first, numbers.begin() + std::min(first + kPiece, numbers.size()));
    emit(event);
  }
  (reply.*list)()->Clear();
}

}  // namespace

void answer(const Context& context, const v1::FieldRequest& request, v1::FieldReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const PointList points(request.points(), problem.wave_speed());
  if (problem.domain() != nullptr && problem.domain()->system)
    throw InvalidInput("a field is drawn only for one guide without loads; `probe` gives it at chosen places");
  if (points.size() != 1) throw InvalidInput("points: a field is at one point");
  if (!(request.extension() >= 0 && request.extension() < 1e100))
    throw InvalidInput("the extension must be a length of 0 or more");
  check_slice(request.slice());
  resonance::Zero place{.lambda = points.to_lambda(points.value(0)),
                        .sheet = read_thresholds(request.sheet(), "sheet")};
  std::optional<ModelSet> models;
  scattering::Excitation excitation;
  scattering::Observed observed;
  if (request.resonant()) {
    place = nearest_zero(problem, place.lambda, place.sheet, models);
    // A trapped mode is the same on the physical sheet, where no error in a flipped channel can grow along the ends.
    if (place.kind == resonance::Kind::kTrappedMode) place.sheet.clear();
  } else {
    const domain::Domain& domain = problem.document_for("a drawing or a field");
    excitation = planning::excitation_of(domain, request.end(), request.mode());
    planning::require_one_field(excitation);
    planning::check_strengths(domain, excitation, points.lowest(), points.highest());
    Scope scope{points.window(), points.magnitude(), depth_of({place.sheet}), false, 0, points.real_parts(1)};
    if (excitation.kind != scattering::Excitation::Kind::kMode)
      observed = scope.observed = planning::observed_for(domain, excitation, {});
    models.emplace(problem, scope).await_all();
  }
  worker::Task task = models->task(observed);
  write(place.lambda, *task.mutable_field()->mutable_lam());
  task.mutable_field()->mutable_sheet()->Assign(place.sheet.begin(), place.sheet.end());
  if (request.has_extension()) task.mutable_field()->set_extension(request.extension());
  if (request.has_slice()) *task.mutable_field()->mutable_slice() = request.slice();
  if (observed) task.mutable_field()->set_excitation(request.end());
  if (!request.resonant()) {
    task.mutable_field()->set_end(excitation.end);
    task.mutable_field()->set_mode(excitation.mode);
    if (excitation.kind != scattering::Excitation::Kind::kSources) check_open(models->top().model(), task.field());
  }
  reply = std::move(*context.engine.run_in_worker(task, context.call).mutable_field());
  for (const auto list : {&v1::FieldReply::mutable_points, &v1::FieldReply::mutable_re, &v1::FieldReply::mutable_im})
    send_in_parts(context.emit, reply, list);
  send_in_parts(context.emit, reply, &v1::FieldReply::mutable_cells);
  write(place.lambda, *reply.mutable_lam());
  if (const std::optional<double> speed = problem.wave_speed())
    write(*speed * std::sqrt(place.lambda) / (2 * kPi), *reply.mutable_frequency());
  const bool met = reply.tolerance_met();
  conclude(*models, {}, "fields", reply);
  reply.set_tolerance_met(met);
  if (!met) {
    reply.add_warnings(
        fmt::format("the tolerance of {:g} was not met: a field is held to its square root, relative to its largest "
                    "value, and the error is {:.2g}",
                    problem.tolerance(), reply.error()));
  }
  if (place.multiplicity > 1) {
    reply.add_warnings(
        fmt::format("this zero has {} modes, and this is one mixture of them; the error compares it with another",
                    place.multiplicity));
  }
}

}  // namespace waveport::server
