
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/mesh_files/mesh_groups.h"

namespace waveport::domain {
namespace {

using Labels = std::vector<std::string>;

/// A status message is one line, and is cut at 2,000 bytes. These shares of it leave room for the rest.
constexpr std::size_t kMostListBytes = 250;
constexpr std::size_t kMostEndsBytes = 700;

/// As YAML reads it back inside { }.
std::string scalar(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '.';
  };
  if (std::ranges::all_of(text, is_plain) && lower_case(text) != "null") return text;
  std::string quoted = "'";
  for (const char letter : text) quoted.append(letter == '\'' ? 2 : 1, letter);
  return quoted + "'";
}

/// The groups that a document can use. One whose name cannot be shown goes by its number.
Labels labels_of(const MeshFile& file, int dimension) {
  Labels labels;
  for (const auto& [key, name] : file.groups) {
    if (key.first != dimension || file.empty_groups.contains(key)) continue;
    labels.push_back(scalar(group_label(key.second, printable(name, kShownTextBytes) == name ? name : "")));
  }
  return labels;
}

bool sounds_like_an_end(const std::string& label) {
  const std::string name = lower_case(label);
  std::string letters = name;
  std::erase_if(letters, [](char letter) { return letter < 'a' || letter > 'z'; });
  const auto among = [](std::initializer_list<std::string_view> words, const auto& fits) {
    return std::ranges::any_of(words, fits);
  };
  if (letters.contains("wall") || letters.contains("support")) return false;
  return among({"in", "out", "end", "left", "right"}, [&](std::string_view word) { return letters == word; }) ||
         among({"port", "inlet", "outlet", "input", "output", "inflow", "outflow", "entrance", "exit"},
               [&](std::string_view word) { return letters.contains(word); });
}

std::string listed(const Labels& labels, std::string_view kind) {
  if (labels.empty()) return fmt::format("no group of {}", kind);
  return fmt::format("the {} {}", kind, printable(fmt::format("{}", fmt::join(labels, ", ")), kMostListBytes));
}

/// A valid document on one line, with the keys that it may also want in a comment.
std::string starter(const std::string& name, const Labels& sides, const Labels& cells) {
  std::string ends;
  Labels others;
  for (const std::string& label : sides) {
    if (sounds_like_an_end(label) && ends.size() < kMostEndsBytes) {
      ends += fmt::format("{0}{{name: {1}, group: {1}}}", ends.empty() ? "" : ", ", label);
    } else {
      others.push_back(label);
    }
  }
  Labels hints;
  if (ends.empty() && !others.empty()) hints.push_back(fmt::format("ends: [{{group: {}}}]", others.front()));
  if (!others.empty()) hints.push_back(fmt::format("boundaries: [{{group: {}, wall: dirichlet}}]", others.back()));
  // A lone group of cells is the medium of the whole guide, which needs no region.
  if (cells.size() > 1) hints.push_back(fmt::format("regions: [{{group: {}, density: 2}}]", cells.back()));
  return fmt::format("{{mesh: {{file: {}}}{}}}{}{}", scalar(name), ends.empty() ? "" : ", ends: [" + ends + "]",
                     hints.empty() ? "" : "  # It may also have ", fmt::join(hints, ", "));
}

std::string advice_for(std::string_view bytes, const std::string& name) {
  try {
    const MeshFile file = read_mesh_file(bytes);
    if (file.lost_groups) throw InvalidInput(fmt::format("its groups have no elements; {}", kLostGroups));
    const Labels sides = labels_of(file, file.dimension - 1);
    const Labels cells = labels_of(file, file.dimension);
    const bool face = file.dimension == 2 && file.has_volumes;
    return fmt::format(
        "{}It has {}, and {}. Start from this domain file, saved beside it: {}",
        face ? "It is only a flat face of a solid, which would need a Physical Volume and gmsh -3. " : "",
        listed(sides, file.dimension == 2 ? "curves" : "surfaces"),
        listed(cells, file.dimension == 2 ? "surfaces" : "volumes"), starter(name, sides, cells));
  } catch (const InvalidInput& problem) {
    return fmt::format("It cannot be used as it is: {}. Then start from this domain file, saved beside it: {}",
                       problem.what(), starter(name, {}, {}));
  }
}

}  // namespace

void refuse_mesh_as_document(const Input& source) {
  const bool alone = source.document.empty() && !source.mesh.empty();
  if (!alone && !source.document.starts_with("$MeshFormat")) return;
  const bool named = !source.label.empty() && source.label != "-";
  throw InvalidInput("this is a Gmsh mesh, not a domain file. " +
                     advice_for(alone ? source.mesh : source.document,
                                named ? printable(source.label, kShownTextBytes) : "guide.msh"));
}

}  // namespace waveport::domain
