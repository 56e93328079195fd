#include "core/reduction/substructuring/condense.h"

#include "core/reduction/pade/shift_invert.h"
#include "core/solver/adaptivity/a_priori.h"
#include "tests/core/support.h"
#include "tests/oracle/direct.h"
#include "tests/oracle/pencil.h"

namespace waveport::test {
namespace {

using Eigen::MatrixXd;

constexpr double kReach = 60;
const char* const kBlock = "obstacles: [{rectangle: {from: [-0.3, -0.2], to: [0.4, 0.5]}}]\n";

solver::Sector sector_of(const std::string& document) {
  const domain::Domain domain = read(document);
  const solver::SolveContext context(domain, {{kReach, 1e-8}}, kInfinity);
  return solver::APriori(context).discretise(0)->sectors[0];
}

/// Holds N(λ) of the condensed operator against MUMPS on the whole one, and returns the share of unknowns that are
/// left.
double expect_within_bound(const solver::Sector& whole, double error) {
  const std::optional<fem::Operator> small = condense(whole.op, whole.elimination, kReach, error);
  if (!small) return 1;
  const reduction::Elimination elimination = reduction::plan_elimination(*small);
  const oracle::Pencil pencil(whole.op);
  oracle::DirectSolver direct(pencil.mass);
  for (const double lambda : {-kReach, 0.3, 0.43 * kReach, kReach}) {
    const reduction::ShiftInvert condensed(*small, elimination, lambda);
    EXPECT_EQ(condensed.factor().negative(), direct.factorise(pencil.at(lambda)));
    const MatrixXd fields = direct.solve(pencil.loads);
    const MatrixXd ours = condensed.traces(condensed.solve_loads(MatrixXd::Identity(fields.cols(), fields.cols())));
    const MatrixXd weighted = pencil.at(-kReach).selfadjointView<Eigen::Lower>() * fields;
    for (int j = 0; j < fields.cols(); ++j) {
      EXPECT_NEAR(ours(j, j), pencil.loads.col(j).dot(fields.col(j)),
                  error * std::abs(weighted.col(j).dot(fields.col(j))))
          << "λ = " << lambda << ", channel " << j;
    }
  }
  return static_cast<double>(small->size) / whole.op.size;
}

TEST(Condensing, RemovesTheLayersAtCornersWithinItsBound) {
  for (const char* wall : {"", "wall: dirichlet\n", "wall: {robin: -1}\n"}) {
    const solver::Sector whole = sector_of(channel() + kBlock + wall);
    const double rough = expect_within_bound(whole, 1e-5);
    const double fine = expect_within_bound(whole, 1e-10);
    EXPECT_LT(rough, fine) << wall;
    EXPECT_LT(fine, 0.75) << wall;
  }
}

TEST(Condensing, KeepsTheStatesOfARegionThatIsSmallButResonates) {
  // The one has eigenvalues within the reach and the other a state far below, in cells that are tiny by their length
  // alone.
  for (const char* material : {"density: 2e5", "potential: -2e5"}) {
    const std::string region = fmt::format("regions: [{{disk: {{center: [0, -0.6], radius: 0.004}}, {}}}]\n", material);
    EXPECT_LT(expect_within_bound(sector_of(channel() + kBlock + region), 1e-7), 0.6) << material;
  }
}

TEST(Condensing, LeavesAMeshOfWavesAlone) {
  const solver::Sector whole = sector_of(obstacle());
  EXPECT_FALSE(condense(whole.op, whole.elimination, kReach, 1e-10));
}

}  // namespace
}  // namespace waveport::test
