#include "core/solver/memory.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/krylov_cost.h"
#include "core/common/limits.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::solver {
namespace {

/// The libraries, and the mesh.
constexpr double kProgramBytes = 120e6;
/// A front, its children's updates and a copy of its columns are held at once.
constexpr double kFrontCopies = 3;
/// Besides the basis there are this many vectors for each channel, and this many in all, while a block is made.
constexpr double kWorkPerChannel = 5;
constexpr double kWorkVectors = 100;
/// No factor of a mesh that follows the waves has been seen to take less than this for each unknown.
constexpr double kLeastFactorBytes = 600;

constexpr double kMegabyte = 1e6;

}  // namespace

void check_memory(double unknowns, double bytes, double memory) {
  if (kProgramBytes + bytes <= memory) return;
  throw MemoryExceeded(fmt::format(
      "{:.0f} unknowns would need about {:.0f} MB or more, but the limit worker_memory leaves {:.0f} MB; ask for a "
      "looser tolerance or a smaller λ, or raise the server's --worker-memory",
      unknowns, (kProgramBytes + bytes) / kMegabyte, memory / kMegabyte));
}

double operator_bytes(const mesh::Mesh& mesh) {
  double entries = 0;
  for (const mesh::Cell& cell : mesh.cells) {
    if (mesh.is_meridian || !mesh.patches[cell.patch].is_affine() || fem::Enrichment(mesh, cell).vertices != 0)
      entries += (mesh.is_meridian ? 3 : 2) * square(count(fem::degrees_of(mesh, cell)));
  }
  return sizeof(double) * entries;
}

void check_size(const SolveContext& context, const mesh::Options& options, double volume) {
  const int dimension = context.formulation->drawn().dimension;
  // A window needs the poles as far away as it is high. Far from the axis they are nearly all of its cost.
  if (const auto& window = context.span.window;
      window && context.span.searchable && window->height > std::max(-window->low, window->high)) {
    const double poles =
        volume * (dimension == 2 ? window->height / (4 * kPi) : std::pow(window->height, 3 / 2.0) / (6 * square(kPi)));
    limits::kSearchHeight.check(poles, "eigenvalues lie within the height of this search", "ask for a smaller Im λ");
  }
  const double size = options.size.value_or(options.phase / std::sqrt(std::max(context.task.ceiling, options.band)));
  const double cells = volume / (options.cells->regular_volume * std::pow(size, dimension));
  const double unknowns = mesh::check_unknowns(cells, options.order, dimension);
  check_memory(unknowns, unknowns * (kLeastFactorBytes + sizeof(double) * kWorkVectors), context.memory);
}

double solving_bytes(const Discretisation& parts, std::optional<double> eigenvalues) {
  double most = 0;
  for (const Sector& sector : parts.sectors) {
    const auto loads = static_cast<double>(sector.op.loads.cols());
    const double vectors =
        kWorkVectors + (eigenvalues ? expected_vectors(*eigenvalues, loads) + kWorkPerChannel * loads : 0);
    most = std::max(most, sector.elimination.factor_bytes + kFrontCopies * sector.elimination.front_bytes +
                              sizeof(double) * vectors * sector.op.size);
  }
  return operator_bytes(parts.mesh) + parts.cluster_bytes + most;
}

int most_eigenvalues(const SolveContext& context, const Discretisation& parts, const scattering::Validity& validity) {
  const bool direct =
      validity.window && validity.window->is_point() && !validity.searchable && validity.derivatives == 0;
  check_memory(parts.provenance.unknowns, solving_bytes(parts, direct ? std::nullopt : std::optional(1.0)),
               context.memory);
  return static_cast<int>(std::clamp<double>(eigenvalues_within(parts, context.memory), 1, limits::kEigenpairs.most));
}

double eigenvalues_within(const Discretisation& parts, double bytes) {
  const double empty = solving_bytes(parts, 0);
  return (bytes - kProgramBytes - empty) / (solving_bytes(parts, 1) - empty);
}

int most_vectors(const SolveContext& context, const Discretisation& parts) {
  const double spare = context.memory - kProgramBytes - solving_bytes(parts, std::nullopt);
  const fem::Operator& op = parts.sectors[0].op;
  // The projected terms are held twice while they grow.
  const double each =
      sizeof(double) *
      (op.size + static_cast<double>(limits::kBasisVectors.most * (fem::Operator::kFirstLaw + op.laws.size())));
  return static_cast<int>(std::clamp<double>(spare / each, kWorkVectors, limits::kBasisVectors.most));
}

}  // namespace waveport::solver
