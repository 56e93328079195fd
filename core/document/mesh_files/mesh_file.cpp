#include "core/document/mesh_files/mesh_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/mesh_files/cell_splitting.h"
#include "core/document/mesh_files/mesh_plane.h"
#include "core/document/mesh_files/msh_cursor.h"
#include "core/document/mesh_files/msh_elements.h"
#include "core/document/shapes/rounding.h"
#include "core/document/text/encoding.h"

namespace waveport::domain {
namespace {

constexpr double kLastOfVersion2 = 2.2, kVersion4 = 4.1;
/// Every element keeps a copy of its entity's groups, so their number is bounded.
constexpr std::size_t kMostGroups = 64;

class MshReader {
 public:
  explicit MshReader(std::string_view bytes) : in_(bytes) {}

  MeshFile read() {
    while (!in_.at_end()) {
      const std::string_view header = in_.line();
      if (version_ == 0 && header != "$MeshFormat" && header != "$Comments") break;
      if (!header.starts_with('$')) continue;
      in_.section = header.substr(1);
      in_.binary = false;
      read_section();
      in_.skip_section();
    }
    if (version_ == 0) throw InvalidInput("it does not begin with $MeshFormat; export it from Gmsh as version 4.1");
    return assemble();
  }

 private:
  using Tags = std::vector<std::int64_t>;
  struct Entry {
    ElementType type;
    Tags nodes;
    std::set<int> groups;
  };

  void read_section() {
    const std::string& name = in_.section;
    if (name == "MeshFormat") read_format();
    if (name == "PhysicalNames") read_names();
    if (name == "Entities") version_ == 2 ? read_topology_2() : read_entities();
    if (name == "Nodes") version_ == 2 ? read_nodes_2() : read_nodes_4();
    if (name == "Elements") version_ == 2 ? read_elements_2() : read_elements_4();
    if (name == "PartitionedEntities" || name == "ParametricNodes") {
      throw InvalidInput("it is partitioned or has parametric nodes; save it again without either");
    }
  }

  void read_format() {
    const double version = in_.real();
    version_ = version >= 2 && version <= kLastOfVersion2 ? 2 : version == kVersion4 ? 4 : 0;
    if (version_ == 0) {
      throw InvalidInput(fmt::format("its version {} is not supported; save it with -format msh41 or msh22", version));
    }
    binary_ = in_.integer() != 0;
    const int word = in_.integer();
    if (!binary_) return;
    if (word != 8) in_.fail("numbers of other than 8 bytes are not supported; save it as text");
    start_data();
    const int one = in_.integer();
    in_.swapped = one == 0x01000000;
    if (one != 1 && !in_.swapped) in_.fail("the binary data is damaged; was it copied as text?");
  }

  /// Ends a line of text that binary data may follow.
  void start_data() {
    in_.line();
    in_.binary = binary_;
  }

  void read_names() {
    for (auto left = in_.plausible(in_.integer()); left > 0; --left) {
      const int dimension = in_.integer();
      const int number = in_.integer();
      std::string_view name = in_.line();
      if (name.size() >= 2 && name.front() == '"') name = name.substr(1, name.size() - 2);
      file_.groups[{dimension, number}] = name;
      file_.has_volumes = file_.has_volumes || dimension == 3;
    }
  }

  /// Version 2 lists its entities as text, in a form of its own. Its elements name their groups themselves.
  void read_topology_2() {
    for (int dimension = 0; dimension < 3; ++dimension) in_.integer();
    file_.has_volumes = in_.integer() > 0 || file_.has_volumes;
  }

  void read_entities() {
    in_.binary = binary_;
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& number : counts) number = in_.plausible(in_.size());
    file_.has_volumes = file_.has_volumes || counts[3] > 0;
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (auto left = counts[dimension]; left > 0; --left) {
        std::set<int>& groups = entity_groups_[{dimension, in_.integer()}];
        for (int i = 0; i < (dimension == 0 ? 3 : 6); ++i) in_.real();
        for (auto tags = in_.plausible(in_.size()); tags > 0; --tags) groups.insert(group(in_.integer()));
        if (groups.size() > kMostGroups) in_.fail("an entity is in more than 64 physical groups");
        for (auto sides = dimension == 0 ? 0 : in_.plausible(in_.size()); sides > 0; --sides) in_.integer();
      }
    }
  }

  /// A negative number only reverses the group's orientation.
  static int group(int number) { return std::abs(std::max(number, -std::numeric_limits<int>::max())); }

  void read_point(std::int64_t tag) {
    const Point point{in_.real(), in_.real(), in_.real()};
    if (!(std::abs(point[0]) + std::abs(point[1]) + std::abs(point[2]) < kLargestCoordinate))
      in_.fail("a node is not finite");
    if (!points_.emplace(tag, point).second) in_.fail(fmt::format("node {} is given twice", tag));
  }

  void read_nodes_2() {
    auto left = in_.plausible(in_.integer());
    for (start_data(); left > 0; --left) read_point(in_.integer());
  }

  /// The number of blocks, from the header that $Nodes and $Elements share.
  std::int64_t read_block_count() {
    in_.binary = binary_;
    const auto blocks = in_.plausible(in_.size());
    for (int i = 0; i < 3; ++i) in_.size();
    return blocks;
  }

