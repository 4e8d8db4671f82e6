// Open MPI 4.1's choices for the collectives that do not reduce.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"
#include "interface/collectives/choice_table.hpp"

namespace lapse::interface::collectives {
namespace {

// clang-format off
constexpr Row bcast_table[] = {
    {2, {{bcast_chain, 32}, {bcast_binary, 256}, {bcast_chain, 512}, {bcast_knomial, KiB},
         {bcast_linear, 32 * KiB}, {bcast_binary, 128 * KiB}, {bcast_chain, 256 * KiB},
         {bcast_linear, 512 * KiB}, {bcast_binomial, MiB}, {bcast_binary}}},
    {4, {{bcast_binary, 64}, {bcast_binomial, 128}, {bcast_binary, 2 * KiB}, {bcast_binomial, 8 * KiB},
         {bcast_linear, MiB}, {bcast_chain}}},
    {8, {{bcast_knomial, 8}, {bcast_binary, 64}, {bcast_knomial, 4 * KiB}, {bcast_binary, 16 * KiB},
         {bcast_binomial, 32 * KiB}, {bcast_linear}}},
    {16, {{bcast_knomial, 4 * KiB}, {bcast_binomial, MiB}, {bcast_scatter_allgather}}},
    {32, {{bcast_binomial, 2 * KiB}, {bcast_knomial}}},
    {64, {{bcast_knomial}}},
    {128, {{bcast_binomial, 2}, {bcast_binary, 16 * KiB}, {bcast_linear, 32 * KiB}, {bcast_binary, 64 * KiB},
           {bcast_knomial}}},
    {256, {{bcast_knomial, 16 * KiB}, {bcast_split_binary, 32 * KiB}, {bcast_knomial}}},
    {1024, {{bcast_knomial, 512 * KiB}, {bcast_scatter_allgather}}},
    {2048, {{bcast_knomial, 256 * KiB}, {bcast_scatter_allgather}}},
    {4096, {{bcast_knomial, 8 * KiB}, {bcast_binary, 16 * KiB}, {bcast_knomial, 256 * KiB},
            {bcast_scatter_allgather}}},
};

constexpr Row barrier_table[] = {
    {2, {{barrier_recursive_doubling}}},
    {4, {{barrier_linear}}},
    {8, {{barrier_recursive_doubling}}},
    {64, {{barrier_bruck}}},
    {256, {{barrier_tree}}},
    {512, {{barrier_bruck}}},
    {1024, {{barrier_tree}}},
    {4096, {{barrier_bruck}}},
};

constexpr Row allgather_table[] = {
    {2, {{allgather_ring}}},
    {3, {{allgather_recursive_doubling}}},
    {32, {{allgather_recursive_doubling, KiB}, {allgather_neighbor, 64 * KiB}, {allgather_ring}}},
    {64, {{allgather_recursive_doubling, 512}, {allgather_neighbor, 64 * KiB}, {allgather_ring}}},
    {128, {{allgather_recursive_doubling, 512}, {allgather_neighbor, 128 * KiB}, {allgather_ring, 512 * KiB},
           {allgather_neighbor, MiB}, {allgather_ring}}},
    {256, {{allgather_recursive_doubling, 32}, {allgather_bruck, 128}, {allgather_recursive_doubling, KiB},
           {allgather_neighbor, 128 * KiB}, {allgather_ring, 512 * KiB}, {allgather_neighbor, MiB},
           {allgather_ring}}},
    {512, {{allgather_recursive_doubling, 64}, {allgather_bruck, 256},
           {allgather_recursive_doubling, 2 * KiB}, {allgather_neighbor}}},
    {1024, {{allgather_recursive_doubling, 4}, {allgather_bruck, 8}, {allgather_recursive_doubling, 16},
            {allgather_bruck, 32}, {allgather_recursive_doubling, 256}, {allgather_bruck, 512},
            {allgather_recursive_doubling, 4 * KiB}, {allgather_neighbor}}},
    {2048, {{allgather_bruck, 32}, {allgather_recursive_doubling, 128}, {allgather_bruck, 512},
            {allgather_recursive_doubling, 4 * KiB}, {allgather_neighbor}}},
    {4096, {{allgather_recursive_doubling, 2}, {allgather_bruck, 8}, {allgather_recursive_doubling, 16},
            {allgather_bruck, 512}, {allgather_recursive_doubling, 4 * KiB}, {allgather_neighbor}}},
};

constexpr Row allgatherv_table[] = {
    {2, {{allgather_ring}}},
    {3, {{allgather_gather_bcast, 256}, {allgather_neighbor, 4 * KiB}, {allgather_ring, 8 * KiB},
         {allgather_neighbor, 16 * KiB}, {allgather_bruck, 256 * KiB}, {allgather_neighbor}}},
    {8, {{allgather_gather_bcast, KiB}, {allgather_bruck}}},
    {16, {{allgather_gather_bcast, 128}, {allgather_bruck, 256 * KiB}, {allgather_ring}}},
    {32, {{allgather_gather_bcast, 256}, {allgather_bruck, 8 * KiB}, {allgather_ring}}},
    {64, {{allgather_gather_bcast, 256}, {allgather_bruck, 4 * KiB}, {allgather_ring}}},
    {128, {{allgather_bruck, KiB}, {allgather_neighbor, 64 * KiB}, {allgather_ring}}},
    {256, {{allgather_bruck, KiB}, {allgather_ring}}},
    {512, {{allgather_bruck, 512}, {allgather_gather_bcast, KiB}, {allgather_bruck, 4 * KiB},
           {allgather_neighbor, MiB}, {allgather_ring}}},
    {1024, {{allgather_bruck, 4 * KiB}, {allgather_neighbor}}},
};

constexpr Row alltoall_table[] = {
    {2, {{alltoall_pairwise, 32 * KiB}, {alltoall_linear, 256 * KiB}, {alltoall_pairwise}}},
    {3, {{alltoall_linear, 512 * KiB}, {alltoall_pairwise, MiB}, {alltoall_linear}}},
    {8, {{alltoall_linear}}},
    {16, {{alltoall_linear, 4}, {alltoall_bruck, 512}, {alltoall_linear}}},
    {32, {{alltoall_bruck, 512}, {alltoall_linear}}},
    {64, {{alltoall_bruck, KiB}, {alltoall_linear, 256 * KiB}, {alltoall_pairwise}}},
    {256, {{alltoall_bruck, KiB}, {alltoall_linear, 32 * KiB}, {alltoall_pairwise}}},
    {512, {{alltoall_bruck, 512}, {alltoall_linear, 256 * KiB}, {alltoall_pairwise}}},
    {1024, {{alltoall_bruck, 512}, {alltoall_linear}}},
    {2048, {{alltoall_bruck, KiB}, {alltoall_linear}}},
    {4096, {{alltoall_bruck, 2 * KiB}, {alltoall_linear}}},
};

constexpr Row alltoallv_table[] = {
    {2, {{alltoall_pairwise}}},
    {4, {{alltoall_rank_order}}},
    {64, {{alltoall_pairwise}}},
    {128, {{alltoall_rank_order}}},
    {256, {{alltoall_pairwise}}},
    {1024, {{alltoall_rank_order}}},
};

constexpr Row gather_table[] = {
    {2, {{gather_linear_sync, 2}, {gather_linear, 4}, {gather_binomial, 32 * KiB}, {gather_linear, 64 * KiB},
         {gather_binomial, 128 * KiB}, {gather_linear_sync}}},
    {4, {{gather_binomial, KiB}, {gather_linear, 8 * KiB}, {gather_binomial, 32 * KiB},
         {gather_linear, 256 * KiB}, {gather_linear_sync}}},
    {8, {{gather_binomial}}},
    {256, {{gather_binomial, 2 * KiB}, {gather_linear, 8 * KiB}, {gather_binomial}}},
    {512, {{gather_binomial}}},
};

constexpr Row scatter_table[] = {
    {2, {{scatter_linear_nonblocking, 2}, {scatter_linear, 128 * KiB},
         {scatter_linear_nonblocking, 256 * KiB}, {scatter_linear}}},
    {4, {{scatter_binomial, 2 * KiB}, {scatter_linear, 4 * KiB}, {scatter_binomial, 8 * KiB},
         {scatter_linear, 32 * KiB}, {scatter_linear_nonblocking, MiB}, {scatter_linear}}},
    {8, {{scatter_binomial, 16 * KiB}, {scatter_linear_nonblocking, MiB}, {scatter_linear}}},
    {16, {{scatter_binomial, 16 * KiB}, {scatter_linear, 32 * KiB}, {scatter_linear_nonblocking}}},
    {32, {{scatter_binomial, 512}, {scatter_linear_nonblocking, 8 * KiB}, {scatter_binomial, 16 * KiB},
          {scatter_linear_nonblocking}}},
    {64, {{scatter_binomial, 512}, {scatter_linear_nonblocking}}},
};
// clang-format on

}  // namespace

Algorithm* choose_barrier(const Call& call) { return look_up(barrier_table, call.size, call.bytes); }

Algorithm* choose_bcast(const Call& call) { return look_up(bcast_table, call.size, call.bytes); }

Algorithm* choose_gather(const Call& call) { return look_up(gather_table, call.size, call.bytes); }

Algorithm* choose_scatter(const Call& call) { return look_up(scatter_table, call.size, call.bytes); }

Algorithm* choose_allgather(const Call& call) { return look_up(allgather_table, call.size, call.bytes); }

Algorithm* choose_alltoall(const Call& call) { return look_up(alltoall_table, call.size, call.bytes); }

Algorithm* choose_alltoallv(const Call& call) { return look_up(alltoallv_table, call.size, call.bytes); }

Algorithm* choose_allgatherv(const Call& call) {
  return look_up(allgatherv_table, call.size, call.bytes / call.size);
}

}  // namespace lapse::interface::collectives
