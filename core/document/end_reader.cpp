#include "core/document/end_reader.h"

#include <fmt/format.h>

#include "core/common/text.h"
#include "core/document/mesh_files/mesh_groups.h"
#include "core/document/source_reader.h"

namespace waveport::domain {

std::vector<std::string> EndReader::opening_keys(const Node& item) const {
  using Keys = std::vector<std::string>;
  if (item.has("space")) return {"name", "space", "at", "direction", "opens"};
  if (item.has("face")) return domain_.dimension == 2 ? Keys{"name", "face"} : Keys{"name", "face", "up"};
  if (domain_.mesh) return domain_.dimension == 2 ? Keys{"name", "group"} : Keys{"name", "group", "up"};
  if (domain_.dimension == 2) return {"name", "at", "direction", "width"};
  return {"name", "at", "direction", "section", "up"};
}

void EndReader::read_opening(const Fields& fields, End& end) {
  end.at = shapes_.values.lengths(fields["at"], domain_.dimension, "at");
  end.direction = shapes_.values.unit_vector(fields["direction"], domain_.dimension, "direction");
  if (domain_.dimension == 2) {
    end.width = shapes_.values.positive_length(fields["width"], "width");
    return;
  }
  end.section = shapes_.section(fields["section"]);
  end.up = shapes_.up(fields, end.section, end.direction);
}

void EndReader::read_face(const Node& node, End& end) {
  // A plane mesh that lies askew in space takes the file's three coordinates.
  const Point point = shapes_.values.lengths(node, mesh_ != nullptr && mesh_->plane ? 3 : domain_.dimension, "face");
  if (mesh_ != nullptr) {
    end.group = group_of_face(*mesh_, point, node);
  } else if (domain_.body.empty()) {
    node.fail("an end with a 'face' needs a 'body' that has it");
  } else {
    end.face = point;
  }
}

void EndReader::read_space(const Node& item, const Fields& fields, End& end) {
  if (domain_.mesh) item.fail("a space needs drawn shapes or a STEP file, and cannot be joined to a 'mesh'");
  const std::string kind = lower_case(fields["space"].as_text("half or whole"));
  if (kind != "half" && kind != "whole")
    fields["space"].fail("unknown space " + in_quotes(fields["space"].text) + suggestion(kind, {"half", "whole"}));
  end.kind = kind == "half" ? End::Kind::kHalfSpace : End::Kind::kWholeSpace;
  for (const char* key : kind == "half" ? std::vector{"opens"} : std::vector{"direction", "wall"}) {
    if (item.has(key)) fields[key].fail(fmt::format("a {} space has no '{}'", kind, key));
  }
  if (kind == "half" || item.has("at")) end.at = shapes_.values.lengths(fields["at"], domain_.dimension, "at");
  end.direction =
      kind == "half" ? shapes_.values.unit_vector(fields["direction"], domain_.dimension, "direction") : Point{1, 0, 0};
  if (kind == "half" && end.side_wall(domain_.wall).robin != 0)
    item.fail("the wall of a half space must be neumann or dirichlet; line a part of it under 'boundaries'");
  for (const Node& point : fields.list("opens"))
    domain_.faces.push_back({{.line = point.line, .face = shapes_.values.lengths(point, domain_.dimension, "opens")}});
  if (kind == "whole" && domain_.faces.empty() != domain_.body.empty()) {
    item.fail(domain_.body.empty() ? "'opens' needs a 'body' that has those faces"
                                   : "the body is closed to this space; list a point of each open face under 'opens', "
                                     "or draw a solid thing under 'obstacles'");
  }
}

void EndReader::read_end(const Node& item) {
  std::vector<std::string> keys = opening_keys(item);
  keys.insert(keys.end(), {"potential", "stiffness", "density", "wall", "temperature"});
  if (!item.has("space")) keys.emplace_back("load");
  const Fields fields(item, item.has("space") ? "a space" : item.has("face") ? "an end with a face" : "an end", keys);
  End end{.name = name_of(item, fields, "an end", std::to_string(domain_.ends.size() + 1)), .line = item.line};
  materials_.read_medium(fields, end);
  if (const Node* load = fields.find("load")) end.load = materials_.load(*load);
  const Node* face = fields.find("face");
  if (item.has("space")) {
    read_space(item, fields, end);
  } else if (domain_.mesh || face != nullptr) {
    if (face != nullptr) read_face(*face, end);
    if (face == nullptr) end.group = find_group(*mesh_, fields["group"], domain_.dimension - 1);
    if (const Node* up = fields.find("up")) end.up = shapes_.values.unit_vector(*up, 3, "up");
  } else {
    read_opening(fields, end);
  }
  for (const End& other : domain_.ends) {
    if (other.name == end.name) item.fail(fmt::format("two ends are named {}", in_quotes(end.name)));
    if (domain_.mesh && other.group == end.group) item.fail("two ends have the same group");
  }
  domain_.ends.push_back(std::move(end));
}

}  // namespace waveport::domain
