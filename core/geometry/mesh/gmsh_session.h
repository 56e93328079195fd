#pragma once

#include <functional>
#include <mutex>
#include <string_view>
#include <vector>

namespace waveport::mesh {

/// Gmsh's numbers for the types of its elements.
inline constexpr int kGmshLine = 1, kGmshTriangle = 2, kGmshTetrahedron = 4;

/// Sole use of Gmsh, whose state is global, with an empty model and options that make its meshes repeat.
/// Geometry goes in through its API only: Gmsh runs files as scripts, so it never sees a user's names, and no bytes
/// but those that its importer of STEP reads.
class GmshSession {
 public:
  GmshSession();
  ~GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;

  /// While it lives, an empty model takes the place of the session's own.
  class Scratch {
   public:
    explicit Scratch(const GmshSession& session);
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

   private:
    const GmshSession& session_;
  };

  /// Starts again with an empty model.
  void clear() const;

  /// The largest cell at a place on the entity of this dimension and tag.
  using CellSize = std::function<double(int dimension, int tag, double x, double y, double z)>;

  /// Meshes the visible entities of this dimension.
  void generate(int dimension, const CellSize& size) const;

  /// Throws SolveFailed if Gmsh has logged an error. It is told not to throw, because that can abort the process.
  void check(std::string_view step) const;
  /// Forgets the errors that Gmsh has logged.
  void forgive() const;

 private:
  std::unique_lock<std::mutex> lock_;
};

/// Whether the point of a face's surface at these two parameters lies within the face. A session must be open.
[[nodiscard]] bool face_contains(int face, const std::vector<double>& parameters);

}  // namespace waveport::mesh
