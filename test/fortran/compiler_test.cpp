// lapse-fc, as Makefiles that were written for mpif90 use it.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/support/command.hpp"

using Catch::Contains;
using Catch::Equals;
using namespace lapse::test;

TEST_CASE("lapse-fc counts the work of a loop, in proportion and repeatably") {
  const Scratch scratch;
  scratch.write("loop.f90", R"(
    use mpi
    double precision :: x, times(3)
    call MPI_Init(i)
    x = command_argument_count() + 2
    do k = 1, 3
      times(k) = MPI_Wtime()
      do i = 1, 100000 * k
        x = sqrt(x + 1)
      end do
    end do
    print '(2(i0, 1x), f4.2)', nint(1d9 * (times(2:) - times(:2))), x
    call MPI_Finalize(i)
    end)");
  scratch.output_of(fmt::format("lapse-fc {} loop.f90", GENERATE("-O0", "-O3")));
  const std::string run = "lapse-run -n 1 --machine ideal --set node.instruction_time=1ns ./a.out";
  const std::string output = scratch.output_of(run);
  std::size_t end = 0;
  const double once = std::stod(output, &end);
  CHECK(once >= 2 * 100000);
  CHECK(std::stod(output.substr(end)) == Approx(2 * once).epsilon(0.001));
  CHECK_THAT(scratch.output_of(run), Equals(output));
}

TEST_CASE("operations on whole arrays are counted, though flang's runtime does them") {
  const Scratch scratch;
  scratch.write("arrays.f90", R"(
    use mpi
    double precision, allocatable :: a(:, :), b(:, :), c(:, :)
    double precision :: times(5), total
    call MPI_Init(i)
    allocate(a(1000, 100), b(100, 5))
    b = 1
    times(1) = MPI_Wtime()
    call random_number(a)
    times(2) = MPI_Wtime()
    c = a
    times(3) = MPI_Wtime()
    total = norm2(c)
    times(4) = MPI_Wtime()
    c = matmul(a, b)
    times(5) = MPI_Wtime()
    print '(4(i0, 1x), l1)', nint(1d4 * (times(2:) - times(:4))), total > c(1, 1)
    call MPI_Finalize(i)
    end)");
  scratch.output_of(fmt::format("lapse-fc {} arrays.f90", GENERATE("-O0", "-O2")));
  // In instructions for each element of a.
  CHECK_THAT(scratch.output_of("lapse-run -n 1 --machine ideal --set node.instruction_time=1ns ./a.out"),
             Equals("8 1 2 10 T\n"));
}

TEST_CASE("lapse-fc takes gfortran's usual flags, and they keep their meaning") {
  const Scratch scratch;
  scratch.write("wide.f", fmt::format(R"(      module kinds
      real x
      end module
      use kinds
      print '(3(i0, 1x))', kind(x), kind(1d0), {:>40}
      end
)",
                                      "ANSWER"));
  const Outcome built = scratch.run(
      "mkdir m && lapse-fc -Os -g -ggdb3 -Wall -Wextra -Werror -pedantic -std=legacy -cpp -DANSWER=42 -J m "
      "-m64 "
      "-msse4.2 -mno-avx -pipe -fallow-argument-mismatch -ffree-line-length-none -ffixed-line-length-132 "
      "-fdefault-real-8 -fdefault-double-8 -fbacktrace -funroll-loops -fPIC -frecursive -isystem m -c wide.f "
      "&& "
      "lapse-fc -O2 -march=native -Wall wide.o -lgfortran && ls m");
  CHECK_THAT(built.err, Equals(""));
  CHECK_THAT(built.out, Equals("kinds.mod\n"));
  CHECK_THAT(scratch.output_of("./a.out"), Equals("8 8 42\n"));
}

