#include "core/solver/joined_sections.h"

#include <Eigen/LU>

#include "core/geometry/mesher.h"
#include "core/geometry/simplex/quadrature.h"

namespace waveport::solver {
namespace {

using scattering::Section;

/// A rule of this degree, on cells of this phase and order, integrates the product of two modes to about ten digits.
constexpr int kSectionDegree = 18, kSectionOrder = 8;
constexpr double kSectionPhase = 4;
/// J_m(κr) is small once m passes κr by this much.
constexpr int kSpareHarmonics = 4;
/// So many moments find the turns of a regular polygon with up to as many sides.
constexpr int kMoments = 12;
/// A mode is solved if the sectors have this share of it. The rest is the error of a computed mode.
constexpr double kWholeShare = 0.999;

/// A point of a quadrature, as p + iq.
struct Sample {
  Complex place;
  double weight;
};

/// Along the p axis.
std::vector<Sample> samples_between(double from, double to, double wavenumber) {
  const simplex::Rule& rule = simplex::quadrature(1, kSectionDegree);
  const int panels = 1 + static_cast<int>(wavenumber * (to - from) / kSectionPhase);
  const double step = (to - from) / panels;
  std::vector<Sample> samples;
  for (int panel = 0; panel < panels; ++panel) {
    for (int i = 0; i < count(rule.points); ++i)
      samples.push_back({from + (panel + rule.points[i][1]) * step, step * rule.weights[i]});
  }
  return samples;
}

std::vector<Sample> samples_over(const domain::Domain& section, double size, double wavenumber) {
  const double scale = section.size / size;
  const mesh::Mesh mesh = mesh::build_mesh(section, {},
                                           {.order = kSectionOrder,
                                            .band = std::max(square(wavenumber * scale), 1.0),
                                            .phase = kSectionPhase,
                                            .base_order = kSectionOrder});
  const simplex::Rule& rule = simplex::quadrature(2, kSectionDegree);
  std::vector<Sample> samples;
  for (const mesh::Cell& cell : mesh.cells) {
    for (int i = 0; i < count(rule.points); ++i) {
      const auto [position, jacobian] = mesh.place(cell, rule.points[i]);
      const domain::Point point = mesh.frame.outward(position);
      samples.push_back(
          {Complex(point[0], point[1]) / size, rule.weights[i] * std::abs(jacobian.determinant()) * square(scale)});
    }
  }
  return samples;
}

double wavenumber_of(const Section::Mode& mode) { return std::sqrt(std::abs(mode.eigenvalue)); }

/// Returns the centroid.
Complex integrate(const std::vector<Sample>& samples, const fem::Modes& modes, bool has_moments, Section& section) {
  Complex center = 0;
  for (const auto& [place, weight] : samples) {
    section.area += weight;
    center += weight * place;
  }
  center /= section.area;
  section.moments.setZero(has_moments ? kMoments : 0);
  for (const auto& [place, weight] : samples) {
    const Complex offset = place - center;
    const Complex turn = std::polar(1.0, -std::arg(offset));
    const Eigen::VectorXd values = modes.at(place.real(), place.imag());
    for (int n = 0; Section::Mode& mode : section.modes) {
      Complex factor = weight * values[n++] / std::sqrt(section.area);
      for (int m = 0; m < mode.harmonics.size(); ++m, factor *= turn)
        mode.harmonics[m] += factor * jn(m, wavenumber_of(mode) * std::abs(offset));
    }
    Complex power = weight * std::norm(offset) / square(section.area);
    for (Complex& moment : section.moments) moment += power *= std::conj(offset) / std::sqrt(section.area);
  }
  return center;
}

/// Each mode of a disk or an annulus has one harmonic, which an integral along a radius gives.
Complex integrate_round(const domain::Annulus& ring, double size, const fem::Modes& modes, Section& section) {
  const Complex center = Complex(ring.center[0], ring.center[1]) / size;
  section.area = kPi * (square(ring.outer) - square(ring.inner)) / square(size);
  for (const auto& [place, weight] :
       samples_between(ring.inner / size, ring.outer / size, wavenumber_of(section.modes.back()))) {
    const double radius = place.real();
    const Eigen::VectorXd values = modes.at(center.real() + radius, center.imag());
    for (int n = 0; n < count(section.modes); ++n) {
      const int m = modes.turns[n] / 2;
      const bool is_sine = modes.turns[n] % 2 == 1;
      section.modes[n].harmonics[m] += (is_sine ? -kI : 1) * (m == 0 ? 2 * kPi : kPi) * weight * radius *
                                       values[is_sine ? n - 1 : n] * jn(m, wavenumber_of(section.modes[n]) * radius) /
                                       std::sqrt(section.area);
    }
  }
  return center;
}

Section section_of(const SolveContext& context, const Discretisation& parts, int end) {
  const mesh::Opening& opening = context.formulation->openings[end];
  const fem::Modes& modes = parts.ports.modes[end];
  Section section{.direction = opening.direction,
                  .width = opening.width,
                  .margin = context.ports.cut(end).margin,
                  .reach = context.ports.reach(end)};
  for (const double eigenvalue : modes.thresholds) {
    if (!section.modes.empty() && !context.ports.may_cross(end, modes.opening_at(eigenvalue))) break;
    section.modes.push_back({eigenvalue});
  }
  const double wavenumber = wavenumber_of(section.modes.back());
  for (Section::Mode& mode : section.modes)
    mode.harmonics.setZero(static_cast<int>(wavenumber_of(mode) * opening.width / 2) + kSpareHarmonics);
  for (int j = 0; const scattering::Channel& channel : parts.ports.channels) {
    if (channel.end == end && channel.mode <= count(section.modes)) {
      double share = 0;
      for (const Sector& sector : parts.sectors) {
        for (const Eigen::MatrixXd& copy : sector.copies) share += copy.col(j).squaredNorm();
      }
      section.modes[channel.mode - 1].is_solved = share > kWholeShare;
    }
    ++j;
  }
  const double size = context.formulation->domain.size;
  const Complex center =
      !opening.section
          ? integrate(samples_between(-opening.width / 2, opening.width / 2, wavenumber), modes, false, section)
      : modes.turns.empty() ? integrate(samples_over(*opening.section, size, wavenumber), modes, true, section)
                            : integrate_round(*as_annulus(*opening.section->body[0].shape), size, modes, section);
  section.at = opening.at + center.real() * opening.across() + center.imag() * opening.up;
  return section;
}

}  // namespace

std::vector<Section> joined_sections(const SolveContext& context, const Discretisation& parts) {
  const std::vector<scattering::Joint>& joints = context.span.observed.joints;
  std::vector<Section> sections(joints.size());
  for (int end = 0; end < count(joints); ++end) {
    if (joints[end].level > 0) sections[end] = section_of(context, parts, end);
  }
  return sections;
}

}  // namespace waveport::solver
