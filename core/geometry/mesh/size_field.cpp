#include "core/geometry/mesh/size_field.h"

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// Shorter runs are passed over more often, and there are more of them to try.
constexpr int kRunLength = 24;

}  // namespace

void SizeField::require(const Vector& point, double size) {
  if (!(size < at(point))) return;
  if (runs_.empty() || count(runs_.back().sources) == kRunLength) runs_.push_back({point, point, size, {}});
  Run& run = runs_.back();
  run.low = run.low.cwiseMin(point);
  run.high = run.high.cwiseMax(point);
  run.least = std::min(run.least, size);
  run.sources.emplace_back(point, size);
}

double SizeField::at(const Vector& point) const {
  double size = largest_;
  const auto may_lower = [&](double least, const Vector& offset) {
    return least < size && square(growth_) * offset.squaredNorm() < square(size - least);
  };
  for (const Run& run : runs_) {
    if (!may_lower(run.least, (run.low - point).cwiseMax(point - run.high).cwiseMax(0))) continue;
    for (const auto& [source, least] : run.sources) {
      if (may_lower(least, point - source)) size = least + growth_ * (point - source).norm();
    }
  }
  return size;
}

}  // namespace waveport::mesh
