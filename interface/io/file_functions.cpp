// Opening, sizing and describing files, and moving their pointers.
#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/derived.hpp"
#include "interface/io/file.hpp"

namespace lapse::interface {
namespace {

using Action = shared::FileAction;

// The classes of these errors are Open MPI's, here and below.
MPI_Offset checked_size(MPI_Offset size) {
  if (size < 0) refuse(MPI_ERR_OTHER, "the size is negative (", size, ")");
  return size;
}

void check_writable(const File& file, int code) {
  if ((file.mode() & MPI_MODE_RDONLY) != 0) refuse(code, "the file is open only for reading");
}

int checked_whence(int whence) {
  if (whence != MPI_SEEK_SET && whence != MPI_SEEK_CUR && whence != MPI_SEEK_END) {
    refuse(MPI_ERR_ARG, whence, " is not MPI_SEEK_SET, MPI_SEEK_CUR or MPI_SEEK_END");
  }
  return whence;
}

MPI_Offset sought(File& file, MPI_Offset current, MPI_Offset etypes, int whence) {
  MPI_Offset from = whence == MPI_SEEK_CUR ? current : 0;
  if (whence == MPI_SEEK_END) from = file.view.position_after(file.size());
  MPI_Offset target = 0;
  if (__builtin_add_overflow(file.view.etypes_in(from), etypes, &target) || target < 0) {
    refuse(MPI_ERR_OTHER, "moving by ", etypes, " from ", file.view.etypes_in(from), " leaves the view");
  }
  return file.view.position_of(target);
}

// The program may change the handler of MPI_FILE_NULL, which new files inherit.
MPI_File or_null(MPI_File handle) { return handle == MPI_FILE_NULL ? handle : File::of(handle).handle(); }

}  // namespace

void mpi::file_open(Communicator& comm, std::string_view filename, int amode, MPI_Info info, MPI_File& fh) {
  fh = MPI_FILE_NULL;
  if (comm.is_inter()) refuse(MPI_ERR_COMM, "a file cannot be opened on an inter-communicator");
  std::vector<Info::Item> hints;
  if (info != MPI_INFO_NULL) hints = Info::of(info).items;
  Ref<File> file = make<File>(comm, filename, amode);
  file->hints = std::move(hints);
  fh = give_to_program(std::move(file));
  set_errhandler(fh, *errhandler_of(MPI_FILE_NULL));
}

void mpi::file_close(MPI_File& fh) {
  File& file = File::of(fh);
  file.close();
  forget_errhandler(fh);
  take_from_program(file, fh, MPI_FILE_NULL);
}

void mpi::file_delete(std::string_view filename, MPI_Info /*info*/) {
  DiskFile::remove(std::string(filename));
  Transfer transfer;
  endpoint().request_of_file_system(transfer, Action::open, {}, 0);
  wait_for(transfer);
}

void mpi::file_set_size(MPI_File fh, MPI_Offset size) {
  File& file = File::of(fh);
  check_writable(file, MPI_ERR_OTHER);
  file.meet_with(size, "the size");
  file.delegate([&file, bytes = checked_size(size)] {
    file.disk()->resize(bytes);
    file.ask(Action::access);
  });
}

// The space is only promised: the target's disks are not this machine's.
void mpi::file_preallocate(MPI_File fh, MPI_Offset size) {
  File& file = File::of(fh);
  check_writable(file, MPI_ERR_READ_ONLY);
  file.meet_with(size, "the size");
  file.delegate([&file, bytes = checked_size(size)] {
    if (file.size() < bytes) file.disk()->resize(bytes);
  });
}

void mpi::file_get_size(MPI_File fh, MPI_Offset& size) { size = File::of(fh).size(); }

void mpi::file_sync(MPI_File fh) {
  File& file = File::of(fh);
  check_writable(file, MPI_ERR_ACCESS);
  file.disk()->publish();
  file.meet();
  file.delegate([&] { file.ask(Action::access); });
}

void mpi::file_set_atomicity(MPI_File fh, int flag) {
  File& file = File::of(fh);
  file.meet_with(flag != 0, "the flag");
  file.atomic = flag != 0;
}

void mpi::file_get_atomicity(MPI_File fh, int& flag) { flag = File::of(fh).atomic; }

void mpi::file_get_amode(MPI_File fh, int& amode) { amode = File::of(fh).mode(); }

void mpi::file_get_group(MPI_File fh, MPI_Group& group) { comm_group(File::of(fh).comm(), group); }

// As in Open MPI, a hint that comes after the file was opened only withdraws the earlier one.
void mpi::file_set_info(MPI_File fh, MPI_Info info) {
  File& file = File::of(fh);
  for (const Info::Item& late : Info::of(info).items) {
    std::erase_if(file.hints, [&](const Info::Item& hint) { return hint.key == late.key; });
  }
}

void mpi::file_get_info(MPI_File fh, MPI_Info& info_used) {
  Ref<Info> info = make<Info>();
  info->items = File::of(fh).hints;
  info_used = give_to_program(std::move(info));
}

void mpi::file_set_view(MPI_File fh, MPI_Offset disp, const Datatype& etype, const Datatype& filetype,
                        std::string_view datarep, MPI_Info /*info*/) {
  File& file = File::of(fh);
  View view(disp, etype, filetype, datarep);
  if (disp == MPI_DISPLACEMENT_CURRENT && (file.mode() & MPI_MODE_SEQUENTIAL) != 0) {
    file.meet();
    view.displacement = file.view.offset_of(file.advance_shared_pointer(0));
  }
  if (view.displacement < 0) refuse(MPI_ERR_ARG, "the displacement is negative (", disp, ")");
  file.move_shared_pointer([](MPI_Offset /*current*/) { return 0; });
  file.view = std::move(view);
  file.position = 0;
}

void mpi::file_get_view(MPI_File fh, MPI_Offset& disp, MPI_Datatype& etype, MPI_Datatype& filetype,
                        char* datarep) {
  const View& view = File::of(fh).view;
  disp = view.displacement;
  etype = equivalent_of(view.etype);
  filetype = equivalent_of(view.filetype);
  copy_string(view.representation, datarep, MPI_MAX_DATAREP_STRING);
}

void mpi::file_get_type_extent(MPI_File fh, const Datatype& datatype, MPI_Aint& extent) {
  extent = File::of(fh).view.form_of(datatype)->extent();
}

void mpi::register_datarep(std::string_view /*datarep*/, MPI_Datarep_conversion_function* /*read*/,
                           MPI_Datarep_conversion_function* /*write*/, MPI_Datarep_extent_function* extent,
                           void* /*extra_state*/) {
  checked_pointer(extent, "dtype_file_extent_fn");
  refuse(MPI_ERR_CONVERSION, "as in Open MPI, the only representations are the predefined ones");
}

void mpi::file_seek(MPI_File fh, MPI_Offset offset, int whence) {
  File& file = File::of(fh);
  file.position = sought(file, file.position, offset, checked_whence(whence));
}

void mpi::file_seek_shared(MPI_File fh, MPI_Offset offset, int whence) {
  File& file = File::of(fh);
  checked_whence(whence);
  file.move_shared_pointer([&](MPI_Offset current) { return sought(file, current, offset, whence); });
}

void mpi::file_get_position(MPI_File fh, MPI_Offset& offset) {
  const File& file = File::of(fh);
  offset = file.view.etypes_in(file.position);
}

void mpi::file_get_position_shared(MPI_File fh, MPI_Offset& offset) {
  File& file = File::of(fh);
  offset = file.view.etypes_in(file.advance_shared_pointer(0));
}

void mpi::file_get_byte_offset(MPI_File fh, MPI_Offset offset, MPI_Offset& disp) {
  const View& view = File::of(fh).view;
  disp = view.offset_of(view.position_of(offset));
}

void mpi::file_create_errhandler(MPI_File_errhandler_function* function, MPI_Errhandler& errhandler) {
  auto* handler = reinterpret_cast<MPI_Comm_errhandler_function*>(checked_pointer(function, "function"));
  errhandler = give_to_program(make<Errhandler>(handler, Culprit::Kind::file));
}

void mpi::file_set_errhandler(MPI_File file, const Errhandler& errhandler) {
  set_errhandler(or_null(file), errhandler);
}

void mpi::file_get_errhandler(MPI_File file, MPI_Errhandler& errhandler) {
  errhandler = give_to_program(errhandler_of(or_null(file)));
}

void mpi::file_call_errhandler(MPI_File fh, int errorcode) {
  raise_error(or_null(fh), errorcode, "MPI_File_call_errhandler: the program raised an error");
}

}  // namespace lapse::interface
