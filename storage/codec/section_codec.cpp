#include "storage/codec/section_codec.h"

#include "core/common/numbers.h"

namespace waveport::storage {
namespace {

using Doubles = google::protobuf::RepeatedField<double>;

void write_pairs(const Eigen::VectorXcd& values, Doubles& out) {
  for (const Complex value : values) {
    out.Add(value.real());
    out.Add(value.imag());
  }
}

Eigen::VectorXcd read_pairs(const Doubles& in) {
  Eigen::VectorXcd values(in.size() / 2);
  for (int i = 0; i < values.size(); ++i) values[i] = {in[2 * i], in[2 * i + 1]};
  return values;
}

Eigen::Vector3d read_triple(const Doubles& in) {
  return in.size() == 3 ? Eigen::Vector3d(in.data()) : Eigen::Vector3d::Zero();
}

}  // namespace

void write_section(const scattering::Section& section, stored::Section& out) {
  out.mutable_at()->Assign(section.at.begin(), section.at.end());
  out.mutable_direction()->Assign(section.direction.begin(), section.direction.end());
  out.set_width(section.width);
  out.set_area(section.area);
  out.set_margin(section.margin);
  out.set_reach(section.reach);
  write_pairs(section.moments, *out.mutable_moments());
  for (const scattering::Section::Mode& mode : section.modes) {
    stored::Section::Mode& own = *out.add_modes();
    own.set_eigenvalue(mode.eigenvalue);
    own.set_is_solved(mode.is_solved);
    write_pairs(mode.harmonics, *own.mutable_harmonics());
  }
}

scattering::Section read_section(const stored::Section& in) {
  scattering::Section section{read_triple(in.at()), read_triple(in.direction()), in.width(), in.area(), in.margin(),
                              in.reach(),           read_pairs(in.moments())};
  for (const stored::Section::Mode& mode : in.modes())
    section.modes.push_back({mode.eigenvalue(), mode.is_solved(), read_pairs(mode.harmonics())});
  return section;
}

}  // namespace waveport::storage
