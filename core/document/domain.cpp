#include "core/document/domain.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/end_reader.h"
#include "core/document/filled_ends.h"
#include "core/document/hyperbolic.h"
#include "core/document/identity.h"
#include "core/document/materials/hot_regions.h"
#include "core/document/mesh_files/mesh_groups.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/shapes/enclosure.h"
#include "core/document/shapes/shape_reader.h"
#include "core/document/source_reader.h"
#include "core/document/spaces.h"
#include "core/document/systems/system.h"
#include "core/document/systems/system_reader.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

constexpr std::string_view kSheetsAreThin =
    "a sheet has the guide on both sides, so it can only be the wall of a plate, a tube or an inner group of a mesh";

/// Nothing gives an empty space a size, so it takes this share of the way to its nearest source, or of its unit.
constexpr double kEmptySize = 1e-3;
/// A size may be this large or its inverse, so that no power of it overflows. The centre may be so many sizes from the
/// origin, which costs six digits.
constexpr double kLargestSize = 1e30, kFurthestCenter = 1e6;

class DomainReader {
 public:
  DomainReader(const Node& root, const Input& source)
      : root_(root),
        top_(root, "a domain",
             {"parameters", "body", "obstacles", "ends", "wall", "regions", "wave_speed", "mesh", "boundaries", "unit",
              "fluid", "sources", "probes", "geometry", "parts", "joins"}),
        values_(top_.find("parameters"), source.parameters, read_unit(top_.find("unit"))),
        tables_(source.attachments),
        shapes_(values_, tables_, source.cad_files) {
    if (const Node* mesh = top_.find("mesh")) {
      read_mesh(*mesh, source.mesh);
    } else {
      domain_.dimension = is_solid() ? 3 : 2;
    }
    domain_.ignores_symmetry = source.ignores_symmetry && domain_.dimension == 3 && !domain_.mesh;
  }

  Domain read() {
    domain_.parameters = values_.parameters();

    materials_.emplace(values_, tables_, domain_, top_);
    if (const Node* wall = top_.find("wall")) domain_.wall = materials_->wall(*wall, "wall");
    if (domain_.wall.is_sheet) top_["wall"].fail(kSheetsAreThin);
    shapes_.role = CadChoice::Role::kOther;
    for (const Node& item : top_.list("regions")) {
      if (item.has("temperature")) read_hot_region(item);
    }
    shapes_.role = CadChoice::Role::kBody;
    for (const Node& item : top_.list("body")) {
      domain_.body.push_back(extent_of(item, Fields(item, "the body", shape_keys()), domain_.dimension, false));
    }
    shapes_.role = CadChoice::Role::kObstacle;
    for (const Node& item : top_.list(domain_.mesh ? "boundaries" : "obstacles")) read_obstacle(item);
    shapes_.role = CadChoice::Role::kOther;
    if (!domain_.mesh) std::ranges::for_each(top_.list("boundaries"), [&](const Node& item) { read_boundary(item); });
    for (const Node& item : top_.list("regions")) read_region(item);
    limits::kEnds.check(count(top_.list("ends")), "ends");
    EndReader ends(domain_, shapes_, *materials_, mesh_.get());
    for (const Node& item : top_.list("ends")) ends.read_end(item);
    if (const Node* geometry = top_.find("geometry")) read_geometry(*geometry);
    fill_ends();
    read_sources_and_probes();
    if (!domain_.mesh && domain_.body.empty() && domain_.ends.empty()) {
      root_.fail("the domain is empty: give it a 'body', 'ends' or a 'mesh'");
    }
    if (mesh_) drop_unused_group_zero(domain_, *mesh_);
    if (has_cad(domain_)) finish_cad_files();
    complete(domain_);
    if (domain_.size < 1 / kLargestSize || domain_.size > kLargestSize ||
        norm(domain_.center) > kFurthestCenter * domain_.size) {
      root_.fail("the domain's size must lie between 1e-30 and 1e30, and within a million sizes of the origin");
    }
    check_spaces(domain_);
    for (std::string& warning : filled_end_warnings(domain_)) domain_.warnings.push_back(std::move(warning));
    return std::move(domain_);
  }

 private:
  /// A failure carries only the first warning, and one about a STEP file is the likeliest cause.
  void finish_cad_files() {
    add_cad_surfaces(domain_);
    domain_.warnings.insert(domain_.warnings.begin(), shapes_.warnings.begin(), shapes_.warnings.end());
    if (std::string warning = closed_openings_warning(domain_); !warning.empty())
      domain_.warnings.push_back(std::move(warning));
  }

