// What a run has found, and how it is told: as a summary, and as JSON.
#pragma once

#include "lapse/host/job.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/run/packing.hpp"

namespace lapse::run {

struct Result {
  host::Job job;
  machine::Machine machine;
  Packing packing;
  std::vector<std::string> warnings;  // to be given before the run
  std::size_t hosts = 0;
  Cluster cluster;              // with no members if they all run here
  host::Standstill standstill;  // of all hosts together, as is the ending
  host::Ending ending;
  double wall_seconds = 0;
};

host::Standstill merge(const std::vector<host::Standstill>& hosts);
host::Ending merge(const std::vector<host::Ending>& hosts);

// The programs and their arguments, with a colon between one and the next.
std::vector<std::string> command_of(const Result& result);

std::vector<std::string> summary(const Result& result);
std::string json(const Result& result);

}  // namespace lapse::run
