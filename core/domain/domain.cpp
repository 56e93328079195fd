#include "core/domain/domain.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/domain/enclosure.h"
#include "core/domain/fields.h"
#include "core/domain/filled_ends.h"
#include "core/domain/identity.h"
#include "core/domain/mesh_as_document.h"
#include "core/domain/mesh_faces.h"
#include "core/domain/mesh_groups.h"
#include "core/domain/shape_reader.h"

namespace waveport::domain {
namespace {

/// In metres.
std::optional<double> read_unit(const Node* node) {
  if (node == nullptr) return std::nullopt;
  const std::map<std::string, double> units{{"m", 1},     {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6},
                                            {"µm", 1e-6}, {"μm", 1e-6}, {"nm", 1e-9}, {"in", 0.0254}};
  const auto unit = units.find(lower_case(node->as_text("a unit of length")));
  if (unit == units.end())
    node->fail(fmt::format("unknown unit {}; use m, cm, mm, um, nm or in", in_quotes(node->text)));
  return unit->second;
}

class DomainReader {
 public:
  DomainReader(const Node& root, const Source& source)
      : root_(root),
        top_(
            root, "a domain",
            {"parameters", "body", "obstacles", "ends", "wall", "regions", "wave_speed", "mesh", "boundaries", "unit"}),
        values_(top_.find("parameters"), source.parameters),
        shapes_(values_, source.cad_files, read_unit(top_.find("unit"))) {
    if (const Node* mesh = top_.find("mesh")) {
      read_mesh(*mesh, source.mesh);
    } else {
      if (const Node* boundaries = top_.find("boundaries")) boundaries->fail("'boundaries' needs a 'mesh'");
      domain_.dimension = is_solid() ? 3 : 2;
    }
    domain_.ignores_symmetry = source.ignores_symmetry && domain_.dimension == 3 && !domain_.mesh;
  }

  Domain read() {
    domain_.parameters = values_.parameters();
    if (const Node* wall = top_.find("wall")) domain_.wall = values_.wall(*wall);
    if (const Node* speed = top_.find("wave_speed")) domain_.wave_speed = values_.positive(*speed, "wave speed");
    for (const Node& item : top_.list("body")) {
      domain_.body.push_back(extent_of(item, Fields(item, "the body", shape_keys()), domain_.dimension, false));
    }
    for (const Node& item : top_.list(domain_.mesh ? "boundaries" : "obstacles")) read_obstacle(item);
    for (const Node& item : top_.list("regions")) read_region(item);
    limits::kEnds.check(count(top_.list("ends")), "ends");
    for (const Node& item : top_.list("ends")) read_end(item);
    if (!domain_.mesh && domain_.body.empty() && domain_.ends.empty()) {
      root_.fail("the domain is empty: give it a 'body', 'ends' or a 'mesh'");
    }
    if (mesh_) drop_unused_group_zero(domain_, *mesh_);
    complete(domain_);
    if (domain_.size < 1e-30 || domain_.size > 1e30 || norm(domain_.center) > 1e6 * domain_.size) {
      root_.fail("the domain's size must lie between 1e-30 and 1e30, and within a million sizes of the origin");
    }
    for (std::string& warning : filled_end_warnings(domain_)) domain_.warnings.push_back(std::move(warning));
    return std::move(domain_);
  }

 private:
  static bool has_key(const Node& map, std::string_view name) {
    return std::ranges::any_of(map.keys, [&](const Node& key) { return lower_case(key.text) == name; });
  }

  [[nodiscard]] bool is_solid() const {
    const std::vector<Node>& ends = top_.list("ends");
    const std::vector<Node>& body = top_.list("body");
    return ends.empty() || has_key(ends[0], "face") ? !body.empty() && names_a_solid(body[0])
                                                    : has_key(ends[0], "section");
  }

