#include "core/geometry/solid/step_file.h"

#include <fmt/core.h>
#include <gmsh.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/apexes.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {
namespace {

/// OpenCASCADE converts every file to millimetres, and takes one with no unit to be in them.
constexpr double kImportedUnit = 1e-3;
/// The rough mesh that gives a file's box has so many cells round a circle, and its sizes this precision.
constexpr double kSurveyPerTurn = 12, kSurveyPrecision = 1e-2;
/// Where its cells are all of one size, that is this share of the file's. Smaller ones give a closer box, more slowly.
constexpr double kSurveyShare = 0.03;

/// In capitals, with no spaces or comments, and with each string cut to its letters, so that none holds a statement.
std::string squeezed(std::string_view bytes) {
  std::string text;
  bool quoted = false;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto letter = static_cast<unsigned char>(bytes[i]);
    if (!quoted && bytes.substr(i).starts_with("/*")) {
      i = std::min(bytes.find("*/", i + 2), bytes.size()) + 1;
      continue;
    }
    quoted = quoted != (letter == '\'');
    if (letter > ' ' && letter < 0x80 && (!quoted || letter == '\'' || std::isalpha(letter) != 0))
      text += static_cast<char>(std::toupper(letter));
  }
  return text;
}

/// In metres; 0 if it names none that is known. A unit such as the inch is defined by a metric one, so it goes first.
double unit_of(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 9> kUnits{{{"CONVERSION_BASED_UNIT('INCH", 0.0254},
                                                                       {"CONVERSION_BASED_UNIT('FOOT", 0.3048},
                                                                       {"CONVERSION_BASED_UNIT('METRE", 1},
                                                                       {"CONVERSION_BASED_UNIT('CENTIMET", 1e-2},
                                                                       {"SI_UNIT(.MILLI.,.METRE.)", 1e-3},
                                                                       {"SI_UNIT(.CENTI.,.METRE.)", 1e-2},
                                                                       {"SI_UNIT(.MICRO.,.METRE.)", 1e-6},
                                                                       {"SI_UNIT(.NANO.,.METRE.)", 1e-9},
                                                                       {"SI_UNIT($,.METRE.)", 1}}};
  // Only the units that the geometry's context lists count. A file may define others, as for a density.
  constexpr std::string_view kContext = "GLOBAL_UNIT_ASSIGNED_CONTEXT((";
  const std::size_t context = text.find(kContext);
  if (context == std::string_view::npos) return 0;
  std::string_view list = text.substr(context + kContext.size());
  for (list = list.substr(0, list.find(')')); !list.empty();) {
    const std::string_view name = list.substr(0, list.find(','));
    list.remove_prefix(std::min(name.size() + 1, list.size()));
    const std::size_t start = text.find(fmt::format(";{}=", name));
    if (start == std::string_view::npos) continue;
    const std::string_view statement = text.substr(start, text.find(';', start + 1) - start);
    for (const auto& [words, metres] : kUnits) {
      if (statement.find(words) != std::string_view::npos) return metres;
    }
  }
  return 0;
}

void check_text(std::string_view text) {
  if (!text.starts_with("ISO-10303-21;"))
    throw InvalidInput("it does not begin with ISO-10303-21, so it is not a STEP file");
  if (text.find("END-ISO-10303-21") == std::string_view::npos)
    throw InvalidInput("it is cut short: its last line, END-ISO-10303-21, is missing");
  // OpenCASCADE would open the files that these name. Each has a short name too.
  for (const std::string_view name : {"DOCUMENT_FILE(", "DCMFL(", "_WITH_ASSOCIATED_DOCUMENTS(", "PDWAD(",
                                      "EXTERNAL_IDENTIFICATION_ASSIGNMENT(", "AEIA("}) {
    if (text.find(name) != std::string_view::npos)
      throw InvalidInput("it refers to other files; export the assembly as one STEP file");
  }
  double faces = 0;
  for (std::size_t at = text.find("=ADVANCED_FACE("); at != std::string_view::npos;
       at = text.find("=ADVANCED_FACE(", at + 1))
    ++faces;
  limits::kCadFaces.check(faces, "faces in a STEP file", "remove the details that are small against the wavelength");
}

/// The importer takes only a path, so the bytes get one that has no name in any folder.
class UnnamedFile {
 public:
  explicit UnnamedFile(std::string_view bytes) : descriptor_(memfd_create("cad", MFD_CLOEXEC)) {
    if (descriptor_ < 0 || write(descriptor_, bytes.data(), bytes.size()) != std::ssize(bytes))
      throw std::system_error(errno, std::generic_category(), "cannot hold a STEP file");
  }
  ~UnnamedFile() { close(descriptor_); }
  UnnamedFile(const UnnamedFile&) = delete;
  UnnamedFile& operator=(const UnnamedFile&) = delete;

  [[nodiscard]] std::string path() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

 private:
  int descriptor_;
};

void set_uniform_size() {
  Vector low;
  Vector high;
  gmsh::model::getBoundingBox(-1, -1, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
  gmsh::model::mesh::setSizeCallback(
      [size = kSurveyShare * (high - low).norm()](int, int, double, double, double) { return size; });
}

}  // namespace

Entities import_step(const domain::CadFile& file, double scale) {
  Entities solids;
  // Scaling afterwards would turn every surface into a spline.
  gmsh::option::setNumber("Geometry.OCCScaling", scale * (file.unit > 0 ? kImportedUnit / file.unit : 1));
  gmsh::option::setNumber("Geometry.OCCImportLabels", 0);
  gmsh::model::occ::importShapes(UnnamedFile(file.bytes).path(), solids, true, "step");
  gmsh::option::setNumber("Geometry.OCCScaling", 1);
  std::erase_if(solids, [](const auto& entity) { return entity.first != 3; });
  return solids;
}

domain::CadFile survey_step(std::string bytes) {
  limits::kCadBytes.check(static_cast<double>(bytes.size()), "bytes in a STEP file");
  const std::string text = squeezed(bytes);
  check_text(text);
  domain::CadFile file{.digest = digest(bytes), .unit = unit_of(text)};
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);  // An editor may have added it.
  file.bytes = std::move(bytes);
  const GmshSession session;
  const Entities solids = import_step(file, 1);
  gmsh::model::occ::synchronize();
  try {
    session.check("read it");
  } catch (const SolveFailed&) {
    throw InvalidInput("it is damaged, and OpenCASCADE cannot read it; export it again");
  }
  file.volume = mass_of(solids);
  if (solids.empty() || !(file.volume > 0))
    throw InvalidInput("it holds no closed solid; export the air in the guide as a solid, not as faces or a shell");
  // OpenCASCADE's own box is loose around splines, so points of the edges and of a rough mesh give it.
  // Sizes that follow the curvature would fall to nothing at an apex.
  const bool is_pointed = has_apex();
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", is_pointed ? 0 : kSurveyPerTurn);
  if (is_pointed) set_uniform_size();
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", kSurveyPrecision);
  gmsh::model::mesh::generate(2);
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  if (tags.empty()) throw InvalidInput("its faces cannot be meshed; repair it, and export it again");
  const Eigen::Map<const Eigen::Matrix3Xd> points(coordinates.data(), 3, count(tags));
  Eigen::Map<Vector>(file.low.data()) = points.rowwise().minCoeff();
  Eigen::Map<Vector>(file.high.data()) = points.rowwise().maxCoeff();
  return file;
}

}  // namespace waveport::mesh
