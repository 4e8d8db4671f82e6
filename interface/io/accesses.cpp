// Reading and writing: every function is a way to find the position, and a way to wait.
#include "interface/api/bodies.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/io/file.hpp"
#include "interface/mpi/request.hpp"

namespace lapse::interface {
namespace {

struct Access {
  File& file;
  Data data;
  MPI_Offset position;
};

Access at(MPI_File fh, MPI_Offset offset, const Data& data) {
  File& file = File::of(fh);
  file.admit(data);
  return {file, data, file.view.position_of(offset)};
}

// A pointer moves by what was asked for, even past the end of the file.
Access at_own_pointer(MPI_File fh, const Data& data) {
  File& file = File::of(fh);
  return {file, data, std::exchange(file.position, file.position + file.admit(data))};
}

Access at_shared_pointer(MPI_File fh, const Data& data) {
  File& file = File::of(fh);
  return {file, data, file.advance_shared_pointer(file.admit(data))};
}

// The last rank learns the total, and moves the shared pointer for all.
Access in_rank_order(MPI_File fh, const Data& data) {
  File& file = File::of(fh);
  const Datatype& type = Datatype::of(MPI_OFFSET);
  const int last = file.comm().size() - 1;
  const MPI_Offset mine = file.admit(data);
  MPI_Offset up_to_mine = 0, first = 0;
  mpi::scan(&mine, &up_to_mine, 1, type, Op::of(MPI_SUM), file.comm());
  if (file.comm().rank() == last) first = file.advance_shared_pointer(up_to_mine);
  mpi::bcast(&first, 1, type, last, file.comm());
  return {file, data, first + up_to_mine - mine};
}

void report(std::size_t bytes, MPI_Status* status) {
  if (status == MPI_STATUS_IGNORE) return;
  status->_cancelled = 0;
  status->_ucount = bytes;
}

void independently(const Access& access, MPI_Status* status) {
  Transfer transfer;
  const std::size_t bytes = access.file.start(transfer, access.position, access.data);
  wait_for(transfer);
  report(bytes, status);
}

// The ranks meet on both sides. Under Open MPI they exchange data, which mostly orders their accesses too, so
// programs get by without the MPI_File_sync that the standard asks for.
void collectively(const Access& access, MPI_Status* status) {
  access.file.meet();
  const std::exception_ptr failure = failure_of([&] { independently(access, status); });
  access.file.meet();
  if (failure) std::rethrow_exception(failure);
}

class FileRequest final : public Request {
 public:
  explicit FileRequest(const Access& access)
      : Request(Action::receive, nullptr, 0, Datatype::of(MPI_BYTE), MPI_PROC_NULL, 0, access.file.comm()) {
    result_.bytes = access.file.start(*this, access.position, access.data);
    pending = true;
  }

  void describe(MPI_Status* status) override { write_status(result_, status); }
  std::optional<Error> end(MPI_Status* status) override {
    describe(status);
    return std::nullopt;
  }

