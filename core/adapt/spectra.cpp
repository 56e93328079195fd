#include "core/adapt/spectra.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/common/invariant.h"
#include "core/common/numbers.h"
#include "core/dense/lapack.h"

namespace waveport::adapt {
namespace {

/// A dark cell is raised to this share of the median brightness, but by no more than this factor, because a cell under
/// a barrier is dark at every λ.
constexpr double kLeastBrightness = 0.5;
constexpr double kMostLift = 1e3;
/// A negative Robin wall can make a cell's matrix indefinite until this much more mass is added.
constexpr double kShiftGrowth = 16;
constexpr int kMostShifts = 12;

/// The functions of a cell but its first vertex's, by rising degree. With the constant they span its polynomials.
struct Ranking {
  std::vector<int> functions, degrees;

  Ranking(int dimension, int order) {
    const std::vector<int> all = simplex::degrees_of(dimension, order);
    functions.resize(all.size() - 1);
    std::iota(functions.begin(), functions.end(), 1);
    std::ranges::stable_sort(functions, {}, [&](int function) { return all[function]; });
    for (const int function : functions) degrees.push_back(all[function]);
  }
};

/// With L Lᵀ the cell's energy in that order, Lᵀu holds u in functions that are orthonormal and of rising degree.
Eigen::MatrixXd energy_factor(const fem::Operator::Block& block, const Ranking& ranking, double shift) {
  Eigen::MatrixXd matrix;
  for (int attempt = 0; attempt < kMostShifts; ++attempt, shift *= kShiftGrowth) {
    sum_parts(block, std::array{1.0, shift}, matrix);
    if (std::optional<Eigen::MatrixXd> factor = dense::cholesky(matrix(ranking.functions, ranking.functions)))
      return std::move(*factor);
  }
  throw SolveFailed("a cell's matrix is not bounded below; the mesh is degenerate");
}

/// ∫ b over the cell: the vertices' functions sum to 1.
double mass_of(const fem::Operator::Block& block, int vertices) {
  double mass = 0;
  for (const fem::Operator::Part& part : block.parts) {
    if (part.term == fem::Operator::kMass) mass += part.scale * part.matrix->topLeftCorner(vertices, vertices).sum();
  }
  return mass;
}

}  // namespace

std::vector<Spectrum> measure_spectra(const mesh::Mesh& mesh, const fem::Space& space, const fem::Operator& op,
                                      const Eigen::MatrixXd& fields, double band) {
  require(op.is_linear() && fields.cols() % 2 == 0, "spectra are of complex fields of a linear operator");
  std::map<int, Ranking> rankings;
  std::vector<Spectrum> spectra;
  Eigen::RowVectorXd top_by_column = Eigen::RowVectorXd::Zero(fields.cols());
  const Eigen::MatrixXd by_unknown = fields.transpose();
  for (int index = 0; index < count(mesh.cells); ++index) {
    const int order = mesh.cells[index].order;
    const Ranking& ranking = rankings.try_emplace(order, mesh.dimension, order).first->second;
    const std::vector<int>& unknowns = space.unknowns[index];
    const auto coefficients = [&](int function) -> Eigen::VectorXd {
      return unknowns[function] < 0 ? Eigen::VectorXd::Zero(fields.cols())
                                    : Eigen::VectorXd(by_unknown.col(unknowns[function]));
    };
    const Eigen::VectorXd level = coefficients(0);
    Eigen::MatrixXd local(fields.cols(), count(ranking.functions));
    for (int i = 0; i < local.cols(); ++i) local.col(i) = coefficients(ranking.functions[i]);
    local.leftCols(mesh.dimension).colwise() -= level;
    const Eigen::MatrixXd energies =
        dense::product(local, energy_factor(op.blocks[index], ranking, band - op.least_potential)).cwiseAbs2();
    Spectrum& spectrum = spectra.emplace_back(Spectrum{std::vector<double>(order + 1)});
    for (int i = 0; i < energies.cols(); ++i) {
      spectrum.energies[ranking.degrees[i]] += energies.col(i).sum();
      if (ranking.degrees[i] == order) top_by_column += energies.col(i).transpose();
    }
    spectrum.brightness = energies.sum() / mass_of(op.blocks[index], mesh.dimension + 1) + band * level.squaredNorm();
  }
  const double total = top_by_column.sum();
  const double worst = total > 0 ? top_by_column.reshaped(2, fields.cols() / 2).colwise().sum().maxCoeff() / total : 1;
  for (Spectrum& spectrum : spectra) {
    for (double& energy : spectrum.energies) energy *= worst;
  }
  return spectra;
}

void light_dark_cells(std::vector<Spectrum>& spectra) {
  std::vector<double> levels;
  levels.reserve(spectra.size());
  for (const Spectrum& spectrum : spectra) levels.push_back(spectrum.brightness);
  const auto median = levels.begin() + std::ssize(levels) / 2;
  std::ranges::nth_element(levels, median);
  for (Spectrum& spectrum : spectra) {
    if (spectrum.brightness <= 0) continue;
    const double lift = std::clamp(kLeastBrightness * *median / spectrum.brightness, 1.0, kMostLift);
    for (double& energy : spectrum.energies) energy *= lift;
  }
}

}  // namespace waveport::adapt
