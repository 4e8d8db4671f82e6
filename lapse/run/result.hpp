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
  std::size_t hosts = 0;
  host::Standstill standstill;  // of all hosts together, as is the ending
  host::Ending ending;
  double wall_seconds = 0;
};

host::Standstill merge(const std::vector<host::Standstill>& hosts);
host::Ending merge(const std::vector<host::Ending>& hosts);

// Throws host::RunFailure if some ranks are in deadlock, or have left the others behind.
void check_all_finished(const host::Standstill& standstill);

std::string summary(const Result& result);
std::string json(const Result& result);

}  // namespace lapse::run
