#include "interface/io/disk_file.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <tuple>

#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

using Identity = std::tuple<dev_t, ino_t, int>;

// Descriptors belong to the process, not to a rank. No rank can tell that it shares one, since every access
// names its offset. Never destroyed, since programs close files from their own destructors.
std::map<Identity, std::weak_ptr<const DiskFile>>& open_files() {
  static auto* const files = new std::map<Identity, std::weak_ptr<const DiskFile>>;
  return *files;
}

// Open MPI's choice.
int error_class_of(int error) {
  switch (error) {
    case EACCES:
      return MPI_ERR_ACCESS;
    case ENAMETOOLONG:
    case EISDIR:
      return MPI_ERR_BAD_FILE;
    case ENOENT:
      return MPI_ERR_NO_SUCH_FILE;
    case EROFS:
      return MPI_ERR_READ_ONLY;
    case EEXIST:
      return MPI_ERR_FILE_EXISTS;
    case ENOSPC:
      return MPI_ERR_NO_SPACE;
    case EDQUOT:
      return MPI_ERR_QUOTA;
    case ETXTBSY:
      return MPI_ERR_FILE_IN_USE;
    default:
      return MPI_ERR_OTHER;
  }
}

// Makes a system call until no signal interrupts it.
template <class Call>
auto attempt(const char* verb, const std::string& path, Call call) {
  for (;;) {
    const auto result = call();
    if (result >= 0) return result;
    if (errno != EINTR)
      refuse(error_class_of(errno), "cannot ", verb, " ", path.c_str(), ": ", std::strerror(errno));
  }
}

}  // namespace

std::shared_ptr<const DiskFile> DiskFile::open(const std::string& path, int flags) {
  // Every rank opens it for itself first, and so gets its own error if it may not.
  auto own = std::make_unique<DiskFile>(
      attempt("open", path, [&] { return ::open(path.c_str(), flags | O_CLOEXEC, 0666); }), path);
  struct stat status{};
  attempt("examine", path, [&] { return fstat(own->descriptor_, &status); });
  const Identity identity{status.st_dev, status.st_ino, flags & O_ACCMODE};
  std::shared_ptr<const DiskFile> shared = open_files()[identity].lock();
  if (shared) return shared;
  shared.reset(own.release(), [identity](const DiskFile* file) {
    open_files().erase(identity);
    delete file;
  });
  open_files()[identity] = shared;
  return shared;
}

void DiskFile::remove(const std::string& path) {
  attempt("delete", path, [&] { return unlink(path.c_str()); });
}

bool DiskFile::are_scarce() {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 && open_files().size() > limit.rlim_cur / 2;
}

DiskFile::~DiskFile() { close(descriptor_); }

std::size_t DiskFile::read(std::int64_t offset, std::span<std::byte> bytes) const {
  std::size_t done = 0;
  for (ssize_t got = 1; got > 0 && done < bytes.size(); done += got, offset += got) {
    got =
        attempt("read", path_, [&] { return pread(descriptor_, &bytes[done], bytes.size() - done, offset); });
  }
  return done;
}

void DiskFile::write(std::int64_t offset, std::span<const std::byte> bytes) const {
  for (ssize_t put = 0; !bytes.empty(); bytes = bytes.subspan(put), offset += put) {
    put = attempt("write", path_, [&] { return pwrite(descriptor_, bytes.data(), bytes.size(), offset); });
  }
}

std::int64_t DiskFile::size() const {
  return attempt("examine", path_, [&] { return lseek(descriptor_, 0, SEEK_END); });
}

void DiskFile::resize(std::int64_t size) const {
  attempt("resize", path_, [&] { return ftruncate(descriptor_, size); });
}

// Local and parallel file systems show every write at once, and waiting for a disk would only slow the run.
void DiskFile::publish() const {
  struct statfs system{};
  if (fstatfs(descriptor_, &system) != 0 || system.f_type != NFS_SUPER_MAGIC) return;
  attempt("flush", path_, [&] { return fdatasync(descriptor_); });
  posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED);
}

}  // namespace lapse::interface