  void read_nodes_4() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = std::clamp(in_.integer(), 0, 3);
      in_.integer();
      const int parameters = in_.integer() != 0 ? dimension : 0;
      Tags tags;
      for (auto left = in_.plausible(in_.size()); left > 0; --left) tags.push_back(in_.size());
      for (const std::int64_t tag : tags) {
        read_point(tag);
        for (int i = 0; i < parameters; ++i) in_.real();
      }
    }
  }

  /// Version 2 repeats an element for each of its groups, so elements are keyed by their corners.
  void read_element(const ElementType& type, const std::set<int>& groups) {
    Tags nodes(type.nodes);
    for (std::int64_t& node : nodes) node = version_ == 2 ? in_.integer() : in_.size();
    Tags corners(nodes.begin(), nodes.begin() + type.corners);
    std::ranges::sort(corners);
    if (std::ranges::adjacent_find(corners) != corners.end()) in_.fail("an element uses one node twice");
    Entry& entry = elements_[type.dimension].try_emplace(corners, Entry{type, nodes, {}}).first->second;
    entry.groups.insert(groups.begin(), groups.end());
    for (const int number : groups) filled_groups_.emplace(type.dimension, number);
  }

  void read_elements_2() {
    auto left = in_.plausible(in_.integer());
    for (start_data(); left > 0;) {
      if (!binary_) in_.integer();
      const ElementType type = element_type(in_.integer());
      const auto run = binary_ ? in_.plausible(in_.integer()) : 1;
      const auto tags = in_.plausible(in_.integer());
      for (auto i = run; i > 0; --i, --left) {
        if (binary_) in_.integer();
        const std::set<int> groups = tags > 0 ? std::set{group(in_.integer())} : std::set<int>{};
        for (auto other = tags - 1; other > 0; --other) in_.integer();
        read_element(type, groups);
      }
    }
  }

  void read_elements_4() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = in_.integer();
      const std::set<int>& groups = entity_groups_[{dimension, in_.integer()}];
      const ElementType type = element_type(in_.integer());
      for (auto left = in_.plausible(in_.size()); left > 0; --left) {
        in_.size();
        read_element(type, groups);
      }
    }
  }

  void collect_points() {
    for (const auto& [corners, entry] : elements_[file_.dimension]) {
      for (const std::int64_t tag : entry.nodes) index_[tag] = 0;
    }
    for (auto& [tag, index] : index_) {
      const auto point = points_.find(tag);
      if (point == points_.end()) throw InvalidInput(fmt::format("an element uses node {}, which is not in it", tag));
      index = count(file_.points);
      file_.points.push_back(point->second);
    }
  }

  /// Leaves out facets that belong to no cell, or to no group.
  std::vector<AnyElement> indexed(int dimension) {
    std::vector<AnyElement> result;
    for (const auto& [corners, entry] : elements_[dimension]) {
      MeshFile::Element element{entry.type.order, {}, {entry.groups.begin(), entry.groups.end()}};
      for (const std::int64_t tag : entry.nodes) {
        if (const auto index = index_.find(tag); index != index_.end()) element.nodes.push_back(index->second);
      }
      if (element.nodes.size() < entry.nodes.size() || (dimension < file_.dimension && entry.groups.empty())) continue;
      for (const int number : entry.groups) file_.groups.try_emplace({dimension, number});
      result.push_back({entry.type, std::move(element)});
    }
    return result;
  }

  void find_empty_groups() {
    for (const auto& [key, name] : file_.groups) {
      if (!filled_groups_.contains(key)) file_.empty_groups.insert(key);
    }
    const auto is_zero = [](const std::pair<int, int>& key) { return key.second == 0; };
    file_.lost_groups = version_ == 2 && std::ranges::all_of(filled_groups_, is_zero) &&
                        !std::ranges::all_of(file_.empty_groups, is_zero);
  }

  MeshFile assemble() {
    file_.dimension = elements_[3].empty() ? 2 : 3;
    if (elements_[file_.dimension].empty()) {
      throw InvalidInput(
          "it has no triangles or tetrahedra; Gmsh saves only the elements of physical groups, so add a Physical "
          "Surface (or Volume) and mesh it again with gmsh -2 (or -3)");
    }
    collect_points();
    file_.rounding = rounding_of(file_.points);
    set_simplices(file_, indexed(file_.dimension), indexed(file_.dimension - 1));
    find_empty_groups();
    if (file_.dimension == 2) lay_flat(file_);
    return std::move(file_);
  }

  MshCursor in_;
  int version_ = 0;
  bool binary_ = false;
  std::map<std::pair<int, int>, std::set<int>> entity_groups_;
  std::set<std::pair<int, int>> filled_groups_;  ///< By dimension and number, those that some element is in.
  std::map<std::int64_t, Point> points_;
  std::array<std::map<Tags, Entry>, 4> elements_;
  std::map<std::int64_t, int> index_;
  MeshFile file_;
};

/// Whether a text file has been through an editor or a shell that wrote it in UTF-16 or UTF-32, or with CR alone at the
/// ends of its lines. A binary file has no zero byte so early, and has LF after its first line.
bool needs_decoding(std::string_view bytes) {
  constexpr std::size_t kFirstLineBytes = 16;
  const std::string_view start = bytes.substr(0, kFirstLineBytes);
  const auto has = [&](char byte) { return start.contains(byte); };
  return has('\0') || (has('\r') && !has('\n'));
}

}  // namespace

MeshFile read_mesh_file(std::string_view bytes) {
  limits::kMeshBytes.check(static_cast<double>(bytes.size()), "bytes in the mesh file");
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return needs_decoding(bytes) ? MshReader(normalised_text(bytes)).read() : MshReader(bytes).read();
}

}  // namespace waveport::domain
