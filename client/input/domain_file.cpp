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

namespace waveport::client {
namespace {

namespace fs = std::filesystem;

/// The files that a document names.
struct Named {
  std::string mesh;
  std::set<std::string> solids, tables;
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
    find_files(domain::parse_document(document), "", 0, named);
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
  const Named named = files_in(domain.document());
  if (!named.mesh.empty()) domain.set_mesh_file(read_mesh(path.parent_path() / named.mesh));
  const auto attach = [&](const std::set<std::string>& names, std::string (*read)(const fs::path&)) {
    for (const std::string& name : names) {
      v1::Attachment& attachment = *domain.add_attachments();
      attachment.set_name(name);
      attachment.set_content(read(path.parent_path() / name));
    }
  };
  attach(named.solids, read_step);
  attach(named.tables, read_table);
  return domain;
}

}  // namespace waveport::client
