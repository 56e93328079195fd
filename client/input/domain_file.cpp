#include "client/input/domain_file.h"

#include <fmt/core.h>
#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <array>
#include <cstdio>

#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/input/foreign_files.h"
#include "client/input/yaml_text.h"

namespace waveport::client {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostDocumentBytes = 1 << 20;
constexpr std::size_t kMostMeshBytes = 60 << 20;

bool is_key(const std::string& word, const char* key) { return strcasecmp(word.c_str(), key) == 0; }

/// yaml-cpp refuses some JSON (tabs, surrogate pairs), so that is tried first.
std::string mesh_name_in_json(std::string_view document) {
  if (document.starts_with("\xEF\xBB\xBF")) document.remove_prefix(3);
  google::protobuf::Struct root;
  if (!google::protobuf::util::JsonStringToMessage(std::string(document), &root).ok()) return "";
  for (const auto& [key, mesh] : root.fields()) {
    for (const auto& [inner, file] : mesh.struct_value().fields()) {
      if (is_key(key, "mesh") && is_key(inner, "file")) return file.string_value();
    }
  }
  return "";
}

/// Empty if there is none, or if the document is at fault: the server says what is wrong with it.
std::string mesh_name(std::string document) {
  std::string letters = document;
  std::erase(letters, '\0');
  if (strcasestr(letters.c_str(), "mesh") == nullptr) return "";
  if (std::string name = mesh_name_in_json(document); !name.empty()) return name;
  try {
    const YAML::Node root = load_yaml(std::move(document));
    if (!root.IsMap()) return "";
    for (const auto& entry : root) {
      if (!is_key(entry.first.Scalar(), "mesh") || !entry.second.IsMap()) continue;
      for (const auto& inner : entry.second) {
        if (is_key(inner.first.Scalar(), "file")) return inner.second.Scalar();
      }
    }
  } catch (const YAML::Exception&) {
    return "";
  }
  return "";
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
  std::string bytes = read_start(path, kMostMeshBytes);
  if (!is_gmsh_mesh(bytes) && bytes.find("$MeshFormat") == std::string::npos) refuse_as_mesh(path, bytes);
  return within_limit(std::move(bytes), path, kMostMeshBytes, "max_mesh_bytes");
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
  std::string bytes = read_start(path, kMostMeshBytes);
  if (is_gmsh_mesh(bytes)) {
    // The server has the reader of meshes, so it is the one to refuse this, with a document that names the groups.
    domain.set_mesh_file(within_limit(std::move(bytes), path, kMostMeshBytes, "max_mesh_bytes"));
    return domain;
  }
  refuse_if_foreign(path, bytes);
  domain.set_document(within_limit(std::move(bytes), path, kMostDocumentBytes, "max_document_bytes"));
  if (const std::string name = mesh_name(domain.document()); !name.empty()) {
    domain.set_mesh_file(read_mesh(path.parent_path() / name));
  }
  return domain;
}

}  // namespace waveport::client
