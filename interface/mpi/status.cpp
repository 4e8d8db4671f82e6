// Reading and writing the hidden parts of a status.
#include <climits>

#include "interface/api/bodies.hpp"
#include "interface/datatypes/datatype.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

MPI_Count items_in(std::size_t bytes, const Datatype& type) {
  if (type.size() == 0) return 0;
  return bytes % type.size() == 0 ? static_cast<MPI_Count>(bytes / type.size()) : MPI_UNDEFINED;
}

int narrowed(MPI_Count count) { return count > INT_MAX ? MPI_UNDEFINED : static_cast<int>(count); }

}  // namespace

void mpi::get_count(const MPI_Status& status, const Datatype& type, int& count) {
  count = narrowed(items_in(status._ucount, type));
}

// Open MPI counts a predefined pair as one element, unless it is part of a derived datatype.
void mpi::get_elements_x(const MPI_Status& status, const Datatype& type, MPI_Count& count) {
  if (type.predefined()) {
    count = items_in(status._ucount, type);
  } else {
    const auto elements = type.elements_in(status._ucount);
    count = elements ? static_cast<MPI_Count>(*elements) : MPI_UNDEFINED;
  }
}

void mpi::get_elements(const MPI_Status& status, const Datatype& type, int& count) {
  MPI_Count elements = 0;
  get_elements_x(status, type, elements);
  count = narrowed(elements);
}

void mpi::status_set_elements_x(MPI_Status& status, const Datatype& type, MPI_Count count) {
  if (count < 0) refuse(MPI_ERR_COUNT, "count is negative (", count, ")");
  status._ucount = type.predefined() ? count * type.size() : type.bytes_in(count);
}

void mpi::status_set_elements(MPI_Status& status, const Datatype& type, int count) {
  status_set_elements_x(status, type, count);
}

void mpi::test_cancelled(const MPI_Status& status, int& flag) { flag = status._cancelled; }

void mpi::status_set_cancelled(MPI_Status& status, int flag) { status._cancelled = flag != 0; }

}  // namespace lapse::interface