  [[nodiscard]] bool is_solid() const {
    const std::vector<Node>& ends = top_.list("ends");
    const auto has_three = [](const Node& item) { return item.has("at") && count(item.find("at")->items) == 3; };
    if (!ends.empty() && !ends[0].has("face") && !ends[0].has("space")) return ends[0].has("section");
    for (const char* key : {"body", "obstacles", "regions"}) {
      const std::vector<Node>& items = top_.list(key);
      if (!items.empty() && !items[0].has("plate")) return names_a_solid(items[0]);
    }
    return std::ranges::any_of(std::array{"ends", "obstacles", "sources", "probes"}, [&](const char* key) {
      return std::ranges::any_of(top_.list(key), [&](const Node& item) {
        return has_three(item) || (item.has("plate") && item.find("plate")->has("normal"));
      });
    });
  }

  void read_geometry(const Node& node) {
    const std::string name = lower_case(node.as_text("euclidean or hyperbolic"));
    if (name == "euclidean") return;
    if (name != "hyperbolic")
      node.fail("unknown geometry " + in_quotes(node.text) + suggestion(name, {"euclidean", "hyperbolic"}));
    if (domain_.mesh || domain_.dimension == 3) node.fail("hyperbolic geometry needs plane shapes, and no mesh file");
    make_hyperbolic(domain_);
  }

  void read_sources_and_probes() {
    SourceReader reader(domain_, shapes_, *materials_, mesh_.get());
    limits::kSources.check(count(top_.list("sources")), "sources");
    limits::kProbes.check(count(top_.list("probes")), "probes");
    for (const Node& item : top_.list("sources")) reader.read_source(item);
    for (const Node& item : top_.list("probes")) reader.read_probe(item);
  }

  void read_mesh(const Node& node, const std::string& bytes) {
    for (const char* key : {"body", "obstacles"}) {
      if (const Node* shapes = top_.find(key)) shapes->fail(fmt::format("a 'mesh' takes the place of '{}'", key));
    }
    const Fields fields(node, "the mesh", {"file", "scale"});
    const std::string name = in_quotes(fields["file"].as_text("the name of a .msh file"));
    if (bytes.empty()) node.fail(fmt::format("the mesh file {} is empty, or was not attached to the request", name));
    const Node* scale = fields.find("scale");
    const double factor = scale != nullptr ? values_.positive_length(*scale, "scale") : 1;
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
      item.fail(fmt::format("a {} can only be an obstacle", item.has("tube") ? "tube" : "plate"));
    return {std::move(shape), 0, item.line};
  }

  void read_obstacle(const Node& item) {
    const std::string what = domain_.mesh ? "a boundary" : "an obstacle";
    const Fields fields(item, what, extent_keys({"wall", "name", "temperature"}));
    const Node* wall = domain_.mesh ? &fields["wall"] : fields.find("wall");
    const std::string name = name_of(
        item, fields, what, fmt::format("{} {}", domain_.mesh ? "boundary" : "obstacle", domain_.obstacles.size() + 1));
    Obstacle& obstacle =
        domain_.obstacles.emplace_back(extent_of(item, fields, domain_.dimension - 1, true), domain_.wall);
    if (wall != nullptr) obstacle.wall = materials_->wall(*wall, name, warming_of(item, obstacle.extent));
    if (!obstacle.wall.is_sheet || domain_.mesh) return;
    const auto* cad = std::get_if<Cad>(leaves_of(*obstacle.extent.shape)[0]);
    if (cad != nullptr ? cad->file->volume > 0 : !is_thin(*obstacle.extent.shape)) item.fail(kSheetsAreThin);
  }

  void read_boundary(const Node& item) {
    if (item.has("group"))
      item.fail("a 'group' under 'boundaries' needs a 'mesh'; without one, give a shape that holds the walls");
    if (item.has("cad")) item.fail("a STEP file cannot select walls; draw a shape round them");
    const Fields fields(item, "a boundary", shape_keys({"wall", "name", "temperature"}));
    const std::string name =
        name_of(item, fields, "a boundary", fmt::format("boundary {}", domain_.boundaries.size() + 1));
    Obstacle& boundary = domain_.boundaries.emplace_back(extent_of(item, fields, domain_.dimension, false));
    boundary.wall = materials_->wall(fields["wall"], name, warming_of(item, boundary.extent));
  }

  [[nodiscard]] Fields region_fields(const Node& item) const {
    return {
        item, "a region",
        extent_keys({"potential", "stiffness", "density", "loss_tangent", "porous", "narrow", "name", "temperature"})};
  }

  void read_hot_region(const Node& item) {
    const Fields fields = region_fields(item);
    Extent extent = extent_of(item, fields, domain_.dimension, false);
    Formula warming = materials_->warming(fields["temperature"], extent);
    hot_regions_.push_back({std::move(extent), std::move(warming)});
    if (domain_.wall.lining < 0 || domain_.linings[domain_.wall.lining].layer == 0 || count(hot_regions_) > 1) return;
    domain_.warnings.push_back(fmt::format(
        "line {}: the document's thermoviscous 'wall' has the fluid's temperature, also in this region; give the walls "
        "there an item under 'boundaries'",
        item.line));
  }

