#include <tbb/parallel_for.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/scattering/determinant.h"
#include "server/queries/convert.h"
#include "server/queries/subject.h"
#include "server/queries/sweeps.h"

namespace waveport::server {
void answer(const Context& context, const v1::MapRequest& request, v1::MapReply& reply) {
  const resonance::Box region = read_region(request.region());
  const int columns = request.columns() == 0 ? 300 : request.columns();
  const int rows = request.rows() == 0 ? 200 : request.rows();
  if (columns < 2 || rows < 2 || region.height() == 0)
    throw InvalidInput("a map needs some height, and at least 2 points each way");
  limits::kMapPoints.check(static_cast<double>(columns) * rows, "points in the map");
  const scattering::SweepQuery query = read_sweep(request.sheet(), &request.thresholds());
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  subject.require_ends("a map of det S");
  subject.obtain({region.modulus(), depth_of(query)});

  reply.mutable_magnitudes()->Resize(columns * rows, 0);
  reply.mutable_errors()->Resize(columns * rows, 0);
  double* magnitudes = reply.mutable_magnitudes()->mutable_data();
  double* errors = reply.mutable_errors()->mutable_data();
  std::atomic<int> done = 0;
  tbb::parallel_for(0, rows, [&](int row) {
    context.call.progress("mapping", static_cast<double>(done++) / rows);
    std::vector<Complex> lambdas(columns);
    for (int i = 0; i < columns; ++i) {
      lambdas[i] = {std::lerp(region.low.real(), region.high.real(), i / (columns - 1.0)),
                    std::lerp(region.low.imag(), region.high.imag(), row / (rows - 1.0))};
    }
    for (const scattering::Block& block : sweep(subject.model(), query, lambdas, context.call.check)) {
      const std::size_t first = static_cast<std::size_t>(row) * columns + block.first;
      for (std::size_t i = 0; i < block.size; ++i)
        std::tie(magnitudes[first + i], errors[first + i]) = determinant_at(block, i);
    }
  });
  *reply.mutable_region() = request.region();
  reply.set_columns(columns);
  reply.set_rows(rows);
  for (const double threshold : thresholds_up_to(subject.model(), region.high.real())) reply.add_thresholds(threshold);
  subject.sign(reply, true);
}

}  // namespace waveport::server
