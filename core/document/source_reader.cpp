#include "core/document/source_reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/text.h"
#include "core/document/mesh_files/mesh_groups.h"

namespace waveport::domain {

std::string name_of(const Node& item, const Fields& fields, std::string_view owner, const std::string& otherwise) {
  constexpr std::size_t kMostNameBytes = 200;
  const Node* given = fields.find("name");
  std::string name = given != nullptr ? given->as_text("a name") : otherwise;
  if (name.empty() || printable(name, kMostNameBytes) != name)
    item.fail(fmt::format("{}'s name must be one line of 1 to {} bytes", owner, kMostNameBytes));
  return name;
}

/// A plane mesh that lies askew in space takes the file's three coordinates.
Point SourceReader::place(const Node& node, std::string_view what) {
  if (mesh_ == nullptr || !mesh_->plane) return shapes_.values.lengths(node, domain_.dimension, what);
  const MeshFile::Plane& plane = *mesh_->plane;
  const Point offset = difference(shapes_.values.lengths(node, 3, what), plane.origin);
  const Point flat{dot(offset, plane.first), dot(offset, plane.second), 0};
  if (std::abs(dot(offset, cross(plane.first, plane.second))) > kFaceSlack * extent(mesh_->points))
    node.fail("this point does not lie in the plane of the mesh");
  return flat;
}

void SourceReader::read_walls(const Node& item, const Fields& fields, Source& source) {
  const int index = count(domain_.sources);
  const Node* face = fields.find("face");
  if (mesh_ != nullptr) {
    source.group =
        face != nullptr
            ? group_of_face(*mesh_, shapes_.values.lengths(*face, mesh_->plane ? 3 : domain_.dimension, "face"), *face)
            : find_group(*mesh_, fields["group"], domain_.dimension - 1);
  } else if (face != nullptr) {
    domain_.faces.push_back({{.line = item.line, .face = place(*face, "face")}, index});
  } else {
    if (item.has("cad")) item.fail("a STEP file cannot select walls; draw a shape round them, or give a 'face'");
    Shape shape = shapes_.shape(item, domain_.dimension);
    if (is_thin(shape)) item.fail("a source moves the walls that lie within its shape, so the shape needs an inside");
    domain_.boundaries.push_back({.extent = {std::move(shape), 0, item.line}, .source = index});
  }
}

void SourceReader::read_strength(const Node& item, const Fields& fields, Source& source) {
  const Node* velocity = fields.find("velocity");
  if (velocity != nullptr && item.has("strength"))
    item.fail("give a source a 'strength' or a 'velocity', but not both");
  const Node* given = velocity != nullptr ? velocity : fields.find("strength");
  source.strength = given != nullptr ? materials_.strength(*given, source.frequency_ranges) : 1.0;
  if (velocity == nullptr) return;
  // The strength is −iωρv in SI, and the equation is written in the document's unit of length.
  const Fluid& fluid = materials_.fluid_for(*velocity, false);
  const double per_k = fluid.density * fluid.wave_speed;
  const double unit = std::pow(fluid.unit, source.at ? 2 - domain_.dimension : 1);
  source.strength = Formula("-i*k*c*v", {{"c", per_k * unit}, {"v", source.strength}});
  domain_.watts_per_flux = std::pow(fluid.unit, domain_.dimension - 2) / (2 * per_k);
}

void SourceReader::read_source(const Node& item) {
  std::vector<std::string> keys{"name", "strength", "velocity"};
  if (item.has("at") || item.has("face")) {
    keys.emplace_back(item.has("at") ? "at" : "face");
  } else {
    keys.insert(keys.end(), {"at", "face"});
    if (mesh_ != nullptr) keys.emplace_back("group");
    if (mesh_ == nullptr) keys = shape_keys(keys);
  }
  const Fields fields(item, "a source", keys);
  Source source{.name = name_of(item, fields, "a source", fmt::format("source{}", domain_.sources.size() + 1)),
                .line = item.line};
  if (std::ranges::contains(domain_.sources, source.name, &Source::name) ||
      std::ranges::contains(domain_.ends, source.name, &End::name))
    item.fail(fmt::format("another source or an end is named {} too", in_quotes(source.name)));
  if (const Node* at = fields.find("at")) {
    source.at = place(*at, "at");
  } else {
    read_walls(item, fields, source);
  }
  read_strength(item, fields, source);
  domain_.sources.push_back(std::move(source));
}

void SourceReader::read_probe(const Node& item) {
  const Fields fields(item, "a probe", {"name", "at"});
  Probe probe{name_of(item, fields, "a probe", fmt::format("probe{}", domain_.probes.size() + 1)),
              place(fields["at"], "at"), item.line};
  if (std::ranges::contains(domain_.probes, probe.name, &Probe::name))
    item.fail(fmt::format("two probes are named {}", in_quotes(probe.name)));
  domain_.probes.push_back(std::move(probe));
}

}  // namespace waveport::domain
