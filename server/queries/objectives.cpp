#include "server/queries/objectives.h"

#include <fmt/format.h>
#include <mutex>

#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/scattering/power.h"
#include "core/studies/least_squares.h"
#include "server/queries/convert.h"
#include "server/queries/parametric_domain.h"
#include "server/queries/point_models.h"
#include "server/queries/power_sweep.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

/// The search solves to this tolerance, unless a looser one was asked for, and only its result is solved to the
/// request's. A tighter one takes longer for each step, and can deepen a notch past 100 dB.
constexpr double kSearchTolerance = 1e-5;

/// One objective at each point of one domain.
struct Measured {
  Port out, in;
  /// Their squares add up to the mean of |S|², or of 1 − |S|² where that is to be large. They are smooth in the
  /// parameters even where they vanish, as |S| is not.
  Eigen::Matrix3Xd residuals;
  std::vector<double> powers, errors;
};

void set_point(std::size_t index, const scattering::Model& model, const scattering::Block& block, std::size_t place,
               bool maximise, Measured& measured) {
  const std::optional<int> out = place_in(model, block, measured.out.end, measured.out.mode);
  const std::optional<int> in = place_in(model, block, measured.in.end, measured.in.mode);
  if (!out || !in) {
    const Port& closed = out ? measured.in : measured.out;
    throw InvalidInput(fmt::format("mode {} of the end {} is not open at every point of the design", closed.mode,
                                   in_quotes(model.ends[closed.end])));
  }
  if (block.matrices.empty()) throw InvalidInput("a point of the design has no S: " + block.note);
  const Complex entry = entry_of(block, place, *out, *in);
  measured.powers[index] = std::norm(entry);
  measured.errors[index] = scattering::error_of_square(std::abs(entry), block.matrices[0].errors[place]);
  // The power that does not pass is taken as the wave's own reflection, and one number for all the rest.
  const Complex lost = !maximise ? entry : *out == *in ? 0 : entry_of(block, place, *in, *in);
  const double rest = maximise ? std::sqrt(std::max(1 - std::norm(entry) - std::norm(lost), 0.0)) : 0;
  measured.residuals.col(static_cast<Eigen::Index>(index)) << lost.real(), lost.imag(), rest;
}

/// A load has no entry of S, so the power that it takes stands for |S|².
void measure_at_load(Problem& problem, const v1::Points& points, const v1::Objective& objective, Measured& measured,
                     v1::DesignReply* reply) {
  v1::PowerRequest request;
  *request.mutable_points() = points;
  request.mutable_points()->clear_resolve_resonances();
  *request.mutable_incoming() = objective.incoming();
  v1::PowerReply found;
  sweep_power(problem, request, found);
  for (int i = 0; const v1::PowerPoint& point : found.points()) {
    if (!point.has_power()) throw InvalidInput("a point of the design has no power: " + point.note());
    const double power = measured.powers[i] = point.power().values(measured.out.end);
    measured.errors[i] = point.power().error();
    measured.residuals.col(i++) << std::sqrt(std::max(objective.maximise() ? 1 - power : power, 0.0)), 0, 0;
  }
  for (const std::string& warning : found.warnings()) {
    if (reply != nullptr && !std::ranges::contains(reply->warnings(), warning)) reply->add_warnings(warning);
  }
}

/// With a `reply`, points that miss are solved again, and it gets the warnings.
std::vector<Measured> measure(Problem& problem, const v1::DesignRequest& request, v1::DesignReply* reply = nullptr) {
  problem.require_ends("a design against S");
  const PointList points(request.points(), problem.wave_speed());
  if (!points.is_real()) throw InvalidInput("points: a design's points must be real");
  limits::kPowerPoints.check(static_cast<double>(points.size()), "points in the design");
  std::vector<Measured> result;
  for (const v1::Objective& objective : request.objectives())
    result.push_back({read_port(objective.outgoing(), problem.ends()), read_port(objective.incoming(), problem.ends()),
                      Eigen::Matrix3Xd(3, points.size()), std::vector<double>(points.size()),
                      std::vector<double>(points.size())});
  std::vector<int> of_s;
  for (int i = 0; i < count(result); ++i) {
    if (problem.domain() != nullptr && problem.domain()->ends[result[i].out.end].load) {
      measure_at_load(problem, request.points(), request.objectives(i), result[i], reply);
    } else {
      of_s.push_back(i);
    }
  }
  if (of_s.empty()) return result;
  const scattering::SweepQuery query{.tolerance = problem.tolerance()};
  ModelSet models(problem, scope_of(problem, points, query));
  const PointVisitor visit = [&](std::size_t index, const auto* model, const auto& block, std::size_t place) {
    for (const int i : of_s) set_point(index, *model, block, place, request.objectives(i).maximise(), result[i]);
  };
  if (reply == nullptr) {
    visit_points(models, query, points.lambdas(), visit);
    return result;
  }
  const scattering::Misses misses = visit_and_refine(models, query, points.lambdas(), visit);
  for (const std::string& warning : domain_warnings(models)) reply->add_warnings(warning);
  if (misses.missed > 0)
    reply->add_warnings(miss_warning(problem.tolerance(), misses, "points", {}, models.shortfall()));
  return result;
}

