#include "core/scattering/forms.h"

#include <Eigen/LU>

namespace waveport::scattering {
namespace {

/// A matrix is given only if the error of S changes its denominator by less than this share.
constexpr double kMostChange = 0.5;

struct Converted {
  Eigen::MatrixXcd matrix;
  double error = kInfinity;
};

/// Z = 2R − I with R = (I − S)⁻¹, so an error δ in S makes one of 2RδR. Y is the same for −S.
Converted impedance_of(const Eigen::MatrixXcd& s, double error) {
  const Eigen::MatrixXcd one = Eigen::MatrixXcd::Identity(s.rows(), s.cols());
  const Eigen::MatrixXcd inverse = Eigen::MatrixXcd(one - s).partialPivLu().solve(one);
  const Eigen::MatrixXd sizes = inverse.cwiseAbs();
  const double change = error * sizes.sum();
  if (!(change < kMostChange)) return {};
  return {2 * inverse - one,
          2 * error * sizes.rowwise().sum().maxCoeff() * sizes.colwise().sum().maxCoeff() / (1 - change)};
}

Converted four_pole_of(const Eigen::MatrixXcd& s, double error) {
  const double change = error / std::abs(s(1, 0));
  if (!(change < kMostChange)) return {};
  Eigen::MatrixXcd matrix(2, 2);
  for (int row = 0; row < 2; ++row) {
    for (int column = 0; column < 2; ++column) {
      const double first = row == 0 ? 1 : -1;
      const double second = column == 0 ? -1 : 1;
      matrix(row, column) =
          ((1.0 + first * s(0, 0)) * (1.0 + second * s(1, 1)) - first * second * s(0, 1) * s(1, 0)) / (2.0 * s(1, 0));
    }
  }
  return {matrix, change * (1 + s.cwiseAbs().sum() / 2 + matrix.cwiseAbs().maxCoeff()) / (1 - change)};
}

void append_point(const auto& from, std::size_t point, std::size_t points, auto& to) {
  const std::size_t each = from.size() / points;
  to.append_range(std::span(from).subspan(point * each, each));
}

}  // namespace

std::vector<Block> with_form(const Block& block, Form form) {
  const int size = count(block.channels);
  if (block.matrices.empty() || size == 0) return {block};
  const bool lacks_poles = form == Form::kFourPole && size != 2;
  std::vector<Block> result;
  for (std::size_t point = 0; point < block.size; ++point) {
    const Eigen::MatrixXcd s =
        Eigen::Map<const Eigen::MatrixXcd>(&block.matrices[0].entries[point * size * size], size, size).transpose();
    const double error = block.matrices[0].errors[point];
    const auto [matrix, own_error] = lacks_poles               ? Converted{}
                                     : form == Form::kFourPole ? four_pole_of(s, error)
                                                               : impedance_of(form == Form::kImpedance ? s : -s, error);
    const std::size_t matrices = std::isfinite(own_error) ? 2 : 1;
    if (result.empty() || result.back().matrices.size() != matrices) {
      result.push_back({block.first + point, 0, block.channels, std::vector<MatrixRun>(matrices),
                        matrices == 2 ? ""
                        : lacks_poles ? "a four-pole matrix needs just two channels"
                                      : "that matrix cannot be told from an infinite one here"});
    }
    Block& out = result.back();
    ++out.size;
    append_point(block.matrices[0].entries, point, block.size, out.matrices[0].entries);
    out.matrices[0].errors.push_back(error);
    for (const auto list : {&LossRun::absorbed, &LossRun::by_part, &LossRun::errors, &LossRun::part_errors})
      append_point(block.losses.*list, point, block.size, out.losses.*list);
    if (matrices == 1) continue;
    out.matrices[1].entries.append_range(matrix.reshaped<Eigen::RowMajor>());
    out.matrices[1].errors.push_back(own_error);
  }
  result[0].misses = block.misses;
  return result;
}

}  // namespace waveport::scattering
