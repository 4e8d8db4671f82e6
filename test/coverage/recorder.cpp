#include "test/coverage/recorder.hpp"

#include <dlfcn.h>

#include <fstream>

namespace lapse::test {

// One short write to the end of the file, so ranks do not mix their lines.
void* record(const char* name) {
  std::ofstream(LAPSE_CALLS_FILE, std::ios::app) << name << '\n';
  return dlsym(RTLD_NEXT, name);
}

}  // namespace lapse::test
