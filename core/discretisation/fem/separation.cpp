#include "core/discretisation/fem/separation.h"

#include <fmt/format.h>

#include <Eigen/LU>

#include "core/document/text/document.h"

namespace waveport::fem {
namespace {

/// Elimination ends at this share of a law's largest value, and may take this many steps. Each adds two terms.
constexpr double kLeftOver = 1e-13;
constexpr int kMostProducts = 32;
/// Between its samples a separated law may stray by this share of its largest value.
constexpr double kMostStray = 1e-10;

[[noreturn]] void refuse(const domain::Law& law) {
  domain::fail_at_line(
      law.line,
      "this varies too freely with both place and frequency; write it as a sum of products of a function "
      "of each, or ask for a narrower band");
}

}  // namespace

struct Separation::Crossing {
  std::vector<Complex> wavenumbers;
  Eigen::PartialPivLU<Eigen::MatrixXcd> values;  ///< c(x_j, k_l), with a row for each k_l.
  Eigen::VectorXd sizes;                         ///< By which those rows are divided.
  /// A further k, and the c(x_j, k) and the law's size there, by which each place is checked.
  Complex witness;
  Eigen::VectorXcd witnessed;
  double witness_size = 0;
};

Separation::Separation(domain::Law given, const std::vector<domain::Point>& places,
                       const std::vector<Complex>& wavenumbers)
    : law(std::move(given)) {
  if (!law.formula.uses("xyz")) {
    factors_ = {law.formula};
    return;
  }
  const int columns = law.formula.uses("k") ? count(wavenumbers) : 1;
  Eigen::MatrixXcd table(count(places), columns);
  for (int i = 0; i < table.size(); ++i)
    table(i) = law.formula.at(wavenumbers[i / count(places)], places[i % count(places)]);
  Eigen::VectorXd sizes = table.cwiseAbs().colwise().maxCoeff();
  auto crossing = std::make_shared<Crossing>();
  int witness = 0;
  for (int l = 0; l < columns; ++l) {
    const bool counts = table.col(l).allFinite() && sizes[l] > 0;
    table.col(l) = counts ? Eigen::VectorXcd(table.col(l) / sizes[l]) : Eigen::VectorXcd::Zero(table.rows());
    if (counts && l <= columns / 3) witness = l;
  }
  std::vector<int> rows;
  std::vector<int> chosen;
  Eigen::MatrixXcd left = table;
  for (int i = 0, l = 0; left.cwiseAbs2().maxCoeff(&i, &l) > square(kLeftOver);) {
    if (count(rows) == kMostProducts) refuse(law);
    rows.push_back(i);
    chosen.push_back(l);
    crossing->wavenumbers.push_back(wavenumbers[l]);
    left -= (left.col(l) / left(i, l)).eval() * left.row(i).eval();
    const law::Formula factor(law.formula.text(), {{"x", places[i][0]}, {"y", places[i][1]}, {"z", places[i][2]}});
    factors_.insert(factors_.end(), {factor, law::Formula("i*f", {{"f", factor}})});
  }
  if (!rows.empty()) crossing->values.compute(table(rows, chosen).transpose());
  crossing->sizes = sizes(chosen);
  crossing->witness = wavenumbers[witness];
  crossing->witness_size = sizes[witness];
  crossing->witnessed = sizes[witness] * table.col(witness)(rows);
  crossing_ = std::move(crossing);
}

Eigen::VectorXcd Separation::shares(const domain::Point& place) const {
  Eigen::VectorXcd values(crossing_->sizes.size());
  for (int l = 0; l < values.size(); ++l)
    values[l] = law.formula.at(crossing_->wavenumbers[l], place) / crossing_->sizes[l];
  return values.size() == 0 ? values : crossing_->values.solve(values);
}

Eigen::VectorXd Separation::profiles(const domain::Point& place) const {
  if (is_uniform()) return Eigen::VectorXd::Ones(1);
  const Eigen::VectorXcd q = shares(place);
  const Complex truth = law.formula.at(crossing_->witness, place);
  if (!q.allFinite() || !is_finite(truth))
    domain::fail_at_line(law.line,
                         fmt::format("this is not finite at ({:.6g}, {:.6g}, {:.6g})", place[0], place[1], place[2]));
  if (!(std::abs(q.cwiseProduct(crossing_->witnessed).sum() - truth) <=
        kMostStray * std::max(crossing_->witness_size, std::abs(truth))))
    refuse(law);
  return Eigen::Map<const Eigen::VectorXd>(reinterpret_cast<const double*>(q.data()), 2 * q.size());
}

}  // namespace waveport::fem
