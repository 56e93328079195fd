#include "client/input/domain_file.h"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <set>

#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/input/foreign_files.h"
#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/document/text/csv.h"
#include "core/document/text/document.h"
#include "core/document/text/touchstone.h"

namespace waveport::client {
namespace {

namespace fs = std::filesystem;

/// The files that a document names.
struct Named {
  std::string mesh;
  std::set<std::string> solids, tables, parts;
};

/// `key` is the one that `node` stands under.
void find_files(const domain::Node& node, const std::string& key, int depth, Named& named) {
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    const std::string inner = node.keys.empty() ? "" : lower_case(node.keys[i].text);
    if (inner == "file" && key == "mesh" && depth == 1) named.mesh = node.items[i].text;
    if (inner == "file" && key == "cad" && !node.items[i].text.empty()) named.solids.insert(node.items[i].text);
    if (inner == "file" && (key == "table" || key == "points") && !node.items[i].text.empty())
      named.tables.insert(node.items[i].text);
    find_files(node.items[i], inner, depth + 1, named);
  }
}

/// None if the document is at fault: the server says what is wrong with it.
Named files_in(const std::string& document) {
  Named named;
  std::string letters = document;
  std::erase(letters, '\0');
  if (strcasestr(letters.c_str(), "file") == nullptr) return named;
  try {
    const domain::Node root = domain::parse_document(document);
    find_files(root, "", 0, named);
    for (const domain::Node& part : root.has("parts") ? root.find("parts")->items : std::vector<domain::Node>{}) {
      if (part.has("file") && !part.find("file")->text.empty()) named.parts.insert(part.find("file")->text);
    }
  } catch (const Error&) {
    return {};
  }
  return named;
}

/// The whole file, or else more than `most` bytes from its start.
std::string read_start(const fs::path& path, std::size_t most) {
  const auto cannot = [&] {
    refuse(fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path == "-" ? "/dev/stdin" : path.c_str(), "rb"),
                                                   std::fclose);
  if (!file) cannot();
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (const std::size_t got = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), got);
    if (bytes.size() > most) break;
  }
  if (std::ferror(file.get()) != 0) cannot();
  return bytes;
}

std::string within_limit(std::string bytes, const fs::path& path, std::size_t most, std::string_view limit) {
  if (bytes.size() > most) refuse(fmt::format("{} is too large: the limit {} is {}", path.string(), limit, most));
  return bytes;
}

/// A document may come from anyone, so it can make the client send only what is plainly a mesh.
std::string read_mesh(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path)) refuse(fmt::format("the mesh {} is not a file", path.string()));
  std::string bytes = read_start(path, limits::kMeshBytes.most);
  if (!is_gmsh_mesh(bytes) && !bytes.contains("$MeshFormat")) refuse_as_mesh(path, bytes);
  return within_limit(std::move(bytes), path, limits::kMeshBytes.most, limits::kMeshBytes.name);
}

/// Likewise.
std::string read_step(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path))
    refuse(fmt::format("the STEP file {} is not a file", path.string()));
  std::string bytes = read_start(path, limits::kCadBytes.most);
  if (!is_step(bytes))
    refuse(fmt::format("{} is not a STEP file: it does not begin with ISO-10303-21; export the solid as STEP",
                       path.string()));
  return within_limit(std::move(bytes), path, limits::kCadBytes.most, limits::kCadBytes.name);
}

/// Likewise.
std::string read_table(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path)) refuse(fmt::format("the table {} is not a file", path.string()));
  std::string bytes = read_file(path, limits::kTableBytes.most, limits::kTableBytes.name);
  try {
    if (domain::has_rows_of_numbers(bytes)) return bytes;
  } catch (const InvalidInput&) {
    refuse(fmt::format("{} is not a text file; save the table as CSV", path.string()));
  }
  refuse(fmt::format("{} is not a table: it has no rows of numbers", path.string()));
}

/// Likewise.
std::string read_measured(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path)) refuse(fmt::format("the part {} is not a file", path.string()));
  std::string bytes = read_file(path, limits::kTableBytes.most, limits::kTableBytes.name);
  try {
    static_cast<void>(domain::read_touchstone(path.filename().string(), bytes));
  } catch (const Error& problem) {
    refuse(fmt::format("{}: {}", path.string(), problem.what()));
  }
  return bytes;
}