TEST_CASE("lapse-fc notes the flags that it leaves out, and refuses those that change a program's meaning") {
  const Scratch scratch;
  scratch.write("empty.f90", "end\n");
  const Outcome noted = scratch.run("lapse-fc -c -fcheck=all -ffpe-trap=zero -MMD -MF empty.d empty.f90");
  CHECK(noted.status == 0);
  CHECK_THAT(noted.err, Contains("left out -MMD -MF -fcheck=all -ffpe-trap=zero"));
  for (const std::string flag : {"-finit-local-zero", "-freal-4-real-8", "-ff2c", "-fd-lines-as-code"}) {
    const Outcome refused = scratch.run("lapse-fc -c empty.f90 " + flag);
    CHECK(refused.status == 1);
    CHECK_THAT(refused.err, Contains(flag + " changes what the program means"));
  }
  CHECK_THAT(scratch.run("lapse-fc -c empty.f90 -fchek=all").err,
             Contains("error") && Contains("-fchek=all"));
  CHECK_THAT(scratch.output_of("lapse-fc --showme empty.f90"),
             Contains("-fpass-plugin=") && Contains("-lmpi_mpifh"));
}

TEST_CASE("-fconvert sets the order of bytes in files, unless the environment does") {
  const Scratch scratch;
  scratch.write("order.f90", "write (7) 1\nend\n");
  scratch.output_of("lapse-fc -fconvert=big-endian order.f90");
  const std::string show = " && od -An -j 4 -N 4 -t x1 fort.7";
  CHECK_THAT(scratch.output_of("./a.out" + show), Equals(" 00 00 00 01\n"));
  CHECK_THAT(scratch.output_of("rm fort.7 && FORT_CONVERT=LITTLE_ENDIAN ./a.out" + show),
             Equals(" 01 00 00 00\n"));
}

TEST_CASE("local arrays may be larger than the stack, as with gfortran") {
  const Scratch scratch;
  scratch.write("large.f90", R"(
    subroutine fill(n)
      real :: fixed(4000000), automatic(n)
      fixed = 1
      automatic = 2
      print '(i0)', nint(sum(fixed) + sum(automatic))
    end
    call fill(4000000)
    end)");
  CHECK_THAT(scratch.output_of("lapse-fc large.f90 && ulimit -s 8192 && ./a.out"), Equals("12000000\n"));
}

TEST_CASE("OpenMP works in Fortran") {
  const Scratch scratch;
  scratch.write("threads.f90", R"(
    use omp_lib
    n = 0
    !$omp parallel num_threads(3) reduction(+: n)
    n = n + omp_get_thread_num()
    !$omp end parallel
    print '(i0)', n
    end)");
  CHECK_THAT(scratch.output_of("lapse-fc -fopenmp threads.f90 && ./a.out"), Equals("3\n"));
}

TEST_CASE("a C program with Fortran parts links with any of the wrappers") {
  const Scratch scratch;
  scratch.write("main.c", R"(
    #include <mpi.h>
    void greet_(MPI_Fint*);
    int main(void) {
      MPI_Init(0, 0);
      MPI_Fint world = MPI_Comm_c2f(MPI_COMM_WORLD);
      greet_(&world);
      return MPI_Finalize();
    })");
  scratch.write("greet.f90", R"(
    subroutine greet(comm)
      use mpi_f08
      type(MPI_Comm) :: comm
      call MPI_Comm_rank(comm, rank=me)
      if (comm == MPI_COMM_WORLD) print '(a, i0)', 'hello ', me
    end)");
  scratch.output_of("lapse-fc -c main.c greet.f90 && ar rc libgreet.a greet.o");
  for (const char* link :
       {"lapse-fc main.o greet.o", "lapse-cc main.o greet.o", "lapse-c++ main.o -L . -lgreet"}) {
    CAPTURE(link);
    const std::string output = scratch.output_of(fmt::format("{} && lapse-run -n 2 -j 1 ./a.out", link));
    CHECK_THAT(sorted_lines(output), Equals("hello 0\nhello 1\n"));
  }
}
