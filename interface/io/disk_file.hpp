// A file of the machine that the simulation runs on. Failures are thrown with MPI's error classes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace lapse::interface {

class DiskFile {
 public:
  // `flags` are those of open(2). The ranks of one process that open a file in one mode get one object.
  static std::shared_ptr<const DiskFile> open(const std::string& path, int flags);
  static void remove(const std::string& path);
  // Whether the process would soon have no descriptors left for the program.
  static bool are_scarce();

  DiskFile(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}
  DiskFile(const DiskFile&) = delete;
  DiskFile& operator=(const DiskFile&) = delete;
  ~DiskFile();

  // Returns how much there was before the end of the file.
  std::size_t read(std::int64_t offset, std::span<std::byte> bytes) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes) const;
  std::int64_t size() const;
  void resize(std::int64_t size) const;
  // Lets hosts on other machines see what was written.
  void publish() const;

 private:
  int descriptor_;
  std::string path_;  // for messages
};

}  // namespace lapse::interface
