// One-sided communication, and the other work that goes on in the background.
#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"

using namespace lapse::test;

TEST_CASE("generalised requests complete as in Open MPI") {
  compare_with_open_mpi("generalised_requests", 2);
}
