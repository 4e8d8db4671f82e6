// `lapse calibrate`: runs the probe within a node and between nodes, and writes the machine file.
#include <fmt/core.h>

#include "lapse/calibration/figures.hpp"
#include "lapse/calibration/options.hpp"
#include "lapse/host/own_file.hpp"
#include "lapse/machine/json.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/run/output_file.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::calibration {
namespace {

using machine::Value;

// More would make a lap longer, and show nothing new.
constexpr std::size_t most_nodes = 8;

// With no number of ranks, mpirun starts one for each core.
std::string run_probe(const Options& options, const run::Members& members, std::size_t ranks, Words words) {
  const Mpirun mpirun(members, options.mpirun);
  const std::string part = words.front();
  words.insert(words.begin(), host::own_file(LAPSE_PROBE));
  if (ranks != 0) words.insert(words.begin(), {"-n", std::to_string(ranks)});
  const Outcome outcome = run_together(mpirun.line(words), 1, true).front();
  outcome.check("mpirun, which was to measure the " + part + ",");
  return outcome.out;
}

Readings probe_node(const Options& options, run::Members members) {
  fmt::print(stderr, "lapse: measuring {}\n", members.empty() ? "this machine" : members.front().name);
  members.resize(std::min<std::size_t>(members.size(), 1));
  for (run::Member& member : members) member.slots = std::max<std::size_t>(member.slots, 2);
  const std::size_t ranks = members.empty() ? 0 : members.front().slots;
  std::string output = run_probe(options, members, ranks, {"node"});
  Readings first(output);
  if (!first.has("one_way")) return first;

  // A hypervisor may keep a job's cores near each other, or far apart, for as long as it runs.
  constexpr int further_jobs = 10;
  Words pair{"pair"};
  for (const char* limit : {"eager_limit", "inline_limit"})
    pair.push_back(first.has(limit) ? fmt::format("{:.0f}", first.value(limit)) : "none");
  for (int job = 0; job < further_jobs; ++job) output += run_probe(options, members, ranks, pair);
  return Readings(output);
}

Readings probe_network(const Options& options, run::Members members) {
  members.resize(std::min(members.size(), most_nodes));
  for (run::Member& member : members) member.slots = 1;
  fmt::print(stderr, "lapse: measuring the network between {}\n", text::counted(members.size(), "node"));
  if (members.size() < 3) return Readings(run_probe(options, members, members.size(), {"network"}));
  // A ring needs fresh connections for each of its readings, and the nodes' speed drifts.
  std::string output;
  for (const char* part : {"ring", "ring", "network", "ring", "ring"})
    output += run_probe(options, members, members.size(), {part});
  return Readings(output);
}

std::string one_line(const Value& value) {
  std::string line;
  for (const char letter : machine::to_json(value)) {
    const bool is_blank = letter == ' ' || letter == '\n';
    if (!is_blank || !line.ends_with(' ')) line += is_blank ? ' ' : letter;
  }
  return line.substr(0, line.find_last_not_of(' ') + 1);
}

// What was not measured comes from the default preset.
void borrow(Draft& draft, const std::string& section, const std::string& reason, const Words& keys = {}) {
  const Value preset = machine::parse_json(machine::resolve("", {}));
  draft.remark(section,
               fmt::format("Not measured, {}: these are the figures of the default preset.", reason));
  for (const Value& part : preset.items) {
    for (const Value& entry : part.items) {
      if (part.name == section && (keys.empty() || std::ranges::count(keys, entry.name) != 0))
        draft.set(section + '.' + entry.name, one_line(entry));
    }
  }
}

}  // namespace

int calibrate(const Options& options) {
  const run::OutputFile file(options.output);
  const run::Members members = run::find_cluster(options.cluster).members;
  Draft draft;
  const Readings node = probe_node(options, members);
  describe_node(node, members.empty() ? static_cast<std::size_t>(node.value("ranks")) : members.front().slots,
                draft);
  if (!node.has("one_way")) borrow(draft, "node", "for want of a second core", {"latency", "bandwidth"});
  if (members.size() > 1) {
    describe_network(probe_network(options, members), draft);
  } else {
    borrow(draft, "library", "for want of a second node",
           {"send_overhead", "receive_overhead", "gap", "eager_limit"});
    borrow(draft, "network", "for want of a second node");
  }
  borrow(draft, "file_system", "so that no file is touched");

  const std::string where =
      members.size() > 1 ? text::counted(std::min(members.size(), most_nodes), "node") : "one machine";
  file.write(draft.text(fmt::format(R"(  "description": "As lapse calibrate measured it on {}")", where)));
  fmt::print(stderr, "lapse: wrote {}; its comments say how well each part fits{}\n", options.output,
             members.size() > 1 ? "" : ". To measure a network too, give --hostfile");
  return 0;
}

}  // namespace lapse::calibration
