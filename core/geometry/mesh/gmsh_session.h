#pragma once

#include <mutex>
#include <string_view>

namespace waveport::mesh {

/// Sole use of Gmsh, whose state is global, with an empty model and options that make its meshes repeat.
/// Geometry goes in through its API only: Gmsh runs files as scripts, so it never sees a user's names, and no bytes
/// but those that its importer of STEP reads.
class GmshSession {
 public:
  GmshSession();
  ~GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;

  /// Starts again with an empty model.
  void clear() const;

  /// Throws SolveFailed if Gmsh has logged an error. It is told not to throw, because that can abort the process.
  void check(std::string_view step) const;

 private:
  std::unique_lock<std::mutex> lock_;
};

}  // namespace waveport::mesh
