// Every algorithm gives its collective's result on awkward rank counts, even if all sends are synchronous.
#include <algorithm>
#include <catch2/catch.hpp>
#include <functional>

#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"
#include "test/collectives/model.hpp"

namespace lapse::test {
namespace {

using namespace interface::collectives;

struct Named {
  const char* name;
  Algorithm* algorithm;
};
#define NAMED(algorithm) \
  Named { #algorithm, algorithm }

// The ways in which the calls of a collective can differ.
enum Varies : unsigned { in_root = 1, in_count = 2, in_buffers = 4, in_order = 8 };

struct Case {
  int size = 1;
  int root = 0;
  std::size_t count = 1;
  bool in_place = false;
  bool commutative = true;
};

std::vector<Case> cases(unsigned varies) {
  std::vector<Case> all;
  for (const int size : {1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 16, 19, 22, 33}) all.push_back({size});
  const auto multiply = [&](Varies way, auto change) {
    if ((varies & way) == 0) return;
    for (Case variant : std::vector(all)) {
      change(variant);
      all.push_back(variant);
    }
  };
  multiply(in_count, [](Case& c) { c.count = c.size + 3; });
  multiply(in_buffers, [](Case& c) { c.in_place = true; });
  multiply(in_order, [](Case& c) { c.commutative = false; });
  multiply(in_root, [](Case& c) { c.root = 1 % c.size; });
  multiply(in_root, [](Case& c) { c.root = c.root == 0 ? c.size - 1 : c.size / 2; });
  return all;
}

// Unit `index` of a rank's input.
std::uint64_t datum(std::size_t rank, std::size_t index) {
  const std::uint64_t mixed = (rank * 100'003 + index + 1) * 0x9e3779b97f4a7c15;
  return mixed ^ (mixed >> 29);
}

Units units(std::size_t count, const std::function<std::uint64_t(std::size_t)>& unit) {
  Units all(count);
  for (std::size_t i = 0; i < count; ++i) all[i] = unit(i);
  return all;
}

Units data_of(int rank, std::size_t count, std::size_t first = 0) {
  return units(count, [&](std::size_t i) { return datum(rank, first + i); });
}

Units reduced(const Case& c, int ranks, std::size_t count, std::size_t first = 0) {
  return units(count, [&](std::size_t i) {
    std::uint64_t sum = datum(0, first + i);
    for (int rank = 1; rank < ranks; ++rank) sum = combine(sum, datum(rank, first + i), c.commutative);
    return sum;
  });
}

// Gives the rank its buffers, and returns what its output must start with afterwards.
Units give(ModelRank& rank, const Units& input, const Units& expected, bool in_place,
           std::size_t offset = 0) {
  rank.output().assign(std::max(expected.size(), in_place ? input.size() : 0), garbage);
  rank.call.output = {output_buffer, 0, expected.size()};
  if (in_place) {
    std::ranges::copy(input, rank.output().begin() + static_cast<std::ptrdiff_t>(offset));
    rank.call.input = {output_buffer, offset, input.size()};
  } else {
    rank.input() = input;
    rank.call.input = {input_buffer, 0, input.size()};
  }
  return expected;
}

using Setup = std::function<Units(const Case&, ModelRank&)>;

std::vector<ModelRank> check(Named named, const Case& c, const Setup& set_up) {
  CAPTURE(named.name, c.size, c.root, c.count, c.in_place, c.commutative);
  std::vector<ModelRank> ranks(c.size);
  std::vector<Units> expected;
  for (int rank = 0; rank < c.size; ++rank) {
    ranks[rank].call = {
        .rank = rank, .size = c.size, .root = c.root, .commutative = c.commutative, .bytes = 300 * c.count};
    expected.push_back(set_up(c, ranks[rank]));
  }
  REQUIRE_NOTHROW(run_model(named.algorithm, ranks));
  std::vector<int> wrong_ranks;
  for (int rank = 0; rank < c.size; ++rank) {
    if (!std::equal(expected[rank].begin(), expected[rank].end(), ranks[rank].output().begin()))
      wrong_ranks.push_back(rank);
  }
  CAPTURE(wrong_ranks);
  REQUIRE(wrong_ranks.empty());
  return ranks;
}

void check_all(std::initializer_list<Named> algorithms, unsigned varies, const Setup& set_up) {
  for (const Named named : algorithms) {
    for (const Case& c : cases(varies)) check(named, c, set_up);
  }
}

Units reduce_scatter(const Case& c, ModelRank& rank, Partition partition) {
  rank.call.partition = partition;
  const Region share = partition.share({}, rank.call.rank);
  return give(rank, data_of(rank.call.rank, partition.start(c.size)),
              reduced(c, c.size, share.count, share.first), c.in_place);
}

TEST_CASE("no rank leaves a barrier before it has heard from all") {
  for (const Named named : {NAMED(barrier_linear), NAMED(barrier_recursive_doubling), NAMED(barrier_bruck),
                            NAMED(barrier_tree)}) {
    for (const Case& c : cases(0)) {
      CAPTURE(named.name, c.size);
      for (const ModelRank& rank : check(named, c, [](const Case&, ModelRank&) { return Units{}; })) {
        REQUIRE(rank.heard_from == std::vector(c.size, true));
      }
    }
  }
}

TEST_CASE("a broadcast reaches every rank, and only reads the root's buffer") {
  check_all({NAMED(bcast_linear), NAMED(bcast_chain), NAMED(bcast_binary), NAMED(bcast_binomial),
             NAMED(bcast_knomial), NAMED(bcast_split_binary), NAMED(bcast_scatter_allgather)},
            in_root | in_count, [](const Case& c, ModelRank& rank) {
              const Units data = data_of(c.root, c.count);
              if (rank.call.rank != c.root) return give(rank, {}, data, false);
              give(rank, data, {}, false);
              rank.call.output = rank.call.input;
              return Units{};
            });
}

TEST_CASE("a reduce leaves the ordered result at the root") {
  check_all({NAMED(reduce_linear), NAMED(reduce_chain), NAMED(reduce_binary), NAMED(reduce_binomial),
             NAMED(reduce_in_order_binary), NAMED(reduce_in_order_binomial), NAMED(reduce_rabenseifner)},
            in_root | in_count | in_buffers | in_order, [](const Case& c, ModelRank& rank) {
              const bool root = rank.call.rank == c.root;
              return give(rank, data_of(rank.call.rank, c.count), reduced(c, c.size, root ? c.count : 0),
                          root && c.in_place);
            });
}

TEST_CASE("an allreduce leaves the ordered result everywhere") {
  check_all({NAMED(allreduce_linear), NAMED(allreduce_nonoverlapping), NAMED(allreduce_recursive_doubling),
             NAMED(allreduce_ring), NAMED(allreduce_binomial), NAMED(allreduce_rabenseifner)},
            in_count | in_buffers | in_order, [](const Case& c, ModelRank& rank) {
              return give(rank, data_of(rank.call.rank, c.count), reduced(c, c.size, c.count), c.in_place);
            });
}

TEST_CASE("a reduce-scatter leaves each rank its share, which may be empty") {
  std::vector<std::size_t> starts{0};
  for (std::size_t rank = 0; rank < 64; ++rank)
    starts.push_back(starts.back() + datum(rank, 0) % 5 / 2 * (rank % 4));
  check_all({NAMED(reduce_scatter_nonoverlapping), NAMED(reduce_scatter_recursive_halving),
             NAMED(reduce_scatter_ring), NAMED(reduce_scatter_binomial), NAMED(reduce_scatter_butterfly)},
            in_buffers | in_order, [&](const Case& c, ModelRank& rank) {
              return reduce_scatter(c, rank, {.starts = starts.data()});
            });
  check_all({NAMED(reduce_scatter_block_linear), NAMED(reduce_scatter_block_recursive_doubling),
             NAMED(reduce_scatter_block_butterfly), NAMED(reduce_scatter_recursive_halving)},
            in_buffers | in_order,
            [](const Case& c, ModelRank& rank) { return reduce_scatter(c, rank, {.each = 2}); });
}

TEST_CASE("scans reduce the ranks up to each") {
  check_all({NAMED(scan_linear), NAMED(scan_recursive_doubling)}, in_count | in_buffers | in_order,
            [](const Case& c, ModelRank& rank) {
              return give(rank, data_of(rank.call.rank, c.count), reduced(c, rank.call.rank + 1, c.count),
                          c.in_place);
            });
  check_all({NAMED(exscan_linear), NAMED(exscan_recursive_doubling)}, in_count | in_buffers | in_order,
            [](const Case& c, ModelRank& rank) {
              const int own = rank.call.rank;
              return give(rank, data_of(own, c.count), reduced(c, own, own == 0 ? 0 : c.count), c.in_place);
            });
}

Units gather(const Case& c, ModelRank& rank, bool receives) {
  const Units all = units(receives ? c.size : 0, [](std::size_t from) { return datum(from, 0); });
  return give(rank, data_of(rank.call.rank, 1), all, receives && c.in_place, rank.call.rank);
}

TEST_CASE("gathers put the blocks in the order of the ranks") {
  check_all({NAMED(gather_linear), NAMED(gather_linear_nonblocking), NAMED(gather_linear_sync),
             NAMED(gather_binomial)},
            in_root | in_buffers,
            [](const Case& c, ModelRank& rank) { return gather(c, rank, rank.call.rank == c.root); });
  check_all({NAMED(allgather_linear), NAMED(allgather_gather_bcast), NAMED(allgather_recursive_doubling),
             NAMED(allgather_bruck), NAMED(allgather_ring), NAMED(allgather_neighbor)},
            in_buffers, [](const Case& c, ModelRank& rank) { return gather(c, rank, true); });
}

TEST_CASE("a scatter gives each rank its share") {
  check_all({NAMED(scatter_linear), NAMED(scatter_linear_nonblocking), NAMED(scatter_binomial)},
            in_root | in_count | in_buffers, [](const Case& c, ModelRank& rank) {
              const int own = rank.call.rank;
              rank.call.partition = {.each = c.count};
              Units share = give(rank, data_of(c.root, own == c.root ? c.size * c.count : 0),
                                 data_of(c.root, c.count, own * c.count), false);
              if (own != c.root || !c.in_place) return share;
              rank.call.output = rank.call.partition.share(rank.call.input, own);
              return Units{};
            });
}

TEST_CASE("an all-to-all transposes the blocks") {
  check_all({NAMED(alltoall_linear), NAMED(alltoall_rank_order), NAMED(alltoall_sparse),
             NAMED(alltoall_pairwise), NAMED(alltoall_bruck), NAMED(alltoall_in_place)},
            in_buffers, [](const Case& c, ModelRank& rank) {
              const int own = rank.call.rank;
              return give(rank, data_of(own, c.size),
                          units(c.size, [&](std::size_t from) { return datum(from, own); }), c.in_place);
            });
}

TEST_CASE("the model notices a deadlock") {
  std::vector<ModelRank> ranks{{.call = {.rank = 0, .size = 2}}, {.call = {.rank = 1, .size = 2}}};
  const auto both_send_first = [](Schedule& schedule, const Call& call) {
    schedule.send({}, 1 - call.rank);
    schedule.receive({}, 1 - call.rank);
  };
  REQUIRE_THROWS_WITH(run_model(both_send_first, ranks), "deadlock");
}

TEST_CASE("on a million ranks, small collectives take few steps and little scratch") {
  const int size = GENERATE(1 << 20, 1'000'003);
  const int rank = GENERATE_COPY(0, 1, 524'288, size - 1);
  const Call call{
      .rank = rank, .size = size, .input = {input_buffer, 0, 1}, .output = {output_buffer, 0, 1}, .bytes = 8};
  for (const Kind kind : {Kind::barrier, Kind::bcast, Kind::reduce, Kind::allreduce, Kind::scan}) {
    const std::vector<Step> steps = steps_of(choose(kind, call), call);
    CHECK(steps.size() < 128);
    CHECK(std::ranges::all_of(steps, [](const Step& step) { return step.region.count <= 1; }));
  }
}

TEST_CASE("a table's bounds exclude the bytes and include the ranks that they name") {
  CHECK(choose_allreduce({.size = 8, .bytes = 8191}) == allreduce_recursive_doubling);
  CHECK(choose_allreduce({.size = 8, .bytes = 8192}) == allreduce_rabenseifner);
  CHECK(choose_allreduce({.size = 8, .commutative = false, .bytes = 8192}) == allreduce_recursive_doubling);
  CHECK(choose_barrier({.size = 7}) == barrier_linear);
  CHECK(choose_barrier({.size = 8}) == barrier_recursive_doubling);
}

}  // namespace
}  // namespace lapse::test
