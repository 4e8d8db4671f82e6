// External32, Fortran's kinds, the tool interface, and the dynamic processes that are left out.
#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/run/program.hpp"

using Catch::Contains;
using namespace lapse::test;

TEST_CASE("external32 and Fortran's kinds are as in Open MPI") {
  compare_with_open_mpi("representations", 2);
}
TEST_CASE("the tool interface answers as Open MPI's does") { compare_with_open_mpi("tools", 2); }

TEST_CASE("MPI_Abort gives the exit status that it gives under Open MPI") {
  const Scratch scratch;
  const std::string run = " -n 2 " + program("fatal") + " abort";
  CHECK(scratch.run("lapse-run" + run).status ==
        scratch.run("mpirun -x LD_PRELOAD=$CALL_RECORDER" + run).status);
}

TEST_CASE("external32 stores a long double as an IEEE quadruple") {
  const Scratch scratch;
  build_program(scratch, R"(long double number = -1.5L - 0x1p-60L, back = 0;
    unsigned char packed[16];
    MPI_Aint written = 0, taken = 0;
    MPI_Pack_external("external32", &number, 1, MPI_LONG_DOUBLE, packed, 16, &written);
    MPI_Unpack_external("external32", packed, 16, &taken, &back, 1, MPI_LONG_DOUBLE);
    for (int i = 0; i < written; i++) printf("%02x", packed[i]);
    printf(" %d", back == number);)");
  CHECK(scratch.output_of("lapse-run -n 1 ./program") == "bfff8000000000000010000000000000 1");
}

TEST_CASE("dynamic processes get a warning at launch, and an error through the handler") {
  const Scratch scratch;
  build_program(scratch, R"(MPI_Comm other = WORLD;
    char port[MPI_MAX_PORT_NAME] = "", *command = "true";
    int codes[2] = {0}, two = 2;
    MPI_Info none = MPI_INFO_NULL;
    MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
    int right = MPI_Comm_spawn(command, MPI_ARGV_NULL, 2, none, 0, WORLD, &other, codes) == MPI_ERR_SPAWN;
    right += other == MPI_COMM_NULL && codes[1] == MPI_ERR_SPAWN;
    right += MPI_Comm_spawn_multiple(1, &command, MPI_ARGVS_NULL, &two, &none, 0, WORLD, &other,
                                     MPI_ERRCODES_IGNORE) == MPI_ERR_SPAWN;
    int others[] = {MPI_Open_port(none, port), MPI_Close_port(port), MPI_Comm_join(-1, &other),
                    MPI_Comm_accept(port, none, 0, WORLD, &other), MPI_Comm_connect(port, none, 0, WORLD, &other),
                    MPI_Publish_name("a", none, port), MPI_Lookup_name("a", none, port),
                    MPI_Unpublish_name("a", none, port)};
    for (int i = 0; i < 8; i++) right += others[i] == MPI_ERR_UNSUPPORTED_OPERATION;
    printf("%d", right);)");
  const Outcome outcome = scratch.run("lapse-run -n 1 ./program");
  CHECK(outcome.out == "11");
  CHECK_THAT(outcome.err,
             Contains("warning: ") && Contains("imports MPI_Comm_spawn, MPI_Comm_spawn_multiple, "));
  CHECK_THAT(scratch.run("lapse-run -n 3 " + program("bindings")).err, !Contains("dynamic process"));
}
