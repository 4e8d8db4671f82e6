// Open MPI's C++ bindings, whose own library runs on top of ours.
#include <mpi.h>

#include <cstdio>

namespace {

int rank = 0;

void add_twice(const void* in, void* inout, int count, const MPI::Datatype& /*type*/) {
  for (int i = 0; i < count; ++i) static_cast<int*>(inout)[i] += 2 * static_cast<const int*>(in)[i];
}

void say_error(MPI::Comm& comm, int* code, ...) {
  std::printf("%d handler: class %d, size %d\n", rank, MPI::Get_error_class(*code), comm.Get_size());
}

int copy_value(const MPI::Comm& comm, int /*keyval*/, void* /*extra*/, void* in, void* out, bool& flag) {
  const bool cartesian = dynamic_cast<const MPI::Cartcomm*>(&comm) != nullptr;
  std::printf("%d copying on %d ranks, Cartesian %d\n", rank, comm.Get_size(), cartesian);
  *static_cast<void**>(out) = in;
  flag = true;
  return MPI::SUCCESS;
}

int delete_value(MPI::Comm& /*comm*/, int /*keyval*/, void* value, void* /*extra*/) {
  std::printf("%d deleting %d\n", rank, *static_cast<int*>(value));
  return MPI::SUCCESS;
}

}  // namespace

int main(int argc, char** argv) {
  MPI::Init(argc, argv);
  rank = MPI::COMM_WORLD.Get_rank();
  const int size = MPI::COMM_WORLD.Get_size();
  const bool periodic = true;
  MPI::Cartcomm ring = MPI::COMM_WORLD.Create_cart(1, &size, &periodic, false);
  int source = 0, dest = 0, token = 0;
  ring.Shift(0, 1, source, dest);
  MPI::Request request = ring.Irecv(&token, 1, MPI::INT, source, 0);
  ring.Send(&rank, 1, MPI::INT, dest, 0);
  request.Wait();

  MPI::Op op;
  op.Init(add_twice, false);
  op.Reduce_local(&rank, &token, 1, MPI::INT);
  op.Free();
  ring.Allreduce(MPI::IN_PLACE, &token, 1, MPI::INT, MPI::SUM);
  std::printf("%d token %d\n", rank, token);

  ring.Set_attr(MPI::Comm::Create_keyval(copy_value, delete_value, nullptr), &token);
  ring.Dup().Free();
  ring.Set_errhandler(MPI::Comm::Create_errhandler(say_error));
  ring.Send(&rank, 1, MPI::INT, size, 0);
  ring.Set_errhandler(MPI::ERRORS_THROW_EXCEPTIONS);
  // Unless Open MPI was configured to throw, the handler only notes the error.
  try {
    ring.Send(&rank, 1, MPI::INT, 0, -9);
    std::printf("%d noted error %d\n", rank, MPI::mpi_errno);
  } catch (MPI::Exception& error) {
    std::printf("%d caught class %d\n", rank, error.Get_error_class());
  }
  ring.Free();
  MPI::Finalize();
}
