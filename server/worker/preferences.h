#pragma once

namespace waveport::worker {

/// Keeps Gmsh's window toolkit, FLTK, from rewriting its preferences in ~/.fltk and /etc/fltk as Gmsh starts.
void leave_preferences_alone();

}  // namespace waveport::worker
