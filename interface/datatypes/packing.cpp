// MPI_Pack and MPI_Unpack, whose packed form is that of a message, and their external32 twins.
#include <climits>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/external.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {
namespace {

// Moves `position` past the next bytes of the packed buffer, charges their copy, and returns where they are.
template <class Size>
std::byte* claim(const void* packed, Size size, Size& position, std::size_t bytes) {
  if (size < 0 || position < 0) refuse(MPI_ERR_ARG, "the packed buffer's size or the position is negative");
  if (bytes > 0) checked_pointer(packed, "the packed buffer");
  if (position + bytes > static_cast<std::size_t>(size)) {
    refuse(MPI_ERR_TRUNCATE, bytes, " bytes at position ", position, " overrun the packed buffer of ", size);
  }
  endpoint().charge_packing(bytes);
  return Datatype::displaced(packed, std::exchange(position, position + static_cast<Size>(bytes)));
}

}  // namespace

void mpi::pack(const void* inbuf, int incount, const Datatype& type, void* outbuf, int outsize, int& position,
               Communicator& /*comm*/) {
  type.pack(inbuf, incount, claim(outbuf, outsize, position, incount * type.size()));
}

void mpi::unpack(const void* inbuf, int insize, int& position, void* outbuf, int outcount,
                 const Datatype& type, Communicator& /*comm*/) {
  const std::size_t bytes = outcount * type.size();
  type.unpack({claim(inbuf, insize, position, bytes), bytes}, outbuf, outcount);
}

void mpi::pack_size(int incount, const Datatype& type, Communicator& /*comm*/, int& size) {
  const std::size_t bytes = incount * type.size();
  size = bytes > INT_MAX ? MPI_UNDEFINED : static_cast<int>(bytes);
}

// As in Open MPI, these three take any name of a representation for "external32".
void mpi::pack_external(std::string_view /*datarep*/, const void* inbuf, int incount, const Datatype& type,
                        void* outbuf, MPI_Aint outsize, MPI_Aint& position) {
  pack_external32(inbuf, incount, type,
                  claim(outbuf, outsize, position, incount * external_form(type)->size()));
}

void mpi::unpack_external(std::string_view /*datarep*/, const void* inbuf, MPI_Aint insize,
                          MPI_Aint& position, void* outbuf, int outcount, const Datatype& type) {
  const std::size_t bytes = outcount * external_form(type)->size();
  unpack_external32({claim(inbuf, insize, position, bytes), bytes}, outbuf, outcount, type);
}

// Open MPI's bound, which leaves a `long` more room than it takes.
void mpi::pack_external_size(std::string_view /*datarep*/, int incount, const Datatype& type,
                             MPI_Aint& size) {
  size = static_cast<MPI_Aint>(incount * type.size());
}

}  // namespace lapse::interface