 private:
  Receipt result_ = empty_receipt;
};

MPI_Request in_background(const Access& access) { return give_to_program(make<FileRequest>(access)); }

// Checked before a pointer moves.
MPI_File unsplit(MPI_File fh) {
  if (File::of(fh).split) refuse(MPI_ERR_OTHER, "the file's previous split collective has not been ended");
  return fh;
}

void begin_split(const Access& access) {
  access.file.meet();
  auto split = std::make_unique<File::Split>();
  split->writing = access.data.writing;
  split->bytes = access.file.start(split->transfer, access.position, access.data);
  access.file.split = std::move(split);
}

void end_split(MPI_File fh, bool is_write, MPI_Status* status) {
  File& file = File::of(fh);
  if (!file.split || file.split->writing != is_write)
    refuse(MPI_ERR_OTHER, "no such split collective has begun");
  const std::unique_ptr<File::Split> split = std::move(file.split);
  wait_for(split->transfer);
  file.meet();
  report(split->bytes, status);
}

constexpr bool reading = false, writing = true;

}  // namespace

void mpi::file_read_at(MPI_File fh, MPI_Offset offset, void* buf, int count, const Datatype& type,
                       MPI_Status* status) {
  independently(at(fh, offset, {reading, buf, count, type}), status);
}

void mpi::file_iread_at(MPI_File fh, MPI_Offset offset, void* buf, int count, const Datatype& type,
                        MPI_Request& request) {
  request = in_background(at(fh, offset, {reading, buf, count, type}));
}

void mpi::file_read_at_all(MPI_File fh, MPI_Offset offset, void* buf, int count, const Datatype& type,
                           MPI_Status* status) {
  collectively(at(fh, offset, {reading, buf, count, type}), status);
}

void mpi::file_iread_at_all(MPI_File fh, MPI_Offset offset, void* buf, int count, const Datatype& type,
                            MPI_Request& request) {
  request = in_background(at(fh, offset, {reading, buf, count, type}));
}

void mpi::file_read_at_all_begin(MPI_File fh, MPI_Offset offset, void* buf, int count, const Datatype& type) {
  begin_split(at(unsplit(fh), offset, {reading, buf, count, type}));
}

void mpi::file_read_at_all_end(MPI_File fh, void* /*buf*/, MPI_Status* status) {
  end_split(fh, reading, status);
}

void mpi::file_read(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Status* status) {
  independently(at_own_pointer(fh, {reading, buf, count, type}), status);
}

void mpi::file_iread(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Request& request) {
  request = in_background(at_own_pointer(fh, {reading, buf, count, type}));
}

void mpi::file_read_all(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Status* status) {
  collectively(at_own_pointer(fh, {reading, buf, count, type}), status);
}

void mpi::file_iread_all(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Request& request) {
  request = in_background(at_own_pointer(fh, {reading, buf, count, type}));
}

void mpi::file_read_all_begin(MPI_File fh, void* buf, int count, const Datatype& type) {
  begin_split(at_own_pointer(unsplit(fh), {reading, buf, count, type}));
}

void mpi::file_read_all_end(MPI_File fh, void* /*buf*/, MPI_Status* status) {
  end_split(fh, reading, status);
}

void mpi::file_read_shared(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Status* status) {
  independently(at_shared_pointer(fh, {reading, buf, count, type}), status);
}

void mpi::file_iread_shared(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Request& request) {
  request = in_background(at_shared_pointer(fh, {reading, buf, count, type}));
}

void mpi::file_read_ordered(MPI_File fh, void* buf, int count, const Datatype& type, MPI_Status* status) {
  collectively(in_rank_order(fh, {reading, buf, count, type}), status);
}

void mpi::file_read_ordered_begin(MPI_File fh, void* buf, int count, const Datatype& type) {
  begin_split(in_rank_order(unsplit(fh), {reading, buf, count, type}));
}

void mpi::file_read_ordered_end(MPI_File fh, void* /*buf*/, MPI_Status* status) {
  end_split(fh, reading, status);
}

void mpi::file_write_at(MPI_File fh, MPI_Offset offset, const void* buf, int count, const Datatype& type,
                        MPI_Status* status) {
  independently(at(fh, offset, {writing, buf, count, type}), status);
}

void mpi::file_iwrite_at(MPI_File fh, MPI_Offset offset, const void* buf, int count, const Datatype& type,
                         MPI_Request& request) {
  request = in_background(at(fh, offset, {writing, buf, count, type}));
}

void mpi::file_write_at_all(MPI_File fh, MPI_Offset offset, const void* buf, int count, const Datatype& type,
                            MPI_Status* status) {
  collectively(at(fh, offset, {writing, buf, count, type}), status);
}

void mpi::file_iwrite_at_all(MPI_File fh, MPI_Offset offset, const void* buf, int count, const Datatype& type,
                             MPI_Request& request) {
  request = in_background(at(fh, offset, {writing, buf, count, type}));
}

void mpi::file_write_at_all_begin(MPI_File fh, MPI_Offset offset, const void* buf, int count,
                                  const Datatype& type) {
  begin_split(at(unsplit(fh), offset, {writing, buf, count, type}));
}

void mpi::file_write_at_all_end(MPI_File fh, const void* /*buf*/, MPI_Status* status) {
  end_split(fh, writing, status);
}

void mpi::file_write(MPI_File fh, const void* buf, int count, const Datatype& type, MPI_Status* status) {
  independently(at_own_pointer(fh, {writing, buf, count, type}), status);
}

void mpi::file_iwrite(MPI_File fh, const void* buf, int count, const Datatype& type, MPI_Request& request) {
  request = in_background(at_own_pointer(fh, {writing, buf, count, type}));
}

void mpi::file_write_all(MPI_File fh, const void* buf, int count, const Datatype& type, MPI_Status* status) {
  collectively(at_own_pointer(fh, {writing, buf, count, type}), status);
}

void mpi::file_iwrite_all(MPI_File fh, const void* buf, int count, const Datatype& type,
                          MPI_Request& request) {
  request = in_background(at_own_pointer(fh, {writing, buf, count, type}));
}

void mpi::file_write_all_begin(MPI_File fh, const void* buf, int count, const Datatype& type) {
  begin_split(at_own_pointer(unsplit(fh), {writing, buf, count, type}));
}

void mpi::file_write_all_end(MPI_File fh, const void* /*buf*/, MPI_Status* status) {
  end_split(fh, writing, status);
}

void mpi::file_write_shared(MPI_File fh, const void* buf, int count, const Datatype& type,
                            MPI_Status* status) {
  independently(at_shared_pointer(fh, {writing, buf, count, type}), status);
}

void mpi::file_iwrite_shared(MPI_File fh, const void* buf, int count, const Datatype& type,
                             MPI_Request& request) {
  request = in_background(at_shared_pointer(fh, {writing, buf, count, type}));
}

void mpi::file_write_ordered(MPI_File fh, const void* buf, int count, const Datatype& type,
                             MPI_Status* status) {
  collectively(in_rank_order(fh, {writing, buf, count, type}), status);
}

void mpi::file_write_ordered_begin(MPI_File fh, const void* buf, int count, const Datatype& type) {
  begin_split(in_rank_order(unsplit(fh), {writing, buf, count, type}));
}

void mpi::file_write_ordered_end(MPI_File fh, const void* /*buf*/, MPI_Status* status) {
  end_split(fh, writing, status);
}

}  // namespace lapse::interface
