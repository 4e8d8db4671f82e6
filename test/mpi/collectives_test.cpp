// Inter-communicators, topologies and nonblocking collectives, with Open MPI as the oracle.
#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"

using namespace lapse::test;

TEST_CASE("inter-communicators are as in Open MPI") { compare_with_open_mpi("intercommunicators", 7); }
TEST_CASE("graphs and neighbourhood collectives are as in Open MPI") {
  compare_with_open_mpi("topologies", 6);
}
TEST_CASE("nonblocking collectives overlap as in Open MPI") { compare_with_open_mpi("nonblocking", 5); }
