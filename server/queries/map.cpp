

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/scattering/determinant.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/handlers.h"
#include "server/queries/point_models.h"
#include "server/queries/remarks.h"

namespace waveport::server {
void answer(const Context& context, const v1::MapRequest& request, v1::MapReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const std::optional<FrequencyRegion> passband = frequency_region_of(request, problem.wave_speed());
  const resonance::Box grid = passband ? passband->wavenumbers() : read_region(request.region());
  resonance::Box region = passband ? passband->region(false) : grid;
  if (passband) region.low.real(square(grid.low.real()) - square(grid.low.imag()));
  const int columns = request.columns() == 0 ? 300 : request.columns();
  const int rows = request.rows() == 0 ? 200 : request.rows();
  if (columns < 2 || rows < 2 || region.height() == 0)
    throw InvalidInput("a map needs some height, and at least 2 points each way");
  limits::kMapPoints.check(static_cast<double>(columns) * rows, "points in the map");
  scattering::SweepQuery query = read_sweep(request.sheet(), &request.thresholds());
  problem.require_guides("a map of det S");
  query.tolerance = problem.tolerance();
  ModelSet models(problem, {window_of(region), region.modulus(), depth_of(query)});
  std::vector<Complex> lambdas;
  for (int row = 0; row < rows; ++row) {
    for (int i = 0; i < columns; ++i) {
      const Complex place(std::lerp(grid.low.real(), grid.high.real(), i / (columns - 1.0)),
                          std::lerp(grid.low.imag(), grid.high.imag(), row / (rows - 1.0)));
      Complex& lambda = lambdas.emplace_back(passband ? place * place : place);
      lambda.real(std::clamp(lambda.real(), region.low.real(), region.high.real()));
    }
  }
  for (int point = 0; point < columns * rows; ++point) {
    reply.add_magnitudes(-1);
    reply.add_errors(0);
  }
  double* magnitudes = reply.mutable_magnitudes()->mutable_data();
  double* errors = reply.mutable_errors()->mutable_data();
  std::atomic<int> done = 0;
  const scattering::Misses total = visit_and_refine(
      models, query, lambdas, [&](std::size_t index, const auto* model, const auto& block, std::size_t place) {
        if (index % columns == 0) context.call.progress("mapping", std::min(static_cast<double>(done++) / rows, 1.0));
        if (model != nullptr) std::tie(magnitudes[index], errors[index]) = determinant_at(block, place);
      });
  const double unit = passband ? passband->unit() : 1;
  write({grid.low / unit, grid.high / unit}, *reply.mutable_region());
  reply.set_variable(request.passband().interval().variable());
  if (const std::optional<double> speed = problem.wave_speed()) reply.set_wave_speed(*speed);
  reply.set_columns(columns);
  reply.set_rows(rows);
  for (const double threshold : thresholds_up_to(models.top().model(), region.high.real()))
    reply.add_thresholds(passband ? std::sqrt(std::max(threshold, 0.0)) / unit : threshold);
  conclude(models, total, "points", reply);
}

}  // namespace waveport::server
