// What lapse-fc accepts as a buffer.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/support/command.hpp"

TEST_CASE("an element of an assumed-shape array is the start of a buffer") {
  const lapse::test::Scratch scratch;
  scratch.write("halo.f90", fmt::format(R"(program halo
    {}
    integer :: grid(2, 2) = reshape([1, 2, 3, 4], [2, 2]), error
    call MPI_Init(error)
    call add_column(grid)
    print '(4i2)', grid
    call MPI_Finalize(error)
  contains
    subroutine add_column(v)
      integer :: v(:, :)
      call MPI_Allreduce(v(1, 2), v(1, 1), 2, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, error)
    end subroutine
  end program
)",
                                        GENERATE("use mpi", "use mpi_f08", "include 'mpif.h'")));
  CHECK(scratch.output_of("lapse-fc halo.f90 && lapse-run -n 2 ./a.out") == " 6 8 3 4\n 6 8 3 4\n");
}