  /// The temperature of an item's gas over the fluid's. It is found only if a model asks for it.
  MaterialReader::Warming warming_of(const Node& item, const Extent& extent) {
    return [this, &item, &extent] {
      const Node* own = item.find("temperature");
      return own != nullptr ? materials_->warming(*own, extent) : warming_around(extent, hot_regions_, domain_);
    };
  }

  void read_region(const Node& item) {
    const Fields fields = region_fields(item);
    Region region{.extent = extent_of(item, fields, domain_.dimension, false)};
    materials_->read_coefficients(
        item, fields, name_of(item, fields, "a region", fmt::format("region {}", domain_.regions.size() + 1)),
        warming_of(item, region.extent), region);
    // A gas alone lies under every material, which it would otherwise replace in part.
    const bool is_gas = item.has("temperature") && region.part < 0 && !region.density && !region.potential;
    domain_.regions.insert(is_gas ? domain_.regions.begin() + gases_++ : domain_.regions.end(), std::move(region));
  }

  /// The document's regions are laid over the media of the ends, so those come first.
  void fill_ends() {
    for (int index = 0, filled = 0; index < count(domain_.ends); ++index) {
      const End& end = domain_.ends[index];
      if (end.filling == Filling{}) continue;
      Region& region = *domain_.regions.emplace(domain_.regions.begin() + filled++);
      region.extent.line = end.line;
      region.extent.end = index;
      region.potential = end.filling.potential;
      region.density = end.filling.density;
      region.stiffness = {end.filling.stiffness};
    }
  }

  const Node& root_;
  Fields top_;
  Values values_;
  TableFiles tables_;
  ShapeReader shapes_;
  Domain domain_;
  std::optional<MaterialReader> materials_;
  std::vector<HotRegion> hot_regions_;
  int gases_ = 0;                   ///< How many regions have only a temperature.
  std::shared_ptr<MeshFile> mesh_;  ///< The domain's, while it may still change.
};

}  // namespace

void complete(Domain& domain) {
  std::vector<Point> points = domain.mesh ? domain.mesh->points : std::vector<Point>{};
  const auto include = [&](const std::vector<Point>& more) { points.append_range(more); };
  for (const Extent& part : domain.body) {
    if (part.shape) include(outline_points(*part.shape));
  }
  include(opening_points(domain.ends));
  for (const Obstacle& obstacle : domain.obstacles) {
    if (obstacle.extent.shape) include(outline_points(*obstacle.extent.shape));
  }
  for (const Obstacle& boundary : domain.boundaries) include(outline_points(*boundary.extent.shape));
  for (const Region& region : domain.regions) {
    if (region.extent.shape) include(outline_points(*region.extent.shape));
  }
  double nearest = 1;
  for (const Source& source : domain.sources) {
    if (!source.at) continue;
    // A source in a space may be far from all else, and is then no part of the mesh.
    const auto holds = [&](const End& end) {
      return end.kind == End::Kind::kWholeSpace ||
             (end.is_space() && dot(difference(*source.at, end.at), end.direction) >= 0);
    };
    const auto space = std::ranges::find_if(domain.ends, holds);
    if (space == domain.ends.end()) points.push_back(*source.at);
    if (space != domain.ends.end() && *source.at != space->at)
      nearest = std::min(nearest, norm(difference(*source.at, space->at)));
  }
  domain.size = extent(points);
  if (points.empty() && domain.has_space())
    std::tie(points, domain.size) = std::pair(std::vector{domain.ends[0].at}, kEmptySize * nearest);
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Point& point) { return point[axis]; });
    domain.center[axis] = std::midpoint(low[axis], high[axis]);
  }
  for (End& end : domain.ends) {
    if (end.is_space()) end.core = core_of(domain, end);
  }
  domain.identity = identity_of(domain);
}

Domain read_domain(const Input& source) {
  refuse_mesh_as_document(source);
  const Node root = parse_document(source.document);
  if (root.kind == Node::Kind::kEmpty) fail_at_line(1, "the document is empty");
  if (root.has("parts") || root.has("joins")) return read_system(root, source);
  Domain guide = DomainReader(root, source).read();
  if (std::ranges::none_of(guide.ends, [](const End& end) { return end.load.has_value(); })) return guide;
  if (!source.ignores_loads) return with_loads(std::move(guide), source.parameters);
  for (End& end : guide.ends) end.load.reset();
  return guide;
}

}  // namespace waveport::domain
