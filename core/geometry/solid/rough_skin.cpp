#include "core/geometry/solid/rough_skin.h"

#include <gmsh.h>

#include <filesystem>
#include <system_error>

#include "core/common/numbers.h"
#include "core/geometry/cad/skin.h"
#include "core/geometry/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

/// Gmsh gives up its shapes only through a file, whose name must tell it the format.
class PrivateFolder {
 public:
  PrivateFolder() : path_(std::filesystem::temp_directory_path() / "waveport-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), "cannot make a temporary folder");
  }
  ~PrivateFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  PrivateFolder(const PrivateFolder&) = delete;
  PrivateFolder& operator=(const PrivateFolder&) = delete;

  [[nodiscard]] std::string file() const { return path_ + "/shapes.brep"; }

 private:
  std::string path_;
};

RoughSkins::Skin in_frame(const cad::Skin& skin, const geometry::Frame& frame) {
  RoughSkins::Skin result;
  result.reserve(skin.size());
  for (const auto& [a, b, c] : skin) result.push_back({frame.inward(a), frame.inward(b), frame.inward(c)});
  return result;
}

}  // namespace

RoughSkins::Skin RoughSkins::of(const domain::Shape& shape) const {
  if (const auto* file = std::get_if<domain::Cad>(&shape)) return in_frame(cad::skin_of(*file), frame_);
  return add_solid(shape, frame_).empty() ? Skin{} : of_model();
}

RoughSkins::Skin RoughSkins::of_body() const {
  if (count(domain_.body) == 1 && std::holds_alternative<domain::Cad>(*domain_.body[0].shape))
    return of(*domain_.body[0].shape);
  return add_body(domain_).empty() ? Skin{} : of_model();
}

RoughSkins::Skin RoughSkins::of_model() const {
  const PrivateFolder folder;
  gmsh::model::occ::synchronize();
  gmsh::write(folder.file());
  session_.check("draw a shape");
  session_.clear();
  return in_frame(cad::skin_in_file(folder.file()), {});
}

}  // namespace waveport::mesh
