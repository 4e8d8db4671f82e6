// A file that is written whole or not at all.
#include "lapse/run/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cstring>
#include <set>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/job.hpp"

namespace lapse::run {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string name) : name_(std::move(name)) {
  std::error_code error;
  const fs::file_status status = fs::status(name_, error);
  if (fs::is_directory(status) || name_.ends_with('/')) refuse(EISDIR);
  if (fs::exists(status) && access(name_.c_str(), W_OK) != 0) refuse(errno);
  if (error && status.type() != fs::file_type::not_found) refuse(error.value());
  // Behind /dev/stdout may be a file that the program is writing too.
  const bool is_descriptor = name_.starts_with("/dev/std") || name_.starts_with("/dev/fd/");
  replaceable_ = !is_descriptor && (!fs::exists(status) || fs::is_regular_file(status));
  path_ = replaceable_ ? fs::weakly_canonical(fs::absolute(name_), error) : fs::path(name_);
  if (!replaceable_) return;
  const host::Descriptor trial(open(draft_path().c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (trial.number() < 0) refuse(errno);
  unlink(draft_path().c_str());
}

void OutputFile::check_distinct(const std::vector<std::string>& names) {
  std::set<fs::path> paths;
  for (const std::string& name : names) {
    std::error_code error;
    if (name.empty() || (fs::exists(name, error) && !fs::is_regular_file(name, error))) continue;
    const fs::path path = fs::weakly_canonical(fs::absolute(name), error);
    if (!error && !paths.insert(path).second)
      throw host::RunFailure(2, fmt::format("{} is named twice; give each file a name of its own", name));
  }
}

void OutputFile::write(const std::string& content) const {
  write([&](const Sink& sink) { sink(content); });
}

void OutputFile::write(const std::function<void(const Sink&)>& make) const {
  const fs::path written = replaceable_ ? draft_path() : path_;
  const host::Descriptor file(
      open(written.c_str(), O_WRONLY | O_CLOEXEC | (replaceable_ ? O_CREAT | O_EXCL : O_APPEND), 0666));
  if (file.number() < 0) refuse(errno);
  try {
    make([&](std::string_view piece) {
      if (!file.write_all(std::as_bytes(std::span(piece)))) refuse(errno);
    });
    if (replaceable_ && rename(written.c_str(), path_.c_str()) != 0) refuse(errno);
  } catch (...) {
    if (replaceable_) unlink(written.c_str());
    throw;
  }
}

fs::path OutputFile::folder() const {
  std::error_code ignored;
  return replaceable_ ? path_.parent_path() : fs::temp_directory_path(ignored);
}

fs::path OutputFile::draft_path() const {
  return path_.parent_path() / fmt::format(".lapse-{}.part", getpid());
}

void OutputFile::refuse(int error) const {
  throw host::RunFailure(2, fmt::format("cannot write {}: {}", name_, std::strerror(error)));
}

}  // namespace lapse::run
