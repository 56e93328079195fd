#include "core/solver/formulations/sites.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/geometry/mesh/refine.h"
#include "core/scattering/observation/drive.h"

namespace waveport::solver {
namespace {

using mesh::kNone;
using mesh::Vector;
using scattering::Site;

/// A point that is outside a cell by this share of it is on its wall. The cells of a solid follow a curved wall only so
/// closely, and a user types only so many digits.
constexpr double kOnWallShare = 1e-3;
/// Within this share it is on a facet. What lies beyond the facet is tried this far along it, and this far off it.
constexpr double kOnFacetShare = 1e-7, kAlongFacet = 1e-2, kOffFacet = 1e-5;

std::string name_of_probe(const domain::Domain& domain, const Vector& place) {
  const auto frame = geometry::Frame::of(domain);
  for (const domain::Probe& probe : domain.probes) {
    if ((frame.inward(probe.at) - place).norm() < kOnMirror)
      return fmt::format("line {}: the probe {}", probe.line, in_quotes(probe.name));
  }
  const domain::Point at = frame.outward(place);
  return fmt::format("the probe at ({:g}, {:g}{})", at[0], at[1],
                     domain.dimension == 3 ? fmt::format(", {:g}", at[2]) : "");
}

std::string name_of_source(const domain::Source& source) {
  return fmt::format("line {}: the source {}", source.line, in_quotes(source.name));
}

}  // namespace

Sites::Sites(const Formulation& formulation, const mesh::Mesh& mesh, const fem::WeakForm& form,
             const scattering::Observed& observed, Ports& ports)
    : formulation_(formulation), mesh_(mesh), form_(form), turns_(ports.turns) {
  if (!observed) return;
  locator_.emplace(mesh);
  const domain::Domain& domain = formulation.domain;
  for (int index = 0; const domain::Source& source : domain.sources) {
    ports.sources.push_back(
        source.at ? point_site(geometry::Frame::of(domain).inward(*source.at), index, name_of_source(source), ports)
                  : wall_site(index));
    ++index;
  }
  for (const std::array<double, 3>& probe : observed.probes)
    ports.probes.push_back(point_site(Vector(probe.data()), kNone, name_of_probe(domain, Vector(probe.data())), ports));
  for (const Entry& entry : entries_) ports.loads.push_back({1, entry.source != kNone});
}

std::vector<double> Sites::facet_shares(const Sector& sector, int source) const {
  const Eigen::VectorXd shares = formulation_.wall_shares(sector, source);
  std::vector<double> result;
  for (const fem::WeakForm::MovingFacet& facet : form_.moving_facets()) {
    double& sum = result.emplace_back();
    for (int other = 0; other < shares.size(); ++other) sum += (facet.sources >> other) % 2 == 1 ? shares[other] : 0;
  }
  return result;
}

Site Sites::wall_site(int source) {
  const Sector even;
  const std::vector<double> shares = facet_shares(even, source);
  double area = 0;
  for (int i = 0; i < count(shares); ++i) area += shares[i] * form_.moving_facets()[i].rule.weights.sum();
  area /= formulation_.weight_at(even, 0, {});
  if (!(area > 0)) {
    throw InvalidInput(name_of_source(formulation_.domain.sources[source]) +
                       " moves no wall: none lies within it, or those that do are dirichlet");
  }
  entries_.push_back({source, area});
  return {.load = count(entries_) - 1, .area = area};
}

std::optional<Site> Sites::site_in_end(const Vector& point, const Ports& ports) const {
  const Formulation::Folded place = formulation_.folded(point);
  const mesh::Unfolding unfolding = formulation_.unfolding(0);
  for (const fem::WeakForm::CutFacet& facet : form_.cut_facets()) {
    if (formulation_.openings[facet.end].is_space) continue;
    const Vector direction = unfolding.images[0].linear().transpose() * formulation_.openings[facet.end].direction;
    const double height = (place.point - facet.rule.points[0]).dot(direction);
    if (height < 0 || locator_->in_cell(facet.cell, place.point - height * direction).inside < -kOnWallShare) continue;
    const int end = unfolding.end_in(place.image, facet.end);
    const mesh::Opening& opening = formulation_.openings[end];
    return Site{
        .place = point,
        .end = end,
        .distance = height,
        .modes = ports.modes[end].at((point - opening.at).dot(opening.across()), (point - opening.at).dot(opening.up))};
  }
  return std::nullopt;
}

bool Sites::is_on_thin_wall(const Vector& point) const {
  for (int index = 0; index < count(mesh_.cells); ++index) {
    const mesh::Cell& cell = mesh_.cells[index];
    const mesh::Locator::Location here = locator_->in_cell(index, point);
    for (int side = 0; side <= mesh_.dimension && here.inside > -kOnFacetShare; ++side) {
      if (here.point[side] > kOnFacetShare || cell.marks[side] == kNone ||
          mesh_.boundaries[cell.marks[side]].kind != mesh::Boundary::Kind::kWall)
        continue;
      const mesh::Barycentric middle = simplex::on_entity(mesh::facet_entity(mesh_.dimension, side),
                                                          mesh::Barycentric::Constant(1.0 / mesh_.dimension));
      const auto [position, jacobian] = mesh_.place(cell, here.point + kAlongFacet * (middle - here.point));
      const Vector outward = mesh::area_normal(jacobian, mesh_.dimension, side).normalized();
      if (locator_->find(position + kOffFacet * longest_edge(mesh_, cell) * outward).inside >= 0) return true;
    }
  }
  return false;
}

Site Sites::point_site(const Vector& point, int source, const std::string& name, const Ports& ports) {
  if (std::optional<Site> site = scattering::site_in_space(ports.channels, point)) return std::move(*site);
  const Formulation::Folded place = formulation_.folded(point);
  const mesh::Locator::Location location = locator_->find(place.point);
  if (location.inside < 0 && source == kNone) {
    if (std::optional<Site> site = site_in_end(point, ports)) return std::move(*site);
  }
  if (location.inside < -kOnWallShare) throw InvalidInput(name + " lies inside an obstacle, or outside the guide");
  if (is_on_thin_wall(place.point)) throw InvalidInput(name + " lies on a thin wall; move it a little to one side");
  entries_.push_back({source, 0, place, location});
  return {.place = point, .load = count(entries_) - 1};
}

Eigen::VectorXd Sites::weights(const Sector& sector, const Entry& entry) const {
  Eigen::VectorXd result = Eigen::VectorXd::Zero(count(sector.copies));
  if (entry.area > 0) result[0] = formulation_.wall_shares(sector, entry.source).isZero() ? 0 : 1;
  for (int copy = 0; entry.area == 0 && copy < result.size(); ++copy)
    result[copy] = formulation_.weight_at(sector, copy, entry.place);
  return result;
}

bool Sites::drive(const Sector& sector) const {
  if (formulation_.is_revolved() && sector.label > turns_) return false;
  return std::ranges::any_of(
      entries_, [&](const Entry& entry) { return entry.source != kNone && !weights(sector, entry).isZero(0); });
}

void Sites::load(Sector& sector) const {
  if (entries_.empty()) return;
  fem::Operator& op = sector.op;
  const Eigen::Index channels = sector.copies[0].cols();
  int column = static_cast<int>(op.loads.cols());
  const auto has_part = [&](const Entry& entry) { return !weights(sector, entry).isZero(0); };
  const int loads = column + static_cast<int>(std::ranges::count_if(entries_, has_part));
  for (Eigen::MatrixXd& copy : sector.copies)
    copy.conservativeResizeLike(Eigen::MatrixXd::Zero(loads, channels + count(entries_)));
  std::map<int, Eigen::RowVectorXd> rows;
  const auto row_of = [&](int unknown) -> Eigen::RowVectorXd& {
    return rows.try_emplace(unknown, Eigen::RowVectorXd::Zero(loads)).first->second;
  };
  for (int row = 0; row < count(op.loaded); ++row) row_of(op.loaded[row]).head(column) = op.loads.row(row);
  const auto add = [&](int cell, const Eigen::RowVectorXd& values) {
    for (int i = 0; const int unknown : sector.space.unknowns[cell]) {
      if (unknown != kNone && values[i] != 0) row_of(unknown)[column] += values[i];
      ++i;
    }
  };
  for (int index = 0; index < count(entries_); ++index) {
    const Entry& entry = entries_[index];
    if (!has_part(entry)) continue;
    for (int copy = 0; copy < count(sector.copies); ++copy)
      sector.copies[copy](column, channels + index) = weights(sector, entry)[copy];
    if (entry.area == 0)
      add(entry.location.cell,
          fem::functions_at(mesh_, mesh_.cells[entry.location.cell], {&entry.location.point, 1}).values);
    for (int i = 0; const double share : entry.area > 0 ? facet_shares(sector, entry.source) : std::vector<double>{}) {
      const fem::WeakForm::MovingFacet& facet = form_.moving_facets()[i++];
      if (share != 0)
        add(facet.cell, share / entry.area * facet.rule.weights.transpose().lazyProduct(facet.rule.values));
    }
    ++column;
  }
  op.loaded.clear();
  set_loads(op, rows, loads);
}

}  // namespace waveport::solver
