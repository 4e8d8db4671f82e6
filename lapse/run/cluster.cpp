// The machines that a simulation may use.
#include "lapse/run/cluster.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <fstream>
#include <functional>
#include <numeric>

#include "lapse/host/gate.hpp"
#include "lapse/host/job.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::run {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::size_t number_in_variable(const char* name) { return std::strtoul(variable(name).c_str(), nullptr, 10); }

template <class Parse>
Members read(const std::string& source, Parse parse) try {
  return parse();
} catch (const machine::Refusal& refusal) {
  const std::string line = refusal.line() == 0 ? "" : fmt::format(":{}", refusal.line());
  throw host::RunFailure(2, fmt::format("{}{}: {}", source, line, refusal.what()));
}

auto find_member(const Members& members, const std::string& name) {
  return std::ranges::find(members, machine::lower_case(name),
                           [](const Member& one) { return machine::lower_case(one.name); });
}

Members named_members(const ClusterOptions& options) {
  Members filed;
  for (const std::string& file : options.files) {
    const Members earlier = filed;
    for (Member& member : read(file, [&] { return parse_host_file(machine::read_text(file)); })) {
      if (find_member(earlier, member.name) == earlier.end()) filed.push_back(std::move(member));
    }
  }
  if (options.lists.empty()) return filed;
  Members listed =
      read("--host", [&] { return parse_host_option(fmt::format("{}", fmt::join(options.lists, ","))); });
  if (filed.empty()) return listed;
  // As with mpirun, --host then chooses among the file's machines.
  for (Member& member : listed) {
    const auto known = find_member(filed, member.name);
    if (known == filed.end())
      throw host::RunFailure(2, fmt::format("--host: {} is not in {}", member.name, options.files.front()));
    member = {known->name, member.slots > 1 ? member.slots : known->slots, known->user, known->port};
  }
  return listed;
}

// Each task of a job step has only its own share, and another lapse-run may be at work in the next.
bool has_allocation() {
  return !variable("SLURM_JOB_NODELIST").empty() && number_in_variable("SLURM_STEP_NUM_TASKS") <= 1;
}

bool is_this_machine(const Member& member) {
  const std::string name = machine::lower_case(member.name);
  const std::string own = machine::lower_case(host::machine_name());
  return name == "localhost" || name == "localhost.localdomain" || name == "127.0.0.1" || name == own ||
         name == own.substr(0, own.find('.')) || member.name == variable("SLURMD_NODENAME") ||
         std::ranges::count(host::own_addresses(), name) != 0;
}

}  // namespace

bool Cluster::has_other_machines() const { return !std::ranges::all_of(members, is_this_machine); }

std::size_t Cluster::slots() const {
  return std::transform_reduce(members.begin(), members.end(), std::size_t{0}, std::plus(),
                               std::mem_fn(&Member::slots));
}

std::vector<std::size_t> Cluster::spread(std::size_t hosts) const {
  std::vector<std::size_t> shares(members.size());
  for (; hosts > 0; --hosts) {
    std::size_t emptiest = 0;
    for (std::size_t at = 1; at < shares.size(); ++at) {
      if (shares[at] * members[emptiest].slots < shares[emptiest] * members[at].slots) emptiest = at;
    }
    ++shares.at(emptiest);
  }
  return shares;
}

std::size_t usable_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  const auto cores = static_cast<std::size_t>(CPU_COUNT(&allowed));
  // A container may see every core and have the time of only a few. With no quota, the file says "max".
  std::size_t quota = 0;
  std::size_t period = 0;
  std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period;
  return period == 0 ? cores : std::clamp<std::size_t>(quota / period, 1, cores);
}

std::string host_file_line(const Member& member, std::size_t slots) {
  return fmt::format("{}{}{} slots={}{}\n", member.user, member.user.empty() ? "" : "@", member.name, slots,
                     member.port == 0 ? "" : fmt::format(" port={}", member.port));
}

Cluster find_cluster(const ClusterOptions& options) {
  Cluster cluster{.members = named_members(options), .launching = options.launching};
  if (cluster.members.empty() && has_allocation()) {
    cluster.members = read("Slurm's allocation", [] {
      return parse_allocation(variable("SLURM_JOB_NODELIST"), variable("SLURM_JOB_CPUS_PER_NODE"));
    });
    cluster.tasks = number_in_variable("SLURM_NTASKS");
  }
  if (cluster.members.empty()) return cluster;
  // The machines of a cluster are usually alike.
  const std::size_t cores = usable_cores();
  for (Member& member : cluster.members) {
    if (member.slots == 0) member.slots = cores;
  }
  if (cluster.tasks == 0) cluster.tasks = cluster.slots();
  return cluster;
}

bool concerns_launching(std::string_view parameter) {
  return std::ranges::any_of(
      std::array{"plm", "ras", "oob", "routed", "rtc", "btl", "pml", "mtl", "opal_", "orte_launch_agent",
                 "orte_rsh_agent", "orte_keep_fqdn_hostnames", "orte_startup_timeout"},
      [parameter](const char* prefix) { return parameter.starts_with(prefix); });
}

}  // namespace lapse::run
