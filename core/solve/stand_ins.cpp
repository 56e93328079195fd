#include "core/solve/stand_ins.h"

#include "core/cover/windows.h"
#include "core/solve/solve_window.h"
#include "core/spectral/condense.h"
#include "core/spectral/pieces.h"

namespace waveport::solve {
namespace {

/// Condensing may move an eigenvalue by this share of what the sum over poles may. Its bound is for the worst field on
/// each rim, and smooth fields err far less.
constexpr double kCondensingShare = 0.3;

spectral::Options options_of_span(const Setting& setting, const Discretisation& parts, const Sector& sector) {
  scattering::Coverage whole = setting.span;
  whole.searchable = true;
  return options_for(setting, parts, sector, whole.window ? window_of(whole, *whole.window, setting.census) : whole);
}

}  // namespace

std::vector<Sector> joined_sectors(const Setting& setting, const Discretisation& parts, const Progress& progress) {
  const double eigenvalues = setting.census.between(setting.span.window->low, setting.span.window->high);
  std::vector<Sector> result;
  for (const Sector& sector : parts.sectors) {
    Sector& small = result.emplace_back(Sector{sector.label, sector.copies});
    small.op = join_pieces(sector.op, spectral::cut_into_pieces(sector.op, eigenvalues),
                           options_of_span(setting, parts, sector), [&](std::string_view /*stage*/, double fraction) {
                             progress("joining", (count(result) - 1 + fraction) / count(parts.sectors));
                           });
    small.elimination = spectral::plan_elimination(small.op);
  }
  return result;
}

bool can_condense(const Setting& setting, const Discretisation& parts) {
  return parts.mesh.dimension == 2 && !setting.census.is_lossy() && setting.span.overrides == scattering::Overrides{};
}

std::vector<Sector> condensed_sectors(const Setting& setting, const Discretisation& parts, const Progress& progress) {
  std::vector<Sector> result;
  for (const Sector& sector : parts.sectors) {
    const spectral::Options options = options_of_span(setting, parts, sector);
    double reach = std::max(std::abs(options.low), std::abs(options.high));
    for (const Complex point : options.rim) reach = std::max(reach, std::abs(point));
    const double error = kCondensingShare * options.tolerance * std::min(options.spacing / reach, 1.0);
    std::optional<fem::Operator> op = condense(sector.op, sector.elimination, reach, error, progress);
    Sector& small = result.emplace_back(Sector{sector.label, sector.copies});
    if (op) {
      small.op = std::move(*op);
      small.elimination = spectral::plan_elimination(small.op);
      renumber(small.op, small.elimination);
    } else {
      small.op = sector.op;
      small.elimination = sector.elimination;
    }
  }
  return result;
}

}  // namespace waveport::solve
