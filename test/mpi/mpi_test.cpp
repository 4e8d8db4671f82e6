// The MPI layer, with Open MPI as the oracle.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/support/command.hpp"

using Catch::Contains;
using Catch::Equals;
using namespace lapse::test;

TEST_CASE("messages are sent and probed as in Open MPI") { compare_with_open_mpi("messages", 3); }
TEST_CASE("requests complete as in Open MPI") { compare_with_open_mpi("requests", 3); }
TEST_CASE("random groups equal Open MPI's") { compare_with_open_mpi("groups", 12); }
TEST_CASE("communicators and grids equal Open MPI's") {
  compare_with_open_mpi("communicators", 12, "--set node.ranks=12");
}
TEST_CASE("attributes, names and info objects are as in Open MPI") { compare_with_open_mpi("attributes", 3); }
TEST_CASE("errors have Open MPI's classes") { compare_with_open_mpi("errors", 2); }
TEST_CASE("predefined datatypes reduce as in Open MPI") { compare_with_open_mpi("predefined", 2); }
TEST_CASE("random nested datatypes equal Open MPI's") { compare_with_open_mpi("datatypes", 2); }
TEST_CASE("removed functions and profilers work") { compare_with_open_mpi("removed", 2); }
TEST_CASE("the C++ bindings work") { compare_with_open_mpi("bindings", 3); }

TEST_CASE("a split by type follows the simulated nodes") {
  const std::string output =
      Scratch().output_of("lapse-run -n 12 -j 1 --set node.ranks=4 " + program("communicators"));
  CHECK_THAT(output, Contains("node: rank 0 of 3 1,") && Contains("node: rank 1 of 11 9,"));
}

TEST_CASE("a fatal error names its cause, and gives Open MPI's exit status") {
  const auto [way, status, reason] = GENERATE(table<const char*, int, const char*>({
      {"rank", 6, "MPI_Send: destination 2 is not among the ranks 0 to 1 (MPI_ERR_RANK)"},
      {"truncate", 15,
       "MPI_Recv: the message from rank 0 with tag 5 has 8 bytes, but the buffer holds only 4"},
      {"buffer", 1, "MPI_Bsend: the message has 1048576 bytes, but MPI_Buffer_attach gave only 0"},
      {"abort", 42, "MPI_Abort was called with error code 42"},
      {"early", 1, "MPI_Barrier was called before MPI_Init"},
      {"late", 1, "MPI_Barrier was called after MPI_Finalize"},
      {"port", 52, "MPI_Open_port: LAPSE leaves out dynamic process management"},
  }));
  const Outcome outcome = Scratch().run(fmt::format("lapse-run -n 2 -j 1 {} {}", program("fatal"), way));
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.err, Contains(reason));
}

TEST_CASE("every symbol of Open MPI's library is exported, and its data has the same size") {
  const Scratch scratch;
  const auto list = [&](const std::string& library, const std::string& file) {
    scratch.write(
        file, sorted_lines(scratch.output_of("nm -DP --defined-only '" + library +
                                             "' | awk '{ print $1, ($2 ~ /[TW]/ ? \"function\" : $4) }'")));
  };
  list(LAPSE_OPEN_MPI, "theirs");
  list(LAPSE_LIB_DIR "/libmpi.so.40", "ours");
  CHECK_THAT(scratch.read("theirs"), Contains("PMPI_Send function") && Contains("ompi_mpi_comm_world 200"));
  CHECK_THAT(scratch.output_of("LC_ALL=C comm -23 theirs ours"), Equals(""));
  CHECK_THAT(scratch.read("ours"), !Contains("\n_Z"));
}
