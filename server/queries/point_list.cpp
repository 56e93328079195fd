#include "server/queries/point_list.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "proto/blocks.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"

namespace waveport::server {

PointList::PointList(const v1::Points& points, std::optional<double> wave_speed) : points_(points) {
  if (!v1::Variable_IsValid(points.variable()))
    throw InvalidInput("points: the variable is not one that this server knows");
  if (points.variable() != v1::VARIABLE_LAMBDA) wavenumber_ = wavenumber_of_unit(points.variable(), wave_speed);
  if (points.has_range() == !points.values().empty()) throw InvalidInput("points: give either values or a range");
  if (!points.values_im().empty() && points.values_im_size() != points.values_size()) {
    throw InvalidInput("points: values_im must be empty, or as long as values");
  }
  if (points.has_range()) {
    check_range(points.range(), "points");
    given_ = points.range().count();
    limits::kPoints.check(static_cast<double>(given_), "points");
    include(given(0));
    include(given(given_ - 1));
  } else {
    given_ = points.values_size();
    for (std::int64_t i = 0; i < given_; ++i) include(given(i));
  }
}

void PointList::include(Complex value) {
  if (!is_finite(value)) throw InvalidInput("points: a value is not finite");
  if (variable() != v1::VARIABLE_LAMBDA && (value.imag() != 0 || value.real() < 0)) {
    throw InvalidInput("points: k and the frequency must be real and not negative; give other points as λ");
  }
  const Complex lambda = to_lambda(value);
  real_ = real_ && lambda.imag() == 0;
  magnitude_ = std::max(magnitude_, std::abs(lambda));
  height_ = std::max(height_, std::abs(lambda.imag()));
  lowest_ = std::min(lowest_, lambda.real());
  highest_ = std::max(highest_, lambda.real());
}

Complex PointList::given(std::int64_t index) const {
  if (!points_.has_range()) {
    const int i = static_cast<int>(index);
    return {points_.values(i), points_.values_im().empty() ? 0 : points_.values_im(i)};
  }
  const v1::Range& range = points_.range();
  return {v1::range_value(range, index), v1::range_value(range.start_im(), range.stop_im(), given_, index)};
}

Complex PointList::value(std::int64_t index) const {
  const auto next = std::ranges::lower_bound(inserted_, index, {}, &std::pair<std::int64_t, double>::first);
  return next != inserted_.end() && next->first == index ? next->second : given(index - (next - inserted_.begin()));
}

Complex PointList::to_lambda(Complex value) const {
  return variable() == v1::VARIABLE_LAMBDA ? value : square(wavenumber_ * value.real());
}

double PointList::from_lambda(double lambda) const {
  return variable() == v1::VARIABLE_LAMBDA ? lambda : std::sqrt(std::max(lambda, 0.0)) / wavenumber_;
}

std::vector<double> PointList::real_parts(std::int64_t most) const {
  std::vector<double> result;
  for (std::int64_t i = 0; size() <= most && i < size(); ++i) result.push_back(lambda(i).real());
  std::ranges::sort(result);
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

std::vector<Complex> PointList::lambdas() const {
  std::vector<Complex> result(size());
  for (std::int64_t i = 0; i < size(); ++i) result[i] = lambda(i);
  return result;
}

std::int64_t PointList::end_of_run(std::int64_t first, std::int64_t last, const scattering::Interval& range) const {
  // The Re λ of a range only rise or only fall.
  if (points_.has_range() && range.contains(lambda(last - 1).real())) return last;
  do {
    ++first;
  } while (first < last && range.contains(lambda(first).real()));
  return first;
}

void PointList::insert(std::vector<double> lambdas) {
  const v1::Range& range = points_.range();
  std::erase_if(lambdas, [&](double lambda) { return lambda <= lowest_ || lambda >= highest_; });
  std::ranges::sort(lambdas);
  lambdas.erase(std::unique(lambdas.begin(), lambdas.end()), lambdas.end());
  if (range.stop() < range.start()) std::ranges::reverse(lambdas);
  for (const double lambda : lambdas) {
    const auto spaced = [&](double value) { return range.logarithmic() ? std::log(value) : value; };
    const double steps = (spaced(from_lambda(lambda)) - spaced(range.start())) /
                         (spaced(range.stop()) - spaced(range.start())) * static_cast<double>(given_ - 1);
    if (std::abs(steps - std::round(steps)) < 1e-9) continue;
    inserted_.emplace_back(static_cast<std::int64_t>(steps) + 1 + std::ssize(inserted_), from_lambda(lambda));
  }
}

}  // namespace waveport::server
