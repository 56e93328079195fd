#include "core/document/shapes/cad_reader.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

std::vector<std::string> named_solids(const Node& node) {
  if (node.kind == Node::Kind::kText) return {node.text};
  std::vector<std::string> words;
  for (const Node& item : node.as_list("a list of names or numbers for 'solids'"))
    words.push_back(item.as_text("the name or the number of a solid"));
  if (words.empty()) node.fail("'solids' lists no solid; leave it out to take them all");
  std::ranges::sort(words);
  return words;
}

/// The surfaces of the files among a shape's parts, or else its solids. Nothing if it has none.
std::optional<Shape> cad_pieces(const Shape& shape, bool thin) {
  if (const auto* cad = std::get_if<Cad>(&shape)) {
    if (thin ? !cad->file->has_surfaces : cad->file->volume == 0) return std::nullopt;
    return Cad{cad->file, cad->scale, cad->motion, thin};
  }
  const auto* compound = std::get_if<Compound>(&shape);
  if (compound == nullptr) return thin ? std::nullopt : std::optional(shape);
  Compound pieces{{}, compound->less};
  for (const Shape& part : compound->parts) {
    if (std::optional<Shape> piece = cad_pieces(part, thin)) pieces.parts.push_back(std::move(*piece));
  }
  return pieces.parts.empty() ? std::nullopt : std::optional<Shape>(std::move(pieces));
}

}  // namespace

Cad read_cad_shape(const Node& node, CadChoice::Role role, const CadFiles& files, Values& values,
                   std::vector<std::string>& warnings) {
  const Fields fields(node, "a cad shape", {"file", "solids", "fluid_at"});
  const std::string& name = fields["file"].as_text("the name of a STEP file");
  CadChoice choice{.role = role, .metres = values.length_unit().value_or(0)};
  if (const Node* solids = fields.find("solids")) choice.solids = named_solids(*solids);
  if (const Node* point = fields.find("fluid_at")) choice.fluid_at = values.lengths(*point, 3, "fluid_at");
  std::shared_ptr<const CadFile> file;
  try {
    file = files ? files(name, choice) : nullptr;
  } catch (const InvalidInput& problem) {
    node.fail(fmt::format("STEP file {}: {}", in_quotes(name), problem.what()));
  }
  if (!file) node.fail(fmt::format("the STEP file {} was not attached to the request", in_quotes(name)));
  if (choice.metres > 0 && file->unit == 0) {
    node.fail(
        fmt::format("the STEP file {} names no unit of length that is known; leave out the document's 'unit' to "
                    "take its numbers as they are",
                    in_quotes(name)));
  }
  for (const std::string& warning : file->warnings)
    warnings.push_back(fmt::format("line {}: STEP file {}: {}", node.line, in_quotes(name), warning));
  return {file, choice.metres > 0 ? file->unit / choice.metres : 1};
}

void add_cad_surfaces(Domain& domain) {
  std::vector<Obstacle> obstacles;
  const auto add_surfaces = [&](const Extent& extent, const Wall& wall) {
    if (std::optional<Shape> surfaces = cad_pieces(*extent.shape, true))
      obstacles.push_back({{std::move(surfaces), 0, extent.line}, wall, true});
  };
  for (const Extent& part : domain.body) add_surfaces(part, domain.wall);
  for (Obstacle& obstacle : domain.obstacles) {
    if (cad_pieces(*obstacle.extent.shape, false)) {
      add_surfaces(obstacle.extent, obstacle.wall);
    } else {
      obstacle.extent.shape = cad_pieces(*obstacle.extent.shape, true);
    }
  }
  domain.obstacles.insert(domain.obstacles.begin(), obstacles.begin(), obstacles.end());
}

const CadFile* sole_cad_file(const Domain& domain) {
  const Cad* cad = count(domain.body) == 1 ? std::get_if<Cad>(&*domain.body[0].shape) : nullptr;
  return cad != nullptr ? cad->file.get() : nullptr;
}

std::string closed_openings_warning(const Domain& domain) {
  const CadFile* file = sole_cad_file(domain);
  if (file == nullptr || domain.ends.empty() || file->openings <= count(domain.ends)) return {};
  return fmt::format("line {}: the hollow has {} openings, at {}, and those with no end are closed by walls",
                     domain.body[0].line, file->openings, file->opening_places);
}

bool has_cad(const Domain& domain) {
  const auto is_from_file = [](const Extent& extent) {
    return extent.shape && std::ranges::any_of(leaves_of(*extent.shape),
                                               [](const Shape* leaf) { return std::holds_alternative<Cad>(*leaf); });
  };
  return std::ranges::any_of(domain.body, is_from_file) ||
         std::ranges::any_of(domain.obstacles, is_from_file, &Obstacle::extent) ||
         std::ranges::any_of(domain.boundaries, is_from_file, &Obstacle::extent) ||
         std::ranges::any_of(domain.regions, is_from_file, &Region::extent);
}

std::string key_of(const CadChoice& choice) {
  std::string key = fmt::format("{} {}", std::to_underlying(choice.role), choice.metres);
  if (choice.fluid_at) key += fmt::format(" at {}", fmt::join(*choice.fluid_at, ","));
  for (const std::string& word : choice.solids) key += fmt::format(" {}:{}", word.size(), word);
  return key;
}

}  // namespace waveport::domain
