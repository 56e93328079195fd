#include <tbb/parallel_for.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/scattering/determinant.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/handlers.h"
#include "server/queries/remarks.h"
#include "server/queries/subject.h"
#include "server/queries/sweeps.h"

namespace waveport::server {
void answer(const Context& context, const v1::MapRequest& request, v1::MapReply& reply) {
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  const std::optional<FrequencyRegion> passband = frequency_region_of(request, subject.wave_speed());
  const resonance::Box grid = passband ? passband->wavenumbers() : read_region(request.region());
  resonance::Box region = passband ? passband->region(false) : grid;
  if (passband) region.low.real(square(grid.low.real()) - square(grid.low.imag()));
  const int columns = request.columns() == 0 ? 300 : request.columns();
  const int rows = request.rows() == 0 ? 200 : request.rows();
  if (columns < 2 || rows < 2 || region.height() == 0)
    throw InvalidInput("a map needs some height, and at least 2 points each way");
  limits::kMapPoints.check(static_cast<double>(columns) * rows, "points in the map");
  scattering::SweepQuery query = read_sweep(request.sheet(), &request.thresholds());
  subject.require_ends("a map of det S");
  query.tolerance = subject.tolerance();
  subject.request({window_of(region), region.modulus(), depth_of(query)});
  const std::vector<Part> parts = subject.parts();
  reply.mutable_magnitudes()->Resize(columns * rows, -1);
  reply.mutable_errors()->Resize(columns * rows, 0);
  double* magnitudes = reply.mutable_magnitudes()->mutable_data();
  double* errors = reply.mutable_errors()->mutable_data();
  std::vector<scattering::Misses> misses(rows);
  std::atomic<int> done = 0;
  tbb::parallel_for(0, rows, [&](int row) {
    context.call.progress("mapping", static_cast<double>(done++) / rows);
    std::vector<Complex> places(columns);
    for (int i = 0; i < columns; ++i) {
      const Complex place(std::lerp(grid.low.real(), grid.high.real(), i / (columns - 1.0)),
                          std::lerp(grid.low.imag(), grid.high.imag(), row / (rows - 1.0)));
      places[i] = passband ? place * place : place;
      places[i].real(std::clamp(places[i].real(), region.low.real(), region.high.real()));
    }
    auto next = places.begin();
    for (const Part& part : parts) {
      while (next != places.end() && next->real() < part.low) ++next;
      const std::size_t first = static_cast<std::size_t>(row) * columns + (next - places.begin());
      std::vector<Complex> lambdas;
      for (; next != places.end() && next->real() <= part.high; ++next) lambdas.push_back(*next);
      for (const scattering::Block& block : sweep(part.model(), query, lambdas, context.call.check)) {
        misses[row].add(block.misses);
        for (std::size_t i = 0; i < block.size; ++i)
          std::tie(magnitudes[first + block.first + i], errors[first + block.first + i]) = determinant_at(block, i);
      }
    }
  });
  scattering::Misses total;
  for (const scattering::Misses& row : misses) total.add(row);
  const std::int64_t unreached = std::int64_t{columns} * rows - total.judged;
  total.add({unreached, unreached});
  const double unit = passband ? passband->unit() : 1;
  write({grid.low / unit, grid.high / unit}, *reply.mutable_region());
  reply.set_variable(request.passband().interval().variable());
  if (const std::optional<double> speed = subject.wave_speed()) reply.set_wave_speed(*speed);
  reply.set_columns(columns);
  reply.set_rows(rows);
  for (const double threshold : thresholds_up_to(subject.top().model(), region.high.real()))
    reply.add_thresholds(passband ? std::sqrt(std::max(threshold, 0.0)) / unit : threshold);
  conclude(subject, total, "points", reply);
}

}  // namespace waveport::server
