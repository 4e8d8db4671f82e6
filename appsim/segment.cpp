// Makes and lays out the memory that a simulator shares with its application processes.
#include "appsim/segment.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <memory>
#include <system_error>

namespace lapse::appsim {
namespace {

// Payloads may take all the memory there is, short of a limit on the address space or on file sizes.
std::uint64_t segment_size() {
  auto size = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0) size = std::min<std::uint64_t>(size, limit.rlim_cur / 4);
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0) size = std::min<std::uint64_t>(size, limit.rlim_cur);
  return std::min<std::uint64_t>(size, shared::Header::block_alignment << shared::Header::place_bits);
}

[[noreturn]] void refuse_memory() {
  throw std::system_error(errno, std::generic_category(), "cannot make shared memory (see ulimit -v and -n)");
}

int make_memory(std::uint64_t size) {
  const int descriptor = memfd_create("lapse", MFD_CLOEXEC);
  if (descriptor < 0 || fchmod(descriptor, S_IRUSR | S_IWUSR) != 0 ||
      ftruncate(descriptor, static_cast<off_t>(size)) != 0)
    refuse_memory();
  return descriptor;
}

double picoseconds_per_byte(Bandwidth rate) {
  return rate.bytes_per_second == 0 ? 0 : 1e12 / static_cast<double>(rate.bytes_per_second);
}

shared::Rules rules_for(const Target& target, const Placement& placement, const Execution& execution) {
  const Library& library = target.library;
  const std::uint32_t marks = std::min(execution.run_ahead, 4U);
  return {.world_size = static_cast<std::int32_t>(placement.ranks()),
          .eager_limit = count(library.eager_limit),
          .node_eager_limit = count(target.node.ranks > 1 ? library.node_eager_limit : library.eager_limit),
          .node_inline_limit = count(target.node.ranks > 1 ? library.node_inline_limit : no_limit),
          .poll_overhead = library.poll_overhead.picoseconds,
          .clock_overhead = library.clock_overhead.picoseconds,
          .reduce_picoseconds_per_byte = picoseconds_per_byte(library.reduce_rate),
          .pack_picoseconds_per_byte = picoseconds_per_byte(library.pack_rate),
          .copy_picoseconds_per_byte = picoseconds_per_byte(library.copy_rate),
          .refetch_picoseconds_per_byte = picoseconds_per_byte(target.node.refetch_rate),
          .events_per_mark = execution.run_ahead / marks,
          .bytes_per_mark = execution.run_ahead_bytes / marks,
          .marks = marks,
          .epoch_seconds = execution.epoch_seconds,
          .fold_above = execution.fold_above,
          .hosts = static_cast<std::uint32_t>(placement.partition().hosts()),
          .has_own_core = placement.partition().hosts() <= execution.cores &&
                          (execution.packed || placement.ranks() <= execution.cores),
          .has_spare_core = placement.partition().hosts() == 1 && execution.cores > 1,
          .records = execution.records,
          .stops_early = execution.stop != whoa::never,
          .algorithms = library.algorithms};
}

// A node that is partly filled has its share. The measured clock needs none, since it sees the cores here at
// work.
double slowdown_of(const Nodes& nodes, std::uint32_t ranks_there) {
  return ranks_there < 2 ? 1 : 1 + (nodes.slowdown - 1) * (ranks_there - 1) / (nodes.ranks - 1);
}

double speed_of(const Nodes& nodes, netsim::Node node) {
  double factor = 1;
  for (const Nodes::Speed& speed : nodes.speeds) {
    if (speed.first <= index(node) && index(node) <= speed.last) factor = speed.factor;
  }
  return factor;
}

// The first seat of each process, and then the end.
std::vector<std::uint32_t> divide_seats(const std::vector<Rank>& ranks, const Execution& execution) {
  std::vector<std::uint32_t> firsts;
  for (std::uint32_t seat = 0; seat < ranks.size(); ++seat) {
    if (seat == 0 || !execution.packed || ranks[seat] == execution.apart ||
        ranks[seat - 1] == execution.apart)
      firsts.push_back(seat);
  }
  firsts.push_back(static_cast<std::uint32_t>(ranks.size()));
  return firsts;
}

}  // namespace

