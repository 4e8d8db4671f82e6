#include "interface/io/file.hpp"

#include <fcntl.h>

#include <bit>
#include <filesystem>

#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/datatypes/external.hpp"
#include "interface/datatypes/op.hpp"

LAPSE_PREDEFINED(file, ompi_mpi_file_null, 0)

namespace lapse::interface {
namespace {

using Action = shared::FileAction;

int checked_mode(int mode) {
  const int access = mode & (MPI_MODE_RDONLY | MPI_MODE_WRONLY | MPI_MODE_RDWR);
  if (!std::has_single_bit(static_cast<unsigned>(access))) {
    refuse(MPI_ERR_AMODE, "the mode needs just one of MPI_MODE_RDONLY, MPI_MODE_WRONLY and MPI_MODE_RDWR");
  }
  if (access == MPI_MODE_RDONLY && (mode & (MPI_MODE_CREATE | MPI_MODE_EXCL)) != 0) {
    refuse(MPI_ERR_AMODE, "MPI_MODE_RDONLY cannot go with MPI_MODE_CREATE or MPI_MODE_EXCL");
  }
  if (access == MPI_MODE_RDWR && (mode & MPI_MODE_SEQUENTIAL) != 0) {
    refuse(MPI_ERR_AMODE, "MPI_MODE_RDWR cannot go with MPI_MODE_SEQUENTIAL");
  }
  return mode;
}

int access_flags(int mode) {
  if ((mode & MPI_MODE_RDONLY) != 0) return O_RDONLY;
  return (mode & MPI_MODE_WRONLY) != 0 ? O_WRONLY : O_RDWR;
}

int creation_flags(int mode) {
  return ((mode & MPI_MODE_CREATE) != 0 ? O_CREAT : 0) | ((mode & MPI_MODE_EXCL) != 0 ? O_EXCL : 0);
}

int code_of(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    return error.code;
  } catch (const std::exception&) {
    return MPI_ERR_NO_MEM;
  }
}

}  // namespace

File::File(Communicator& parent, std::string_view name, int access_mode)
    : view(0, Datatype::of(MPI_BYTE), Datatype::of(MPI_BYTE), "native"), mode_(checked_mode(access_mode)) {
  // No rank gets past this before all have come, so what each did to the file earlier is done.
  comm_ = parent.derive(&parent.group());
  std::error_code ignored;
  path_ = std::filesystem::absolute(name, ignored);
  const auto open = [&](int flags) {
    kept_ = DiskFile::open(std::string(name), access_flags(mode_) | flags);
    if ((mode_ & MPI_MODE_APPEND) != 0) position = kept_->size();
    if (DiskFile::are_scarce()) kept_ = nullptr;
  };
  agree(comm_->rank() != 0 ? nullptr : failure_of([&] {
    ask(Action::open);
    open(creation_flags(mode_));
    if (position != 0) advance_shared_pointer(position);
  }));
  agree(comm_->rank() == 0 ? nullptr : failure_of([&] { open(0); }));
}

File& File::of(MPI_File handle) {
  if (!handle || handle == MPI_FILE_NULL) refuse(MPI_ERR_FILE, "the file is null");
  return *static_cast<File*>(handle);
}

std::shared_ptr<const DiskFile> File::disk() const {
  return kept_ ? kept_ : DiskFile::open(path_, access_flags(mode_));
}

MPI_Offset File::size() {
  const MPI_Offset bytes = disk()->size();
  ask(Action::access);
  return bytes;
}

MPI_Offset File::admit(const Data& data) const {
  if (data.writing && (mode_ & MPI_MODE_RDONLY) != 0)
    refuse(MPI_ERR_READ_ONLY, path_.c_str(), " is open only for reading");
  if (!data.writing && (mode_ & MPI_MODE_WRONLY) != 0)
    refuse(MPI_ERR_ACCESS, path_.c_str(), " is open only for writing");
  return data.count * static_cast<MPI_Offset>(view.form_of(data.type)->size());
}