  void read_mesh(const Node& node, const std::string& bytes) {
    for (const char* key : {"body", "obstacles"}) {
      if (const Node* shapes = top_.find(key)) shapes->fail(fmt::format("a 'mesh' takes the place of '{}'", key));
    }
    const Fields fields(node, "the mesh", {"file", "scale"});
    const std::string name = in_quotes(fields["file"].as_text("the name of a .msh file"));
    if (bytes.empty()) node.fail(fmt::format("the mesh file {} is empty, or was not attached to the request", name));
    const Node* scale = fields.find("scale");
    const double factor = scale != nullptr ? values_.positive(*scale, "scale") : 1;
    try {
      mesh_ = std::make_shared<MeshFile>(read_mesh_file(bytes));
    } catch (const InvalidInput& problem) {
      node.fail(fmt::format("mesh file {}: {}", name, problem.what()));
    }
    for (Point& point : mesh_->points) point = moved({}, factor, point);
    mesh_->rounding *= factor;
    if (mesh_->plane) {
      mesh_->plane->origin = moved({}, factor, mesh_->plane->origin);
      mesh_->plane->misfit *= factor;
    }
    domain_.dimension = mesh_->dimension;
    domain_.mesh = mesh_;
    if (mesh_->dimension == 2 && mesh_->has_volumes) {
      domain_.warnings.push_back(
          fmt::format("line {}: the mesh file {} holds only a flat face of a solid, which is solved as a plane domain; "
                      "for the solid, add a Physical Volume and mesh it with gmsh -3",
                      node.line, name));
    }
  }

  [[nodiscard]] std::vector<std::string> extent_keys(std::vector<std::string> others) const {
    if (!domain_.mesh) return shape_keys(others);
    others.emplace_back("group");
    return others;
  }

  Extent extent_of(const Node& item, const Fields& fields, int group_dimension, bool may_be_plate) {
    if (domain_.mesh) return {std::nullopt, find_group(*mesh_, fields["group"], group_dimension), item.line};
    Shape shape = shapes_.shape(item, domain_.dimension);
    if (!may_be_plate && is_thin(shape))
      item.fail(fmt::format("a {} can only be an obstacle", has_key(item, "tube") ? "tube" : "plate"));
    return {std::move(shape), 0, item.line};
  }

  void read_obstacle(const Node& item) {
    const Fields fields(item, domain_.mesh ? "a boundary" : "an obstacle", extent_keys({"wall"}));
    const Node* wall = domain_.mesh ? &fields["wall"] : fields.find("wall");
    domain_.obstacles.push_back(
        {extent_of(item, fields, domain_.dimension - 1, true), wall != nullptr ? values_.wall(*wall) : domain_.wall});
  }

  Expression coefficient(const Node& node) { return values_.expression(node, "xyz"); }

  std::vector<Expression> read_stiffness(const Node& node) {
    if (node.kind != Node::Kind::kList) return {coefficient(node)};
    const int size = domain_.dimension;
    const std::string expected = fmt::format("a number or a {0} by {0} matrix for the stiffness", size);
    std::vector<Expression> entries;
    for (const Node& row : node.items) {
      if (count(node.items) != size || count(row.as_list(expected)) != size) {
        node.fail("expected " + expected + "; a decimal comma splits a number in two");
      }
      for (const Node& entry : row.items) entries.push_back(coefficient(entry));
    }
    if (entries.empty()) node.fail("expected " + expected);
    return entries;
  }

  void read_region(const Node& item) {
    const Fields fields(item, "a region", extent_keys({"potential", "stiffness", "density"}));
    Region region{.extent = extent_of(item, fields, domain_.dimension, false)};
    if (const Node* potential = fields.find("potential")) region.potential = coefficient(*potential);
    if (const Node* density = fields.find("density")) region.density = coefficient(*density);
    if (const Node* stiffness = fields.find("stiffness")) region.stiffness = read_stiffness(*stiffness);
    if (!region.potential && !region.density && region.stiffness.empty()) {
      item.fail("a region needs a 'potential', a 'stiffness' or a 'density'");
    }
    domain_.regions.push_back(std::move(region));
  }

