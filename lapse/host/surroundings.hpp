// The commands that start a host's application processes, and what those find in their environment.
#pragma once

#include <filesystem>
#include <unordered_map>

#include "appsim/simulator.hpp"
#include "lapse/host/output.hpp"
#include "lapse/host/spawn.hpp"

namespace lapse::host {

class Surroundings {
 public:
  Surroundings(const Job& job, const appsim::Simulator& simulator);

  // What the processes of one of the job's parts have in common.
  Command command(std::size_t number, const std::filesystem::path& library) const;
  // "NAME=VALUE" for what one of them has for itself.
  std::vector<std::string> variables(std::uint32_t process, const OutputGatherer::Ends& ends) const;

  static void put_under_debugger(Command& command, const std::string& debugger);

 private:
  const Job& job_;
  const appsim::Simulator& simulator_;
  // For isolated ranks: how many share each node, and each one's place among them.
  std::unordered_map<netsim::Node, std::uint32_t> node_sizes_;
  std::vector<std::uint32_t> places_;
};

}  // namespace lapse::host
