// Open MPI 4.1's choices for the collectives that reduce.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"
#include "interface/collectives/choice_table.hpp"

namespace lapse::interface::collectives {
namespace {

// clang-format off
constexpr Row allreduce_table[] = {
    {2, {{allreduce_ring, 8}, {allreduce_recursive_doubling, 4 * KiB}, {allreduce_ring, 8 * KiB},
         {allreduce_recursive_doubling, 16 * KiB}, {allreduce_ring, 256 * KiB}, {allreduce_rabenseifner}}},
    {4, {{allreduce_ring, 16}, {allreduce_recursive_doubling, 8 * KiB}, {allreduce_rabenseifner}}},
    {8, {{allreduce_recursive_doubling, 8 * KiB}, {allreduce_rabenseifner}}},
    {16, {{allreduce_ring, 64}, {allreduce_recursive_doubling, 4 * KiB}, {allreduce_rabenseifner}}},
    {32, {{allreduce_ring, 128}, {allreduce_rabenseifner}}},
    {64, {{allreduce_recursive_doubling, 256 * KiB}, {allreduce_rabenseifner}}},
    {128, {{allreduce_nonoverlapping, 128 * KiB}, {allreduce_recursive_doubling, 256 * KiB},
           {allreduce_rabenseifner}}},
    {256, {{allreduce_nonoverlapping, 4 * KiB}, {allreduce_rabenseifner}}},
    {512, {{allreduce_nonoverlapping, 2 * KiB}, {allreduce_recursive_doubling, 16 * KiB},
           {allreduce_rabenseifner}}},
    {2048, {{allreduce_nonoverlapping, 2 * KiB}, {allreduce_ring, 4 * KiB},
            {allreduce_recursive_doubling, 16 * KiB}, {allreduce_rabenseifner}}},
    {4096, {{allreduce_nonoverlapping, 2 * KiB}, {allreduce_ring, 16 * KiB},
            {allreduce_recursive_doubling, 32 * KiB}, {allreduce_rabenseifner}}},
};

constexpr Row ordered_allreduce_table[] = {
    {2, {{allreduce_recursive_doubling, 128 * KiB}, {allreduce_linear}}},
    {4, {{allreduce_recursive_doubling}}},
    {8, {{allreduce_recursive_doubling, MiB}, {allreduce_nonoverlapping}}},
    {16, {{allreduce_recursive_doubling}}},
    {128, {{allreduce_nonoverlapping, 128 * KiB}, {allreduce_recursive_doubling, 512 * KiB},
           {allreduce_nonoverlapping}}},
    {256, {{allreduce_nonoverlapping, 4 * KiB}, {allreduce_recursive_doubling, 512 * KiB},
           {allreduce_nonoverlapping}}},
    {512, {{allreduce_nonoverlapping, 2 * KiB}, {allreduce_recursive_doubling}}},
};

constexpr Row reduce_table[] = {
    {2, {{reduce_rabenseifner, 8}, {reduce_binary, 16}, {reduce_chain, 32}, {reduce_linear, 256 * KiB},
         {reduce_chain}}},
    {4, {{reduce_binary, 4 * KiB}, {reduce_chain, 64 * KiB}, {reduce_binomial, 256 * KiB},
         {reduce_linear, 512 * KiB}, {reduce_binomial, MiB}, {reduce_linear}}},
    {8, {{reduce_binary, 8 * KiB}, {reduce_binomial}}},
    {16, {{reduce_binary, 4 * KiB}, {reduce_binomial}}},
    {32, {{reduce_binomial}}},
    {256, {{reduce_binomial, 8 * KiB}, {reduce_in_order_binary, 16 * KiB}, {reduce_binomial}}},
    {512, {{reduce_binomial}}},
    {2048, {{reduce_binomial, 512}, {reduce_in_order_binary, KiB}, {reduce_binomial, 8 * KiB},
            {reduce_in_order_binary, 16 * KiB}, {reduce_binomial}}},
    {4096, {{reduce_binomial, 16}, {reduce_in_order_binary, 32}, {reduce_binomial, KiB},
            {reduce_in_order_binary, 2 * KiB}, {reduce_binomial, 8 * KiB}, {reduce_in_order_binary, 16 * KiB},
            {reduce_binomial}}},
};

constexpr Row ordered_reduce_table[] = {
    {2, {{reduce_in_order_binary, 8}, {reduce_linear}}},
    {4, {{reduce_linear}}},
    {8, {{reduce_in_order_binary, KiB}, {reduce_linear, 8 * KiB}, {reduce_in_order_binary, 16 * KiB},
         {reduce_linear, 256 * KiB}, {reduce_in_order_binary}}},
    {16, {{reduce_in_order_binary}}},
    {128, {{reduce_in_order_binary, 512}, {reduce_linear, KiB}, {reduce_in_order_binary}}},
    {256, {{reduce_in_order_binary}}},
};

constexpr Row reduce_scatter_table[] = {
    {2, {{reduce_scatter_ring, 64 * KiB}, {reduce_scatter_butterfly, 128 * KiB}, {reduce_scatter_ring}}},
    {4, {{reduce_scatter_nonoverlapping, 8}, {reduce_scatter_recursive_halving, 256 * KiB},
         {reduce_scatter_ring}}},
    {8, {{reduce_scatter_recursive_halving, 256 * KiB}, {reduce_scatter_ring}}},
    {32, {{reduce_scatter_nonoverlapping, 64}, {reduce_scatter_recursive_halving, 2 * KiB},
          {reduce_scatter_butterfly, 512 * KiB}, {reduce_scatter_ring}}},
    {64, {{reduce_scatter_nonoverlapping, 256}, {reduce_scatter_recursive_halving, 512},
          {reduce_scatter_butterfly, 2 * KiB}, {reduce_scatter_recursive_halving, 4 * KiB},
          {reduce_scatter_butterfly}}},
    {128, {{reduce_scatter_nonoverlapping, 256}, {reduce_scatter_recursive_halving, 512},
           {reduce_scatter_butterfly}}},
    {256, {{reduce_scatter_nonoverlapping, 256}, {reduce_scatter_recursive_halving, KiB},
           {reduce_scatter_butterfly}}},
    {512, {{reduce_scatter_nonoverlapping, 512}, {reduce_scatter_recursive_halving, 2 * KiB},
           {reduce_scatter_butterfly, 8 * KiB}, {reduce_scatter_recursive_halving, 16 * KiB},
           {reduce_scatter_butterfly}}},
    {1024, {{reduce_scatter_nonoverlapping, 512}, {reduce_scatter_recursive_halving, 4 * KiB},
            {reduce_scatter_butterfly, 16 * KiB}, {reduce_scatter_recursive_halving, 32 * KiB},
            {reduce_scatter_butterfly}}},
    {2048, {{reduce_scatter_nonoverlapping, 512}, {reduce_scatter_recursive_halving, 4 * KiB},
            {reduce_scatter_butterfly}}},
    {4096, {{reduce_scatter_nonoverlapping, KiB}, {reduce_scatter_recursive_halving, 8 * KiB},
            {reduce_scatter_butterfly}}},
};

constexpr Row reduce_scatter_block_table[] = {
    {2, {{reduce_scatter_block_recursive_doubling, 4}, {reduce_scatter_block_butterfly, 8},
         {reduce_scatter_recursive_halving, 16}, {reduce_scatter_block_butterfly, 128},
         {reduce_scatter_recursive_halving, 256}, {reduce_scatter_block_butterfly, 4 * KiB},
         {reduce_scatter_recursive_halving, 8 * KiB}, {reduce_scatter_block_butterfly, 128 * KiB},
         {reduce_scatter_block_linear}}},
    {4, {{reduce_scatter_recursive_halving, 8}, {reduce_scatter_block_recursive_doubling, 32},
         {reduce_scatter_block_butterfly, 256}, {reduce_scatter_recursive_halving, 8 * KiB},
         {reduce_scatter_block_butterfly, 16 * KiB}, {reduce_scatter_recursive_halving, MiB},
         {reduce_scatter_block_linear}}},
    {8, {{reduce_scatter_block_linear, 4}, {reduce_scatter_recursive_halving, 32},
         {reduce_scatter_block_butterfly, 128}, {reduce_scatter_recursive_halving, 512 * KiB},
         {reduce_scatter_block_linear, 4 * MiB}, {reduce_scatter_block_butterfly}}},
    {16, {{reduce_scatter_block_linear, 32}, {reduce_scatter_recursive_halving, 512 * KiB},
          {reduce_scatter_block_linear, 2 * MiB}, {reduce_scatter_recursive_halving, 4 * MiB},
          {reduce_scatter_block_butterfly}}},
    {32, {{reduce_scatter_recursive_halving, 4}, {reduce_scatter_block_linear, 16},
          {reduce_scatter_block_butterfly, 64 * KiB}, {reduce_scatter_block_linear, 256 * KiB},
          {reduce_scatter_block_butterfly}}},
};
// clang-format on

}  // namespace

Algorithm* choose_reduce(const Call& call) {
  return look_up(call.commutative ? std::span<const Row>(reduce_table) : ordered_reduce_table, call.size,
                 call.bytes);
}

Algorithm* choose_allreduce(const Call& call) {
  return look_up(call.commutative ? std::span<const Row>(allreduce_table) : ordered_allreduce_table,
                 call.size, call.bytes);
}

Algorithm* choose_reduce_scatter(const Call& call) {
  if (!call.commutative) return reduce_scatter_nonoverlapping;
  return look_up(reduce_scatter_table, call.size, call.bytes);
}

Algorithm* choose_reduce_scatter_block(const Call& call) {
  if (!call.commutative) return reduce_scatter_block_linear;
  return look_up(reduce_scatter_block_table, call.size, call.bytes / call.size);
}

}  // namespace lapse::interface::collectives
