// Serialised objects through Boost.MPI: messages of unknown size, collectives, and its exceptions.
#include <array>
#include <boost/mpi.hpp>
#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <iostream>

namespace mpi = boost::mpi;

namespace {

std::string what_this_rank_sees(const mpi::communicator& world) {
  const int rank = world.rank(), size = world.size();
  std::map<int, std::string> mine{{rank, std::string(std::size_t{10} << 3 * rank, 'x')}}, theirs;
  std::array requests{world.isend((rank + 1) % size, 0, mine), world.irecv(mpi::any_source, 0, theirs)};
  mpi::wait_all(requests.begin(), requests.end());
  std::string seen = std::to_string(theirs.begin()->second.size());

  const std::string letter(1, static_cast<char>('a' + rank));
  seen += " " + mpi::all_reduce(world, letter, std::plus<>());
  seen += " " + mpi::scan(world.split(rank % 2), letter, std::plus<>());
  seen += " " + std::to_string(mpi::all_reduce(world, rank + 1, [](int a, int b) { return a * b; }));
  try {
    world.send(size, 0, rank);
  } catch (const mpi::exception& error) {
    seen += " error " + std::to_string(error.error_class());
  }
  return seen;
}

}  // namespace

int main(int argc, char** argv) try {
  const mpi::environment environment(argc, argv);
  const mpi::communicator world;
  std::vector<std::string> lines;
  mpi::gather(world, what_this_rank_sees(world), lines, 0);
  for (const std::string& line : lines) std::cout << line << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
