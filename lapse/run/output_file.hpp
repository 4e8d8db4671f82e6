// A file that is written whole or not at all, and is found unwritable before the run, not after it.
#pragma once

#include <filesystem>
#include <string>

namespace lapse::run {

class OutputFile {
 public:
  explicit OutputFile(std::string name);
  void write(const std::string& content) const;

 private:
  std::filesystem::path draft_path() const;
  [[noreturn]] void refuse(int error) const;

  std::string name_;
  std::filesystem::path path_;  // with links followed
  bool replaceable_;            // not a pipe or a device
};

}  // namespace lapse::run