Eigen::VectorXd residuals_of(const std::vector<Measured>& objectives) {
  std::vector<double> all;
  for (const Measured& objective : objectives)
    all.insert(all.end(), objective.residuals.data(), objective.residuals.data() + objective.residuals.size());
  return Eigen::Map<const Eigen::VectorXd>(all.data(), count(all)) / std::sqrt(count(objectives[0].powers));
}

double mean_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), count(values)).mean();
}

void write_reached(const Measured& measured, bool maximise, const std::vector<std::string>& ends, v1::Reached& out) {
  v1::Objective& objective = *out.mutable_objective();
  objective.set_maximise(maximise);
  for (const auto& [port, named] :
       {std::pair(measured.out, objective.mutable_outgoing()), std::pair(measured.in, objective.mutable_incoming())}) {
    named->set_end(ends[port.end]);
    named->set_mode(port.mode);
  }
  out.mutable_mean()->set_value(mean_of(measured.powers));
  out.mutable_mean()->set_error(mean_of(measured.errors));
  const auto worst = maximise ? std::ranges::min_element(measured.powers) : std::ranges::max_element(measured.powers);
  out.mutable_worst()->set_value(*worst);
  out.mutable_worst()->set_error(measured.errors[worst - measured.powers.begin()]);
  out.mutable_powers()->mutable_values()->Assign(measured.powers.begin(), measured.powers.end());
  out.mutable_powers()->set_error(std::ranges::max(measured.errors));
}

study::Fit search(const ParametricDomain& variants, const v1::DesignRequest& request, const study::Bounds& bounds,
                  double tolerance, const Progress& progress) {
  std::mutex mutex;
  std::exception_ptr first_failure;
  const auto at = [&](const std::vector<study::Parameters>& points) {
    std::vector<std::optional<Eigen::VectorXd>> found(points.size());
    variants.side_by_side(count(points), "", [&](int index) {
      try {
        variants.with(points[index], [&](Problem& problem) { found[index] = residuals_of(measure(problem, request)); });
      } catch (const Error& error) {
        if (!error.is_of_the_domain()) throw;
        const std::lock_guard lock(mutex);
        if (!first_failure) first_failure = std::current_exception();
      }
    });
    return found;
  };
  const std::optional<study::Fit> fit =
      study::least_squares({at, tolerance, [&] { return variants.is_late(); }}, bounds, progress);
  if (!fit) std::rethrow_exception(first_failure);
  return *fit;
}

}  // namespace

study::Parameters meet_objectives(const Context& context, const v1::DesignRequest& request,
                                  const std::vector<std::string>& names, const study::Bounds& bounds, double tolerance,
                                  v1::DesignReply& reply) {
  v1::Accuracy rough = request.accuracy();
  rough.set_tolerance(std::max(tolerance, kSearchTolerance));
  const ParametricDomain searched(context, request.domain(), rough, names);
  const study::Fit fit = search(searched, request, bounds, rough.tolerance(), context.call.progress);
  reply.set_converged(fit.converged);
  reply.set_solves(fit.solves);
  ParametricDomain(context, request.domain(), request.accuracy(), names).with(fit.best, [&](Problem& problem) {
    const std::vector<Measured> reached = measure(problem, request, &reply);
    for (int i = 0; i < count(reached); ++i)
      write_reached(reached[i], request.objectives(i).maximise(), problem.ends(), *reply.add_reached());
    const PointList points(request.points(), problem.wave_speed());
    for (int i = 0; i < points.size(); ++i) reply.add_points(points.value(i).real());
  });
  searched.with(fit.first, [&](Problem& problem) {
    const std::vector<Measured> start = measure(problem, request);
    for (int i = 0; i < count(start); ++i) reply.mutable_reached(i)->set_start(mean_of(start[i].powers));
  });
  if (!fit.converged)
    reply.add_warnings(fmt::format("the design was still gaining when {}; start it again from these values",
                                   searched.is_late() ? "the time limit came" : "its steps ran out"));
  for (int i = 0; i < count(names); ++i) {
    if (fit.best[i] == bounds.low[i] || fit.best[i] == bounds.high[i])
      reply.add_warnings(in_quotes(names[i]) + " ended at its bound, so wider bounds may do better");
  }
  return fit.best;
}

}  // namespace waveport::server
