// The commands that start a host's application processes.
#include "lapse/host/surroundings.hpp"

#include <fmt/format.h>

#include <csignal>

namespace lapse::host {
namespace {

void append_to(std::vector<std::string>& environment, const std::string& name, const std::string& item) {
  const char* list = find_variable(environment, name);
  set_variable(environment, name, list == nullptr ? item : fmt::format("{}:{}", list, item));
}

}  // namespace

Surroundings::Surroundings(const Job& job, const appsim::Simulator& simulator)
    : job_(job), simulator_(simulator) {
  if (job.execution.packed && !job.execution.apart) return;
  for (const appsim::RankState& rank : simulator.ranks())
    places_.push_back(node_sizes_[simulator.placement().node_of(rank.rank)]++);
}

Command Surroundings::command(std::size_t number, const std::filesystem::path& library) const {
  const Part& part = job_.parts[number];
  Command command{
      .path = part.program,
      .arguments = part.arguments,
      .environment = job_.environment,
      .directory = part.directory,
      .parting_signal = SIGKILL,
      // Otherwise each message would put its sender off the core, only for it to come back and wait.
      .patient = !job_.execution.packed && job_.ranks > job_.execution.cores};
  auto& environment = command.environment;
  for (const std::string& entry : part.variables) set_variable(environment, entry);
  // MPI_APPNUM comes from here.
  set_variable(environment, "OMPI_MCA_orte_app_num", std::to_string(number));
  if (part.preloads) append_to(environment, "LD_PRELOAD", library);
  if (job_.execution.fold_above != 0)
    append_to(environment, "LD_PRELOAD", library.parent_path() / "libfold.so");
  if (part.watches_heap) append_to(environment, "LD_PRELOAD", library.parent_path() / "libheap.so");
  // Only programs that need the stand-in for Open MPI's Fortran library pay for it. The interface library is
  // there too, for when it is not preloaded or a script has set LD_PRELOAD anew.
  const char* search = find_variable(environment, "LD_LIBRARY_PATH");
  const std::string fortran = library.parent_path() / "fortran";
  set_variable(environment, "LD_LIBRARY_PATH",
               search == nullptr || *search == '\0' ? fortran : fmt::format("{}:{}", fortran, search));
  // flang's runtime would announce each rank's plain STOP.
  set_variable(environment, "NO_STOP_MESSAGE", "1");
  // GCC's address sanitizer would refuse to start after a preloaded library.
  append_to(environment, "ASAN_OPTIONS", "verify_asan_link_order=0");
  set_variable(environment, "OMPI_COMM_WORLD_SIZE", std::to_string(job_.ranks));
  // Threads that spin while idle would take the cores from other ranks, and be charged for it.
  for (const auto& [name, value] :
       {std::pair("OMP_WAIT_POLICY", "passive"), {"OPENBLAS_THREAD_TIMEOUT", "4"}}) {
    if (find_variable(environment, name) == nullptr) set_variable(environment, name, value);
  }
  // Lazy binding writes to the executable's data, so every rank would repeat it.
  if (job_.execution.packed || part.forks) set_variable(environment, "LD_BIND_NOW", "1");
  return command;
}

std::vector<std::string> Surroundings::variables(std::uint32_t process,
                                                 const OutputGatherer::Ends& ends) const {
  const appsim::Segment& segment = simulator_.segment();
  const shared::ProcessBlock& block = segment->process(process);
  std::vector<std::string> own{fmt::format("{}={}", shared::output_variable, ends.inodes),
                               fmt::format("{}={}:{}", shared::process_variable, process, segment.path())};
  if (block.packed) {
    own.push_back(fmt::format("{}=1", shared::packed_variable));
    return own;
  }
  const shared::Rank rank = segment->rank(block.first_seat).rank;
  own.insert(own.end(), {fmt::format("OMPI_COMM_WORLD_RANK={}", index(rank)),
                         fmt::format("OMPI_COMM_WORLD_LOCAL_RANK={}", places_[block.first_seat]),
                         fmt::format("OMPI_COMM_WORLD_NODE_RANK={}", places_[block.first_seat]),
                         fmt::format("OMPI_COMM_WORLD_LOCAL_SIZE={}",
                                     node_sizes_.at(simulator_.placement().node_of(rank)))});
  return own;
}

void Surroundings::put_under_debugger(Command& command, const std::string& debugger) {
  command.arguments.front() = command.path;
  command.arguments.insert(command.arguments.begin(), {debugger, "-q", "--return-child-result", "--args"});
  command.path = debugger;
  command.streams = {-1, -1, -1};
  command.on_terminal = true;
}

}  // namespace lapse::host