/// Likewise.
std::string read_part(const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path)) refuse(fmt::format("the part {} is not a file", path.string()));
  std::string bytes = read_start(path, limits::kDocumentBytes.most);
  if (is_gmsh_mesh(bytes))
    refuse(fmt::format("the part {} is a mesh; name it in a domain file of its own", path.string()));
  refuse_if_foreign(path, bytes);
  bytes = within_limit(std::move(bytes), path, limits::kDocumentBytes.most, limits::kDocumentBytes.name);
  try {
    const domain::Node root = domain::parse_document(bytes);
    if (root.has("ends") || root.has("parts")) return bytes;
  } catch (const Error& problem) {
    refuse(fmt::format("{}: {}", path.string(), problem.what()));
  }
  refuse(fmt::format("{} cannot be a part: it is no domain file with 'ends' or 'parts'", path.string()));
}

/// Attaches the files that a document names, and those that its parts name in turn.
class Attacher {
 public:
  void attach(const fs::path& path, v1::Domain& domain) {
    const fs::path folder = path.parent_path();
    const Named named = files_in(domain.document());
    if (!named.mesh.empty()) domain.set_mesh_file(counted(read_mesh(folder / named.mesh)));
    const auto add = [&](const std::string& name, std::string (*read)(const fs::path&)) {
      v1::Attachment& attachment = *domain.add_attachments();
      attachment.set_name(name);
      attachment.set_content(counted(read(folder / name)));
    };
    for (const std::string& name : named.solids) add(name, read_step);
    for (const std::string& name : named.tables) add(name, read_table);
    within_.push_back(path);
    for (const std::string& name : named.parts) {
      domain::names_touchstone(name) ? add(name, read_measured) : add_part(folder / name, name, domain);
    }
    within_.pop_back();
  }

 private:
  void add_part(const fs::path& path, const std::string& name, v1::Domain& system) {
    const auto again = std::ranges::find_if(within_, [&](const fs::path& outer) {
      std::error_code unreadable;
      return fs::equivalent(outer, path, unreadable);
    });
    if (again != within_.end()) {
      std::string cycle;
      for (auto file = again; file != within_.end(); ++file) cycle += fmt::format("{} → ", file->string());
      refuse(fmt::format("a cycle of files: each of {}{} is a part of the one before", cycle, path.string()));
    }
    for (const auto& [limit, number] :
         {std::pair(limits::kParts, ++parts_), std::pair(limits::kNesting, within_.size())}) {
      if (number > limit.most) refuse(fmt::format("the parts pass the limit {} of {}", limit.name, limit.most));
    }
    v1::PartFile& part = *system.add_parts();
    part.set_name(name);
    if (is_utf8(path.filename().string())) part.mutable_domain()->set_label(path.filename());
    part.mutable_domain()->set_document(counted(read_part(path)));
    attach(path, *part.mutable_domain());
  }

  std::string counted(std::string bytes) {
    bytes_ += bytes.size();
    if (parts_ > 0 && bytes_ > limits::kRequestBytes.most)
      refuse(fmt::format("the files of the parts pass the limit {} of {}", limits::kRequestBytes.name,
                         limits::kRequestBytes.most));
    return bytes;
  }

  std::vector<fs::path> within_;  ///< The systems that the present file lies in.
  std::size_t parts_ = 0, bytes_ = 0;
};

}  // namespace

std::string read_file(const fs::path& path, std::size_t most, std::string_view limit) {
  return within_limit(read_start(path, most), path, most, limit);
}

v1::Domain load_domain(const std::string& argument, const fs::path& folder) {
  v1::Domain domain;
  const fs::path path = argument == "-" ? fs::path(argument) : folder / argument;
  if (argument.size() == 20 && argument.find_first_not_of("0123456789abcdef") == std::string::npos &&
      !fs::exists(path)) {
    domain.set_model_id(argument);
    return domain;
  }
  if (is_utf8(path.filename().string())) domain.set_label(path.filename());
  std::string bytes = read_start(path, limits::kMeshBytes.most);
  if (is_gmsh_mesh(bytes)) {
    // The server has the reader of meshes, so it is the one to refuse this, with a document that names the groups.
    domain.set_mesh_file(within_limit(std::move(bytes), path, limits::kMeshBytes.most, limits::kMeshBytes.name));
    return domain;
  }
  refuse_if_foreign(path, bytes);
  domain.set_document(within_limit(std::move(bytes), path, limits::kDocumentBytes.most, limits::kDocumentBytes.name));
  Attacher().attach(path, domain);
  return domain;
}

}  // namespace waveport::client
