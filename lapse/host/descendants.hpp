// Keeps hold of everything that this process starts, and of what that starts in turn, however it detaches.
#pragma once

#include <sys/types.h>

#include <vector>

namespace lapse::host {

class Descendants {
 public:
  // From now on, orphans among them become children of this process.
  Descendants();
  Descendants(const Descendants&) = delete;
  Descendants& operator=(const Descendants&) = delete;
  ~Descendants() { end_all(); }

  // Kills and reaps them. It spares the children that the process had before, as after a shell's exec.
  void end_all() const;

 private:
  std::vector<pid_t> elders_;
};

}  // namespace lapse::host