File::Moved File::move(MPI_Offset at, const Data& data) const {
  const auto size = static_cast<std::size_t>(admit(data));
  if (size == 0) return {};
  const bool direct = !view.is_external() && data.type.contiguous(data.count);
  const auto copy = direct ? nullptr : std::make_unique_for_overwrite<std::byte[]>(size);
  const std::span bytes(direct ? Datatype::displaced(data.buffer, data.type.true_lower_bound()) : copy.get(),
                        size);
  Moved moved;
  if (data.writing) {
    if (view.is_external()) {
      pack_external32(data.buffer, data.count, data.type, bytes.data());
    } else if (!direct) {
      data.type.pack(data.buffer, data.count, bytes.data());
    }
    moved.in_file = view.write(*disk(), at, bytes);
    moved.in_memory = moved.in_file == 0 ? 0 : data.count * data.type.size();
  } else {
    void* buffer = const_cast<void*>(data.buffer);
    moved.in_memory = moved.in_file = view.read(*disk(), at, bytes);
    if (view.is_external()) {
      moved.in_memory = unpack_external32(bytes.first(moved.in_file), buffer, data.count, data.type);
    } else if (!direct) {
      data.type.unpack(bytes.first(moved.in_file), buffer, data.count);
    }
  }
  if (!direct) endpoint().charge_packing(moved.in_memory);
  return moved;
}

// In atomic mode the server's lock puts the real accesses, too, in the order of simulated time.
std::size_t File::start(Transfer& transfer, MPI_Offset at, const Data& data) {
  std::size_t in_memory = 0;
  const auto access = [&] {
    const Moved moved = move(at, data);
    in_memory = moved.in_memory;
    if (data.count > 0) request(transfer, Action::access, static_cast<MPI_Offset>(moved.in_file));
  };
  if (!atomic || comm_->size() == 1 || data.count == 0) {
    access();
    return in_memory;
  }
  ask(Action::lock);
  const std::exception_ptr failure = failure_of(access);
  wait_for(transfer);
  ask(Action::unlock);
  if (failure) std::rethrow_exception(failure);
  return in_memory;
}

MPI_Offset File::advance_shared_pointer(MPI_Offset bytes) {
  moved_shared_pointer_ = moved_shared_pointer_ || bytes != 0;
  return ask(Action::advance, bytes);
}

void File::meet() { mpi::barrier(*comm_); }

void File::meet_with(MPI_Offset value, const char* name) {
  std::int64_t extremes[] = {value, ~value};
  mpi::allreduce(MPI_IN_PLACE, extremes, 2, Datatype::of(MPI_INT64_T), Op::of(MPI_MAX), *comm_);
  if (extremes[0] != ~extremes[1]) {
    refuse(MPI_ERR_NOT_SAME, name, " is ", ~extremes[1], " on one rank and ", extremes[0], " on another");
  }
}

void File::delegate(const std::function<void()>& work) {
  agree(comm_->rank() == 0 ? failure_of(work) : nullptr);
}

void File::move_shared_pointer(const std::function<MPI_Offset(MPI_Offset)>& aim) {
  const bool moved = agree(nullptr, moved_shared_pointer_);
  MPI_Offset target = 0;
  agree(comm_->rank() != 0 ? nullptr : failure_of([&] {
    const MPI_Offset current = moved ? ask(Action::advance) : 0;
    target = aim(current);
    if (target != current) ask(Action::advance, target - current);
  }));
  moved_shared_pointer_ = target != 0;
}

void File::close() {
  if (split) wait_for(split->transfer);
  kept_ = nullptr;
  // The server forgets a pointer that is zero.
  move_shared_pointer([this](MPI_Offset /*current*/) {
    const bool doomed = (mode_ & MPI_MODE_DELETE_ON_CLOSE) != 0;
    ask(doomed ? Action::open : Action::access);
    // Another handle may have deleted it already.
    if (doomed) failure_of([this] { DiskFile::remove(path_); });
    return 0;
  });
}

void File::request(Transfer& transfer, Action action, MPI_Offset amount) const {
  endpoint().request_of_file_system(transfer, action, {comm_->context(), comm_->member(0)}, amount);
}

MPI_Offset File::ask(Action action, MPI_Offset amount) const {
  Transfer transfer;
  request(transfer, action, amount);
  wait_for(transfer);
  return static_cast<MPI_Offset>(transfer.receipt().bytes);
}

bool File::agree(const std::exception_ptr& failure, bool mine) {
  const std::uint32_t worst = agree_on_maximum(*comm_, failure ? 1 + code_of(failure) : mine);
  if (failure) std::rethrow_exception(failure);
  if (worst > 1) refuse(static_cast<int>(worst - 1), "it failed on another rank, for ", path_.c_str());
  return worst == 1;
}

}  // namespace lapse::interface