  [[nodiscard]] std::vector<std::string> end_keys(const Node& item) const {
    using Keys = std::vector<std::string>;
    if (has_key(item, "face")) return domain_.dimension == 2 ? Keys{"name", "face"} : Keys{"name", "face", "up"};
    if (domain_.mesh) return domain_.dimension == 2 ? Keys{"name", "group"} : Keys{"name", "group", "up"};
    if (domain_.dimension == 2) return {"name", "at", "direction", "width"};
    return {"name", "at", "direction", "section", "up"};
  }

  void read_opening(const Fields& fields, End& end) {
    end.at = values_.numbers(fields["at"], domain_.dimension, "at");
    end.direction = values_.unit_vector(fields["direction"], domain_.dimension, "direction");
    if (domain_.dimension == 2) {
      end.width = values_.positive(fields["width"], "width");
      return;
    }
    end.section = shapes_.section(fields["section"]);
    end.up = shapes_.up(fields, end.section, end.direction);
  }

  void read_face(const Node& node, End& end) {
    // A plane mesh that lies askew in space takes the file's three coordinates.
    const Point point = values_.numbers(node, mesh_ && mesh_->plane ? 3 : domain_.dimension, "face");
    if (mesh_) {
      end.group = group_of_face(*mesh_, point, node);
    } else if (domain_.body.empty()) {
      node.fail("an end with a 'face' needs a 'body' that has it");
    } else {
      end.face = point;
    }
  }

  void read_end(const Node& item) {
    const Fields fields(item, has_key(item, "face") ? "an end with a face" : "an end", end_keys(item));
    const Node* name = fields.find("name");
    End end{.name = name != nullptr ? name->as_text("a name") : std::to_string(domain_.ends.size() + 1),
            .line = item.line};
    if (end.name.empty() || printable(end.name, 200) != end.name) {
      item.fail("an end's name must be one line of 1 to 200 bytes");
    }
    const Node* face = fields.find("face");
    if (domain_.mesh || face != nullptr) {
      if (face != nullptr) read_face(*face, end);
      if (face == nullptr) end.group = find_group(*mesh_, fields["group"], domain_.dimension - 1);
      if (const Node* up = fields.find("up")) end.up = values_.unit_vector(*up, 3, "up");
    } else {
      read_opening(fields, end);
    }
    for (const End& other : domain_.ends) {
      if (other.name == end.name) item.fail(fmt::format("two ends are named {}", in_quotes(end.name)));
      if (domain_.mesh && other.group == end.group) item.fail("two ends have the same group");
    }
    domain_.ends.push_back(std::move(end));
  }

  const Node& root_;
  Fields top_;
  Values values_;
  ShapeReader shapes_;
  Domain domain_;
  std::shared_ptr<MeshFile> mesh_;  ///< The domain's, while it may still change.
};

}  // namespace

void complete(Domain& domain) {
  std::vector<Point> points = domain.mesh ? domain.mesh->points : std::vector<Point>{};
  const auto include = [&](const std::vector<Point>& more) { points.insert(points.end(), more.begin(), more.end()); };
  for (const Extent& part : domain.body) {
    if (part.shape) include(outline_points(*part.shape));
  }
  include(opening_points(domain.ends));
  for (const Obstacle& obstacle : domain.obstacles) {
    if (obstacle.extent.shape) include(outline_points(*obstacle.extent.shape));
  }
  for (const Region& region : domain.regions) {
    if (region.extent.shape) include(outline_points(*region.extent.shape));
  }
  domain.size = extent(points);
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    domain.center[axis] = std::midpoint(low[axis], high[axis]);
  }
  domain.identity = identity_of(domain);
}

Domain read_domain(const Source& source) {
  refuse_mesh_as_document(source);
  const Node root = parse_document(source.document);
  if (root.kind == Node::Kind::kEmpty) fail_at_line(1, "the document is empty");
  return DomainReader(root, source).read();
}

}  // namespace waveport::domain
