// The limits that this machine puts on a run.
#include "lapse/run/limits.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "lapse/host/output.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

constexpr std::uint64_t unlimited = RLIM_INFINITY;

// Less than any program takes, in both processes together.
constexpr std::uint64_t least_bytes_per_packed_rank = 1500;
constexpr std::uint64_t least_bytes_per_process = 250'000;
constexpr std::uint64_t least_address_space = std::uint64_t{64} << 20;
constexpr std::uint64_t least_address_space_with_mpi = std::uint64_t{400} << 20;
constexpr std::uint64_t least_mappings = 512;

struct Limit {
  std::uint64_t most;
  std::string setting;
};

rlimit resource(int which) {
  rlimit limit{unlimited, unlimited};
  getrlimit(which, &limit);
  return limit;
}

std::uint64_t number_in(const std::filesystem::path& file) {
  std::uint64_t number = 0;
  return std::ifstream(file) >> number ? number : unlimited;
}

// In a file of lines that begin with a name and a number.
std::uint64_t number_after(const char* file, std::string_view wanted, std::uint64_t otherwise) {
  std::ifstream lines(file);
  std::uint64_t number = 0;
  for (std::string name, rest; lines >> name >> number && std::getline(lines, rest);) {
    if (name == wanted) return number;
  }
  return otherwise;
}

// The least of this process's control group and of those above it.
Limit of_control_group(const char* file) {
  Limit limit{unlimited, fmt::format("the control group's {}", file)};
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    std::filesystem::path folder = "/sys/fs/cgroup";
    limit.most = number_in(folder / file);
    for (const auto& part : std::filesystem::path(line.substr(4)))
      limit.most = std::min(limit.most, number_in((folder /= part) / file));
  }
  return limit;
}

template <class Name>
void require(const Result& plan, std::uint64_t needed, const std::vector<Limit>& limits, Name name,
             std::string_view alternative) {
  for (const auto& [most, setting] : limits) {
    if (needed <= most) continue;
    throw host::RunFailure(
        2, fmt::format("a run of {} needs at least {}, and {} allows {}: raise it, or {}",
                       text::counted(plan.job.ranks, plan.packing.packed ? "packed rank" : "isolated rank"),
                       name(needed), setting, name(most), alternative));
  }
}

auto count_of(const char* singular, const char* plural) {
  return [=](std::uint64_t count) { return fmt::format("{} {}", count, count == 1 ? singular : plural); };
}

std::uint64_t kills_for_memory() { return number_after("/proc/vmstat", "oom_kill", 0); }

}  // namespace

std::string check_limits(const Result& plan, const Program& program) {
  if (!plan.cluster.members.empty()) {
    // The limits of other machines are not known here.
    require(plan, 60 + plan.hosts + std::min(plan.hosts, plan.cluster.members.size()),
            {{resource(RLIMIT_NOFILE).rlim_cur, "ulimit -n"}}, count_of("open file", "open files"),
            "use fewer hosts, with -j");
    return "";
  }
  const std::uint64_t ranks = plan.job.ranks;
  const bool packed = plan.packing.packed;
  const std::uint64_t processes = packed ? plan.hosts : ranks;
  const std::string fewer =
      packed || plan.packing.reason.empty()
          ? "use fewer ranks"
          : fmt::format("use fewer ranks (they are isolated because {})", plan.packing.reason);

  // Under Open MPI, each host and mpirun have threads, which count as processes.
  require(plan, processes + 1 + (plan.hosts == 1 ? 1 : 3 * plan.hosts + 4),
          {{geteuid() == 0 ? unlimited : resource(RLIMIT_NPROC).rlim_cur, "ulimit -u"},
           of_control_group("pids.max"),
           {number_in("/proc/sys/kernel/pid_max"), "sysctl kernel.pid_max"},
           {number_in("/proc/sys/kernel/threads-max"), "sysctl kernel.threads-max"}},
          count_of("process", "processes"), fewer);

  const std::uint64_t kibibytes = number_after("/proc/meminfo", "MemTotal:", unlimited >> 11) +
                                  number_after("/proc/meminfo", "SwapTotal:", 0);
  require(plan,
          processes * least_bytes_per_process +
              (packed ? ranks * (least_bytes_per_packed_rank + program.writable_bytes) : 0),
          {{kibibytes << 10, "this machine's memory"}, of_control_group("memory.max")}, text::size, fewer);

  const char* one_host = plan.hosts == 1 ? "run natively" : "use -j 1";
  require(plan, plan.hosts == 1 ? least_address_space : least_address_space_with_mpi,
          {{resource(RLIMIT_AS).rlim_cur, "ulimit -v"}}, text::size, one_host);
  require(plan, least_mappings, {{number_in("/proc/sys/vm/max_map_count"), "sysctl vm.max_map_count"}},
          count_of("mapping", "mappings"), one_host);
  const rlimit files = resource(RLIMIT_NOFILE);
  require(plan, plan.hosts == 1 ? 20 : 40 + 6 * plan.hosts, {{files.rlim_cur, "ulimit -n"}},
          count_of("open file", "open files"), one_host);

  const std::uint64_t for_output = host::spare_descriptors + 2 * ((processes + plan.hosts - 1) / plan.hosts);
  if (packed || for_output <= files.rlim_max) return "";
  return fmt::format(
      "ulimit -Hn is {}, and {} would keep the ranks' output apart: their lines may mix, and their tags be "
      "wrong",
      files.rlim_max, for_output);
}

LimitWatch::LimitWatch(const host::Job& job) : job_(job), kills_for_memory_(kills_for_memory()) {}

std::string LimitWatch::advice(int signal) const {
  if (kills_for_memory() != kills_for_memory_)
    return "\n  The kernel has killed a process for lack of memory: use fewer ranks, or raise the control "
           "group's memory.max.";
  if (signal == SIGXCPU) return "\n  Raise ulimit -t.";
  if (signal == SIGXFSZ) return "\n  Raise ulimit -f.";
  std::string lines =
      job_.execution.fold_above != 0 ? "\n  --fold spoils the program's data, which may be the cause." : "";
  const char* whose = job_.execution.packed ? "for a host's packed ranks together: raise it, or use --isolate"
                                            : "of which LAPSE takes a share: raise it";
  for (const auto& [which, setting] : {std::pair(RLIMIT_AS, "ulimit -v"), {RLIMIT_DATA, "ulimit -d"}}) {
    if (const std::uint64_t most = resource(which).rlim_cur; most != unlimited)
      lines += fmt::format("\n  If memory ran out: {} is {}, {}.", setting, text::size(most), whose);
  }
  if (const std::uint64_t most = resource(RLIMIT_NOFILE).rlim_max;
      job_.execution.packed && most < 2 * job_.ranks + 8)
    lines += fmt::format("\n  If a file could not be opened: ulimit -Hn is {}, {}.", most, whose);
  return lines;
}

}  // namespace lapse::run
