// Inter-communicators, topologies and nonblocking collectives, with Open MPI as the oracle.
#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/support/command.hpp"

using namespace lapse::test;

TEST_CASE("inter-communicators are as in Open MPI") { compare_with_open_mpi("intercommunicators", 7); }
TEST_CASE("graphs and neighbourhood collectives are as in Open MPI") {
  compare_with_open_mpi("topologies", 6);
}
TEST_CASE("nonblocking collectives overlap as in Open MPI") { compare_with_open_mpi("nonblocking", 5); }

TEST_CASE("a communicator may be freed while its collectives are under way") {
  const std::string run = "lapse-run -n 5 -j 1 " + program("nonblocking");
  CHECK(sorted_lines(Scratch().output_of(run + " free")) == sorted_lines(Scratch().output_of(run)));
}
