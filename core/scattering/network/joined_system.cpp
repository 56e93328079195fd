#include "core/scattering/network/joined_system.h"

#include <algorithm>

namespace waveport::scattering {
namespace {

using Eigen::MatrixXcd;
using Eigen::VectorXcd;

/// On its own threshold a port's two waves are one, so its k is moved by this share of the threshold's root, or at 0 by
/// the second number. That costs as much, and rounding over it. The coarse network moves it further, so that both show.
constexpr double kThresholdShift = 1e-8, kStaticShift = 1e-14, kCoarseShift = 3;

std::vector<Complex> wavenumbers_at(const Network& network, const SheetPoint& point) {
  std::vector<Complex> k;
  k.reserve(network.branches.size());
  for (const Network::Branch& branch : network.branches) {
    const Complex decaying = kI * std::sqrt(point.below(branch.threshold));
    const bool is_open = decaying.imag() == 0;
    k.push_back(branch.follows >= 0 ? point.k[branch.follows] : is_open ? std::abs(decaying) : decaying);
    if (k.back() == 0.0)
      k.back() = (network.is_fine ? 1 : kCoarseShift) *
                 (kThresholdShift * std::sqrt(std::abs(branch.threshold)) + kStaticShift);
  }
  return k;
}

/// Whether a channel of a member is one of the network's own, whose k the point gives.
bool is_free(const Network::Member& member, int channel) { return member.outer[channel] >= 0; }

/// A load of unit size for each index, with phases that never repeat.
Complex out_of_phase(int index) { return std::polar(1.0, square(index + 1)); }

/// ∫₀^length e^{rate · y} dy.
Complex integral_of_exp(Complex rate, double length) {
  const Complex half = rate * length / 2.0;
  return length * std::exp(half) * (half == 0.0 ? 1 : std::sinh(half) / half);
}

}  // namespace

JoinedSystem::JoinedSystem(const Network& network, SheetPoint point)
    : network_(network),
      point_(std::move(point)),
      k_(wavenumbers_at(network, point_)),
      junctions_(network, k_, point_.lambda(), point_.base) {
  for (const Network::Member& member : network.members) {
    const double area = square(member.scale);
    SheetPoint& own = points_.emplace_back(area * point_.base, area * point_.offset, VectorXcd(count(member.branches)),
                                           member.scale * point_.root);
    for (int j = 0; j < own.k.size(); ++j)
      own.k[j] = member.scale * (is_free(member, j) ? point_.k[member.outer[j]] : k_[member.branches[j]]);
    members_.push_back(member.response->match(own));
    w_.push_back(std::move(members_.back()->series(member.inner, {0, own.k})[0]));
  }
  MatrixXcd matrix = MatrixXcd::Zero(count(network.ports), count(network.ports));
  for (int i = 0; i < matrix.rows(); ++i) matrix(i, i) = junctions_.diagonal[i];
  for (const auto& [row, column, value] : junctions_.entries) {
    const Network::Port& from = network.ports[column];
    const MatrixXcd& w = w_[from.member];
    matrix(row, column) -= value;
    matrix.row(row).segment(network.members[from.member].first_port, w.cols()) += 2.0 * value * w.row(from.channel);
  }
  if (matrix.size() > 0) lu_.compute(matrix);
}

MatrixXcd JoinedSystem::solve(const MatrixXcd& sides) const {
  return network_.ports.empty() ? sides : MatrixXcd(lu_.solve(sides));
}

JoinedSystem::Paths JoinedSystem::paths_along(const Path& path) const {
  const int orders = static_cast<int>(path.k.cols());
  Paths paths;
  for (int branch = 0; branch < count(k_); ++branch) {
    law::Series k{std::vector<Complex>(orders)};
    k.terms[0] = k_[branch] * k_[branch];
    if (orders > 1) k.terms[1] = path.lambda_slope;
    k = power(k_[branch], 0.5, k);
    const int follows = network_.branches[branch].follows;
    for (int r = 1; r < orders && follows >= 0; ++r) k.terms[r] = path.k(follows, r);
    paths.k.push_back(std::move(k));
  }
  for (const Network::Member& member : network_.members) {
    MatrixXcd k(count(member.branches), orders);
    for (int j = 0; j < k.rows(); ++j) {
      for (int r = 0; r < orders; ++r)
        k(j, r) = member.scale * (is_free(member, j) ? path.k(member.outer[j], r) : paths.k[member.branches[j]][r]);
    }
    paths.members.push_back({square(member.scale) * path.lambda_slope, std::move(k)});
  }
  return paths;
}

/// With β = w e + α − 2wα on the ports, each order of Dα = Pβ is solved for its own α.
std::vector<MatrixXcd> JoinedSystem::series(const std::vector<int>& columns, const Path& path) const {
  const int orders = static_cast<int>(path.k.cols());
  const int width = count(columns);
  const Paths paths = orders > 1 ? paths_along(path) : Paths{};
  // For each member and order: w for its ports, and the traces of all its loads in each column.
  SeriesByMember w(members_.size());
  SeriesByMember traces(members_.size());
  for (int p = 0; p < count(members_); ++p) {
    const Network::Member& member = network_.members[p];
    std::vector<int> own = orders > 1 ? member.inner : std::vector<int>{};
    std::vector<int> places;
    for (int j = 0; j < count(member.branches); ++j) {
      const auto place = std::ranges::find(columns, member.outer[j]);
      if (place == columns.end()) continue;
      own.push_back(j);
      places.push_back(static_cast<int>(place - columns.begin()));
    }
    w[p].assign(orders, w_[p]);
    traces[p].assign(orders, MatrixXcd::Zero(w_[p].rows(), width));
    if (own.empty()) continue;
    for (int r = 0;
         const MatrixXcd& found : members_[p]->series(own, orders > 1 ? paths.members[p] : Path{0, points_[p].k})) {
      if (r > 0) w[p][r] = found.leftCols(count(member.inner));
      traces[p][r++](Eigen::indexing::all, places) = found.rightCols(count(places));
    }
  }
  std::optional<Junctions<law::Series>> along;
  if (orders > 1) along.emplace(network_, paths.k, point_.lambda(), point_.base);
  std::vector<MatrixXcd> incoming;
  std::vector<MatrixXcd> result(orders, MatrixXcd::Zero(network_.loads(), width));
  for (int n = 0; n < orders; ++n) {
    MatrixXcd sides = MatrixXcd::Zero(count(network_.ports), width);
    for (int entry = 0; const auto& [row, column, value] : junctions_.entries) {
      const Network::Port& from = network_.ports[column];
      const double gain = network_.members[from.member].gain(0);
      sides.row(row) += gain * value * traces[from.member][n].row(from.channel);
      for (int r = 1; r <= n; ++r)
        sides.row(row) += along->entries[entry].value[r] *
                          (gain * traces[from.member][n - r].row(from.channel) + incoming[n - r].row(column));
      ++entry;
    }
    for (int r = 1; r <= n; ++r) {
      for (int i = 0; i < sides.rows(); ++i) sides.row(i) -= along->diagonal[i][r] * incoming[n - r].row(i);
    }
    incoming.push_back(solve(sides));
    add_order(n, incoming.back(), w, traces, result[n]);
  }
  for (int column = 0; column < width; ++column) {
    const auto has_it = [&](const Network::Member& member) {
      return std::ranges::contains(member.outer, columns[column]);
    };
    for (MatrixXcd& order : result) order.col(column) /= std::ranges::find_if(network_.members, has_it)->gain(0);
  }
  return result;
}

void JoinedSystem::add_order(int order, const MatrixXcd& incoming, const SeriesByMember& w, SeriesByMember& traces,
                             MatrixXcd& result) const {
  for (int p = 0; p < count(members_); ++p) {
    const Network::Member& member = network_.members[p];
    const MatrixXcd own = incoming.middleRows(member.first_port, count(member.inner)) * (2 / member.gain(0));
    for (int later = order; later < count(traces[p]); ++later) traces[p][later] -= w[p][later - order].lazyProduct(own);
    for (int j = 0; j < count(member.branches); ++j) {
      if (is_free(member, j)) result.row(member.outer[j]) = member.gain(j) * traces[p][order].row(j);
    }
  }
}

Complex JoinedSystem::log_determinant() const {
  Complex sum = junctions_.log_factor;
  for (const std::unique_ptr<Matching>& member : members_) sum += member->log_determinant();
  if (network_.ports.empty()) return sum;
  return sum + lu_.matrixLU().diagonal().array().log().sum() + (lu_.permutationP().determinant() > 0 ? 0 : kI * kPi);
}

Complex JoinedSystem::log_slope(const Path& path) const {
  const Paths paths = paths_along(path);
  const Junctions<law::Series> along(network_, paths.k, point_.lambda(), point_.base);
  Complex sum = along.log_factor[1];
  std::vector<MatrixXcd> slopes;
  for (int p = 0; p < count(members_); ++p) {
    sum += members_[p]->log_slope(paths.members[p]);
    slopes.push_back(std::move(members_[p]->series(network_.members[p].inner, paths.members[p])[1]));
  }
  MatrixXcd change = MatrixXcd::Zero(count(network_.ports), count(network_.ports));
  for (int i = 0; i < change.rows(); ++i) change(i, i) = along.diagonal[i][1];
  for (const auto& [row, column, value] : along.entries) {
    const auto [p, channel] = std::pair(network_.ports[column].member, network_.ports[column].channel);
    change(row, column) -= value[1];
    change.row(row).segment(network_.members[p].first_port, w_[p].cols()) +=
        2.0 * value[1] * w_[p].row(channel) + 2.0 * value[0] * slopes[p].row(channel);
  }
  return sum + solve(change).trace();
}

JoinedSystem::ByMember JoinedSystem::shared_out(const VectorXcd& loads) const {
  ByMember result;
  for (const Network::Member& member : network_.members) {
    VectorXcd& own = result.emplace_back(VectorXcd::Zero(count(member.outer)));
    for (int j = 0; j < own.size(); ++j) {
      if (member.outer[j] >= 0) own[j] = loads[member.outer[j]] * member.gain(j) / member.energy;
    }
  }
  return result;
}

JoinedSystem::Solution JoinedSystem::solved(ByMember loads) const {
  Solution result{.loads = loads, .traces = std::move(loads)};
  for (int p = 0; p < count(members_); ++p) {
    if (!result.loads[p].isZero(0)) result.traces[p] = members_[p]->driven(result.loads[p]).traces;
  }
  MatrixXcd side = MatrixXcd::Zero(count(network_.ports), 1);
  for (const auto& [row, column, value] : junctions_.entries) {
    const Network::Port& from = network_.ports[column];
    side(row) += value * network_.members[from.member].gain(0) * result.traces[from.member][from.channel];
  }
  result.incoming = solve(side);
  for (int p = 0; p < count(members_); ++p) {
    const Network::Member& member = network_.members[p];
    const VectorXcd own = result.incoming.segment(member.first_port, count(member.inner)) / member.gain(0);
    result.traces[p] -= 2 * w_[p].lazyProduct(own);
    for (int i = 0; const int channel : member.inner) {
      result.traces[p][channel] += own[i];
      result.loads[p][channel] -= 2.0 * kI * points_[p].k[channel] * own[i++];
    }
  }
  return result;
}

VectorXcd JoinedSystem::traces_of(const Solution& solution) const {
  VectorXcd traces = VectorXcd::Zero(network_.loads());
  for (int p = 0; const Network::Member& member : network_.members) {
    for (int j = 0; j < count(member.outer); ++j) {
      if (member.outer[j] >= 0) traces[member.outer[j]] = member.gain(j) * solution.traces[p][j];
    }
    ++p;
  }
  for (int i = 0; i < count(network_.ports); ++i) {
    const Network::Port& port = network_.ports[i];
    if (port.load < 0) continue;
    const Complex t = std::exp(kI * k_[port.branch] * port.path);
    traces[port.load] = network_.members[port.member].gain(0) * solution.traces[port.member][port.channel] * t +
                        solution.incoming[i] / t;
  }
  for (const auto& [p, load, site] : network_.inner_probes) {
    const Network::Member& member = network_.members[p];
    for (int j = 0; j < count(member.branches); ++j) {
      const Channel& channel = member.response->channels[j];
      if (channel.end != site.end) continue;
      const Complex t = channel.termination->beyond(channel, points_[p].k[j], site.distance);
      Complex sum = solution.traces[p][j] * t;
      if (const auto port = std::ranges::find(member.inner, j); port != member.inner.end())
        sum += solution.incoming[member.first_port + (port - member.inner.begin())] / (member.gain(j) * t);
      traces[load] += sum * site.modes[channel.mode - 1] / channel.termination->gain();
    }
  }
  return traces;
}

JoinedSystem::State JoinedSystem::state(int channel) const {
  const Channel& own = network_.channels[channel];
  VectorXcd loads = VectorXcd::Zero(network_.loads());
  own.termination->log_derivative(own, {&point_.k[channel], 1}, {&loads[channel], 1});
  return driven(loads);
}

JoinedSystem::State JoinedSystem::driven(const VectorXcd& loads) const {
  State result{traces_of(solved(shared_out(loads))), loads};
  for (int j = 0; j < count(network_.channels); ++j) {
    const Channel& channel = network_.channels[j];
    Complex z;
    channel.termination->log_derivative(channel, {&point_.k[j], 1}, {&z, 1});
    result.fluxes[j] += z * result.traces[j];
  }
  return result;
}

double JoinedSystem::squared_norm(const Solution& solution) const {
  double sum = 0;
  for (int p = 0; p < count(members_); ++p) {
    const Network::Member& member = network_.members[p];
    sum += member.energy * square(member.scale) * members_[p]->driven(solution.loads[p]).amplitudes.squaredNorm();
    for (int j = 0; j < count(member.branches); ++j) {
      if (!is_free(member, j) && !std::ranges::contains(member.inner, j))
        sum += std::norm(member.gain(j) * solution.traces[p][j]) / (2 * k_[member.branches[j]].imag());
    }
  }
  for (int i = 0; const Network::Port& port : network_.ports) {
    const Complex out = network_.members[port.member].gain(0) * solution.traces[port.member][port.channel];
    const Complex in = solution.incoming[i++];
    const Complex k = k_[port.branch];
    sum += (std::norm(out) * integral_of_exp(-2 * k.imag(), port.path) +
            std::norm(in) * integral_of_exp(2 * k.imag(), port.path) +
            2.0 * out * std::conj(in) * integral_of_exp(2.0 * kI * k.real(), port.path))
               .real();
  }
  return sum;
}

/// By inverse iteration, from loads on every channel.
JoinedSystem::State JoinedSystem::null_state() const {
  ByMember loads = shared_out(VectorXcd::Zero(network_.loads()));
  for (int index = 0; VectorXcd& own : loads) std::ranges::generate(own, [&] { return out_of_phase(index++); });
  const Solution solution = solved(std::move(loads));
  const VectorXcd traces = traces_of(solution) / std::sqrt(squared_norm(solution));
  return {traces, network_.log_derivatives(point_.k).cwiseProduct(traces), VectorXcd::Ones(1)};
}

Eigen::MatrixXd JoinedSystem::losses(const MatrixXcd& loads) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(network_.lossy_parts, loads.cols());
  for (int column = 0; column < loads.cols(); ++column) {
    const Solution solution = solved(shared_out(loads.col(column)));
    for (int p = 0; p < count(members_); ++p) {
      const Eigen::MatrixXd own = members_[p]->losses(solution.loads[p]);
      result.col(column).segment(network_.members[p].first_loss, own.rows()) = network_.members[p].energy * own;
    }
  }
  return result;
}

std::vector<VectorXcd> JoinedSystem::outgoing_waves(
    const std::function<bool(const Network::Member&, int)>& is_driven) const {
  ByMember loads = shared_out(VectorXcd::Zero(network_.loads()));
  for (int p = 0, index = 0; p < count(loads); ++p) {
    for (int j = 0; j < loads[p].size(); ++j) {
      const double size = j < points_[p].k.size() ? std::sqrt(std::abs(points_[p].k[j])) : 1;
      if (is_driven(network_.members[p], j))
        loads[p][j] = size / std::sqrt(network_.members[p].energy) * out_of_phase(index++);
    }
  }
  ByMember waves = solved(std::move(loads)).traces;
  for (int p = 0; p < count(waves); ++p) {
    const Eigen::VectorXd roots = (network_.members[p].energy * points_[p].k.cwiseAbs()).cwiseSqrt();
    waves[p] = roots.cwiseProduct(waves[p].head(roots.size())).eval();
  }
  return waves;
}

}  // namespace waveport::scattering
