#include "core/discretisation/forecast/spectra.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/common/dense/blas.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::forecast {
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

  explicit Ranking(const std::vector<int>& all) {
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

/// Adds to each cell's spectrum, and to each column's energy in the highest degrees.
void add_spectra(const mesh::Mesh& mesh, const FieldPart& part, double band, std::vector<Spectrum>& spectra,
                 Eigen::RowVectorXd& top_by_column) {
  const auto& [op, cells, fields] = part;
  require(op.is_linear() && fields.cols() % 2 == 0, "spectra are of complex fields of a linear operator");
  std::map<std::pair<int, simplex::Entity>, std::optional<Ranking>> rankings;
  const Eigen::MatrixXd by_unknown = fields.transpose();
  for (int index = 0; index < count(cells); ++index) {
    if (cells[index] == mesh::kNone) continue;
    const mesh::Cell& cell = mesh.cells[cells[index]];
    const fem::Operator::Block& block = op.blocks[index];
    std::optional<Ranking>& ranking = rankings[{cell.order, fem::Enrichment(mesh, cell).vertices}];
    if (!ranking) ranking.emplace(fem::degrees_of(mesh, cell));
    const auto coefficients = [&](int function) -> Eigen::VectorXd {
      return block.unknowns[function] < 0 ? Eigen::VectorXd::Zero(by_unknown.rows())
                                          : Eigen::VectorXd(by_unknown.col(block.unknowns[function]));
    };
    const Eigen::VectorXd level = coefficients(0);
    Eigen::MatrixXd local(fields.cols(), count(ranking->functions));
    for (int i = 0; i < local.cols(); ++i) local.col(i) = coefficients(ranking->functions[i]);
    local.leftCols(mesh.dimension).colwise() -= level;
    const Eigen::MatrixXd energies =
        dense::product(local, energy_factor(block, *ranking, band - op.least_potential)).cwiseAbs2();
    Spectrum& spectrum = spectra[cells[index]];
    spectrum.energies.resize(cell.order + 1);
    for (int i = 0; i < energies.cols(); ++i) {
      spectrum.energies[ranking->degrees[i]] += energies.col(i).sum();
      if (ranking->degrees[i] == cell.order) top_by_column += energies.col(i).transpose();
    }
    spectrum.brightness += energies.sum() / mass_of(block, mesh.dimension + 1) + band * level.squaredNorm();
  }
}

}  // namespace

std::vector<Spectrum> measure_spectra(const mesh::Mesh& mesh, const std::vector<FieldPart>& parts, double band) {
  std::vector<Spectrum> spectra(mesh.cells.size());
  Eigen::RowVectorXd top_by_column = Eigen::RowVectorXd::Zero(parts[0].fields.cols());
  for (const FieldPart& part : parts) add_spectra(mesh, part, band, spectra, top_by_column);
  const double total = top_by_column.sum();
  const double worst =
      total > 0 ? top_by_column.reshaped(2, top_by_column.size() / 2).colwise().sum().maxCoeff() / total : 1;
  for (Spectrum& spectrum : spectra) {
    for (double& energy : spectrum.energies) energy *= worst;
  }
  return spectra;
}

void add_mixed_errors(std::vector<Spectrum>& smooth, const std::vector<Spectrum>& sources,
                      const std::vector<Spectrum>& probes) {
  for (int cell = 0; cell < count(smooth); ++cell) {
    for (int degree = 0; double& energy : smooth[cell].energies) {
      const double of_probes = probes[cell].energies[degree];
      energy += std::sqrt(sources[cell].energies[degree++] * (energy + of_probes)) + std::sqrt(of_probes * energy);
    }
  }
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

}  // namespace waveport::forecast
