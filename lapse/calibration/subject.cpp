// The user's program, run natively and simulated.
#include "lapse/calibration/subject.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <sstream>
#include <system_error>

#include "lapse/host/loadable.hpp"
#include "lapse/host/own_file.hpp"
#include "lapse/machine/json.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::calibration {
namespace {

// Clocks compare only within a machine. Simulated ranks start together, so the last to start counts.
NativeRun read_timers(const std::string& errors, std::size_t ranks) {
  struct Machine {
    double started = 0;
    double ended = 0;
    std::size_t ranks = 0;
    std::set<int> cores;
  };
  std::map<std::string, Machine> machines;
  std::size_t timed = 0;
  for (const std::string_view line : machine::split(errors, "\n")) {
    const std::size_t mark = line.find("lapse-timer ");
    if (mark == std::string_view::npos) continue;
    std::istringstream words{std::string(line.substr(line.find(' ', mark)))};
    std::string name;
    double started = 0;
    double ended = 0;
    if (!(words >> name >> started >> ended)) continue;
    Machine& one = machines[name];
    one = {std::max(one.started, started), std::max(one.ended, ended), one.ranks + 1, std::move(one.cores)};
    for (int core = 0; words >> core;) one.cores.insert(core);
    ++timed;
  }
  if (timed != ranks) {
    throw std::runtime_error(
        fmt::format("{} of the native run's {} reached MPI_Finalize, so there is no time to compare; "
                    "the program must be linked to libmpi.so.40, and run once",
                    timed, text::counted(ranks, "rank")));
  }
  NativeRun run;
  const auto read_company = [&](std::string_view start, auto& count) {
    if (const std::size_t mark = errors.rfind(start); mark != std::string::npos)
      std::istringstream(errors.substr(mark + start.size())) >> count >> run.waited;
  };
  read_company("\nlapse-lock-step ", run.meetings);
  read_company("\nlapse-reader ", run.bytes_read);
  for (const auto& [name, one] : machines) {
    run.seconds = std::max({run.seconds, one.ended - one.started, 1e-9});
    if (one.ranks > one.cores.size())
      run.crowding = fmt::format("{} ranks shared {}", one.ranks, text::counted(one.cores.size(), "core"));
  }
  return run;
}

}  // namespace

Subject::Subject(const Options& options)
    : options_(options),
      cluster_(run::find_cluster(options.cluster)),
      mpirun_(cluster_.members, options.mpirun) {
  for (const std::size_t ranks : options.ranks) machine::load(options.machine, options.settings, ranks);
}

std::string Subject::shortage(std::size_t ranks) const {
  const std::size_t room = is_local() ? run::usable_cores() : cluster_.slots();
  if (ranks <= room) return "";
  return fmt::format("{} ranks would share {}", ranks, text::counted(room, is_local() ? "core" : "slot"));
}

NativeRun Subject::run_natively(std::size_t ranks) const {
  const std::string known = shortage(ranks);
  NativeRun run =
      launch(LAPSE_TIMER, ranks, 1, options_.oversubscribes ? Words{"--oversubscribe"} : Words{}).front();
  if (run.crowding.empty()) run.crowding = machine::replaced(known, "would share", "shared");
  return run;
}

NativeRun Subject::run_copies(std::size_t copies) const {
  const host::Descriptor meeting(nameless_file());
  if (ftruncate(meeting.number(), getpagesize()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make shared memory");
  const std::string invitation =
      fmt::format("LAPSE_LOCK_STEP={}:/proc/{}/fd/{}", copies, getpid(), meeting.number());
  NativeRun mean;
  for (const NativeRun& run : launch(LAPSE_LOCK_STEP, 1, copies, {"--bind-to", "none", "-x", invitation})) {
    mean.seconds += run.seconds / static_cast<double>(copies);
    mean.waited += run.waited / static_cast<double>(copies);
    mean.meetings = run.meetings;
  }
  return mean;
}

NativeRun Subject::run_with_reader(bool reads, const appsim::Target& target) const {
  const std::string task = fmt::format("LAPSE_READER={:d}:{}:{}", reads, target.node.ranks,
                                       count(target.library.node_eager_limit));
  return launch(LAPSE_READER, 1, 1, {"--bind-to", "none", "-x", task}).front();
}

std::vector<NativeRun> Subject::launch(const char* library, std::size_t ranks, std::size_t copies,
                                       Words words) const {
  host::Descriptor folder;
  const std::filesystem::path timer = host::loadable(host::own_file(library), folder);
  if (folder.number() >= 0 && !is_local())
    throw std::runtime_error(
        "to time native runs on a cluster, install LAPSE at a path without spaces or colons");
  const char* preloaded = std::getenv("LD_PRELOAD");
  words.insert(words.end(),
               {"-n", std::to_string(ranks), "-x",
                fmt::format("LD_PRELOAD={} {}", preloaded == nullptr ? "" : preloaded, timer.string()),
                options_.native.empty() ? options_.command.front() : options_.native});
  words.insert(words.end(), options_.command.begin() + 1, options_.command.end());
  std::vector<NativeRun> runs;
  for (Outcome& outcome : run_together(mpirun_.line(words), copies, false)) {
    if (outcome.status != 0) {
      std::string said;
      for (const std::string_view line : machine::split(outcome.err, "\n"))
        said += line.starts_with("lapse-timer ") ? "" : std::string(line) + '\n';
      outcome.err = said;
      outcome.check("the native run on " + text::counted(ranks, "rank"));
    }
    runs.push_back(read_timers(outcome.err, ranks));
  }
  return runs;
}

Prediction Subject::simulate(std::size_t ranks, const Words& more_settings) {
  std::random_device dice;
  const std::filesystem::path file =
      std::filesystem::temp_directory_path() / fmt::format("lapse-{:08x}{:08x}.json", dice(), dice());
  Words words{host::own_file("lapse-run"), "-n", std::to_string(ranks), "--json", file};
  if (!options_.machine.empty()) words.insert(words.end(), {"--machine", options_.machine});
  for (const Words& settings : {options_.settings, more_settings}) {
    for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
  }
  for (const Words& more : {options_.for_lapse_run, Words{"--"}, options_.command})
    words.insert(words.end(), more.begin(), more.end());

  const Outcome outcome = run_together(words, 1, false).front();
  const std::string text = exists(file) ? machine::read_text(file) : "{}";
  remove(file);
  outcome.check("the simulation of " + text::counted(ranks, "rank"));
  for (const std::string_view line : machine::split(outcome.err, "\n")) {
    const std::string_view start = line.substr(0, 21);
    if (!line.starts_with("lapse: warning: ") || std::ranges::count(warnings_, start) != 0) continue;
    warnings_.emplace_back(start);
    fmt::print(stderr, "{}\n", line);
  }

  std::map<std::string, std::string> result;
  for (const machine::Value& entry : machine::parse_json(text, text.size()).items)
    result[entry.name] = entry.text;
  const double seconds = std::strtod(result["predicted_seconds"].c_str(), nullptr);
  return {seconds, seconds > 0 ? std::strtod(result["computing_seconds"].c_str(), nullptr) / seconds : 0,
          result["clock"] == "counted"};
}

}  // namespace lapse::calibration