Segment::Segment(const Target& target, const Placement& placement, const std::vector<Rank>& ranks,
                 const Execution& execution) {
  const std::vector<std::uint32_t> firsts = divide_seats(ranks, execution);
  processes_ = static_cast<std::uint32_t>(firsts.size() - 1);
  shared::Offset end = 0;
  const auto reserve = [&end](std::uint64_t bytes) {
    constexpr auto alignment = shared::Header::block_alignment;
    return std::exchange(end, (end + bytes + alignment - 1) / alignment * alignment);
  };
  // A packed process fills its stream between two turns of the simulator; both should find it in the cache.
  const std::uint64_t stream_events = execution.packed ? 8192 : 1024;
  reserve(sizeof(shared::Header));
  const shared::Offset lanes = reserve(placement.partition().hosts() * shared::lane_bytes);
  const shared::Offset homes = reserve(placement.ranks() * sizeof(shared::Home));
  const shared::Offset neighbours = reserve(placement.partition().hosts() * sizeof(shared::Neighbour));
  const shared::Offset blocks = reserve(ranks.size() * sizeof(shared::RankBlock));
  const shared::Offset processes = reserve(processes_ * sizeof(shared::ProcessBlock));
  const shared::Offset streams = reserve(processes_ * stream_events * sizeof(shared::Event));

  const std::uint64_t size = segment_size();
  if (end >= size) {
    throw std::runtime_error(
        "too little memory for so many ranks: use more machines, or raise ulimit -v and -f");
  }
  descriptor_ = make_memory(size);
  header_ = shared::Header::map(descriptor_, size);
  if (header_ == nullptr) refuse_memory();

  // The memory is all zeros, and writing them again would touch every page of the header.
  std::construct_at(&header_->tenancy);
  header_->size = size;
  header_->rules = rules_for(target, placement, execution);
  header_->homes = homes;
  header_->neighbours = neighbours;
  header_->lanes = lanes;
  header_->fold_descriptor = make_memory(std::min(size, shared::fold_period));
  header_->ranks = blocks;
  header_->processes = processes;
  header_->stream_events = stream_events;
  header_->awake = processes_;
  header_->unused = end;
  header_->simulator = getpid();
  for (std::size_t number = 0; number < placement.ranks(); ++number) {
    const auto rank = static_cast<Rank>(number);
    header_->home(rank) = {static_cast<std::uint32_t>(placement.node_of(rank)),
                           static_cast<std::uint32_t>(placement.host_of(rank)), true};
  }
  std::vector<std::uint32_t> ranks_on_node(placement.partition().nodes());
  for (const Rank rank : ranks) ++ranks_on_node[index(placement.node_of(rank))];
  for (std::uint32_t seat = 0; seat < ranks.size(); ++seat) {
    shared::Home& home = header_->home(ranks[seat]);
    home = {home.node, seat, false};
    shared::RankBlock& block = header_->rank(seat);
    block.rank = ranks[seat];
    const double speed = speed_of(target.node, placement.node_of(block.rank));
    block.picoseconds_per_instruction =
        target.node.instruction_picoseconds / (speed / slowdown_of(target.node, ranks_on_node[home.node]));
    block.picoseconds_per_cpu_nanosecond = 1000 * target.node.measured_scale / speed;
    block.clock = execution.clock;
  }
  for (std::uint32_t number = 0; number < processes_; ++number) {
    shared::ProcessBlock& process = header_->process(number);
    process.first_seat = firsts[number];
    process.running_seat = firsts[number];
    process.seats = firsts[number + 1] - firsts[number];
    process.packed = execution.packed && ranks[process.first_seat] != execution.apart;
    for (std::uint32_t seat = firsts[number]; seat < firsts[number + 1]; ++seat)
      header_->rank(seat).process = number;
    process.stream = streams + number * stream_events * sizeof(shared::Event);
  }
}

Segment::~Segment() {
  close(header_->fold_descriptor);
  munmap(header_, header_->size);
  close(descriptor_);
}

std::uint64_t Segment::bytes_in_memory() const {
  struct stat file{};
  return fstat(descriptor_, &file) == 0 ? static_cast<std::uint64_t>(file.st_blocks) * 512 : 0;
}

std::string Segment::path() const { return fmt::format("/proc/{}/fd/{}", getpid(), descriptor_); }

shared::Parcel& allocate_in(shared::Header& segment, std::uint64_t bytes) {
  shared::Parcel* parcel = segment.allocate(bytes);
  if (parcel == nullptr)
    throw std::runtime_error("the messages under way do not fit in this machine's memory");
  return *parcel;
}

}  // namespace lapse::appsim
