#include "core/geometry/mesh/gmsh_session.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <clocale>

#include "core/common/errors.h"

namespace waveport::mesh {
namespace {

/// Gmsh shakes points by this share to break ties. It must stay far below the narrowest gap.
constexpr double kShake = 1e-12;

std::mutex& gmsh_mutex() {
  static std::mutex mutex;
  return mutex;
}

bool start_gmsh() {
  gmsh::initialize(0, nullptr, false);
  std::setlocale(LC_ALL, "C");  // NOLINT(concurrency-mt-unsafe): undoes Gmsh's own call, under its lock.
  for (const auto& [name, value] : {std::pair{"General.Terminal", 0.0},
                                    {"General.NoPopup", 1},
                                    {"General.AbortOnError", 1},
                                    {"General.NumThreads", 1},
                                    {"General.Verbosity", 1},
                                    {"Geometry.AutoCoherence", 0},
                                    // Merging the faces of a union may hang, or spoil a face whose seam is touched.
                                    {"Geometry.OCCUnionUnify", 0},
                                    {"Mesh.RandomFactor", kShake},
                                    {"Mesh.MeshSizeFromPoints", 0},
                                    {"Mesh.MeshOnlyVisible", 1},
                                    {"Mesh.Renumber", 0},
                                    {"Mesh.Smoothing", 3}}) {
    gmsh::option::setNumber(name, value);
  }
  return true;
}

}  // namespace

GmshSession::GmshSession() : lock_(gmsh_mutex()) {
  [[maybe_unused]] static const bool started = start_gmsh();
  gmsh::model::add("guide");
  gmsh::logger::start();
}

GmshSession::~GmshSession() {
  gmsh::logger::stop();
  gmsh::model::mesh::removeSizeCallback();
  gmsh::model::remove();
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): it may only be called under the lock.
void GmshSession::clear() const {
  gmsh::model::remove();
  gmsh::model::add("guide");
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): it may only be called under the lock.
void GmshSession::generate(int dimension, const CellSize& size) const {
  // Gmsh 4.8 takes the smaller of our size and its own. Later versions pass their own, and leave the choice to us.
  gmsh::model::mesh::setSizeCallback([&](int entity_dimension, int tag, double x, double y, double z, auto... own) {
    return std::min({size(entity_dimension, tag, x, y, z), own...});
  });
  gmsh::model::mesh::generate(dimension);
  gmsh::model::mesh::removeSizeCallback();
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): it may only be called under the lock.
void GmshSession::check(std::string_view step) const {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  for (const std::string& line : log) {
    if (!line.starts_with("Error")) continue;
    forgive();  // The step may be tried again.
    throw SolveFailed(fmt::format("Gmsh could not {}: {}", step, line));
  }
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): it may only be called under the lock.
void GmshSession::forgive() const {
  gmsh::logger::stop();
  gmsh::logger::start();
}

GmshSession::Scratch::Scratch(const GmshSession& session) : session_(session) { gmsh::model::add("scratch"); }

GmshSession::Scratch::~Scratch() {
  gmsh::model::mesh::removeSizeCallback();
  gmsh::model::remove();
  gmsh::model::setCurrent("guide");
  session_.forgive();
}

bool face_contains(int face, const std::vector<double>& parameters) {
#if GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR <= 8
  return gmsh::model::isInside(2, face, parameters) > 0;
#else
  return gmsh::model::isInside(2, face, parameters, /*parametric=*/true) > 0;
#endif
}

}  // namespace waveport::mesh
