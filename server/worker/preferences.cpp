#include "server/worker/preferences.h"

#include <dlfcn.h>

namespace waveport::worker {

// FLTK 1.3 writes both files whenever it reads them, and no setting or variable moves the one in /etc. It reads them
// only once, so it is told that it has. The flag is looked up by name, since Gmsh may be built without FLTK.
void leave_preferences_alone() {
  void* options_read = dlsym(RTLD_DEFAULT, "_ZN2Fl13options_read_E");  // unsigned char Fl::options_read_
  if (options_read != nullptr) *static_cast<unsigned char*>(options_read) = 1;
}

}  // namespace waveport::worker
