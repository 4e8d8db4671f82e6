// The options that lapse-run has because mpirun has them.
#include "lapse/run/mpirun_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "lapse/host/job.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::run {
namespace {

// What has been read so far.
struct Reading {
  Options& options;
  ClusterOptions cluster;
  std::vector<std::string> parameters;  // as variables, for all parts
  std::string app_file;
  std::size_t ranks_per_node = 0;
  bool quiet = false;
};

struct Use {
  std::string name;  // as it was typed
  std::vector<std::string> values;
  Reading& reading;
  Options& options = reading.options;

  const std::string& value() const { return values.front(); }
  Options::Part& part() const { return options.parts.back(); }
  std::size_t number(std::size_t most) const { return whole_number(name, value(), 1, most); }
  void ignore(std::string_view reason) const {
    std::string typed = name;
    for (const std::string& word : values) typed += ' ' + machine::printable(word);
    options.notes.push_back(fmt::format("{} is ignored: {}", typed, reason));
  }
};

constexpr const char* unbound = "simulated ranks are not bound to processors";
constexpr const char* placed = "the machine file places ranks (see node.ranks and node.placement)";

void export_variable(const Use& use) {
  const std::string& entry = use.value();
  if (entry.empty() || entry.front() == '=') refuse_options(use.name + ": give NAME or NAME=VALUE");
  // Ranks get the whole environment anyway.
  if (entry.find('=') != std::string::npos) use.part().variables.push_back(entry);
}

void set_parameter(const Use& use) {
  const std::string& name = use.value();
  if (name == "mca_base_env_list") {
    for (const std::string_view entry : machine::split(use.values[1], ";")) {
      if (entry.find('=') != std::string::npos) use.reading.parameters.emplace_back(entry);
    }
    return;
  }
  use.reading.parameters.push_back(fmt::format("OMPI_MCA_{}={}", name, use.values[1]));
  if (concerns_launching(name)) {
    auto& launching = use.reading.cluster.launching;
    launching.insert(launching.end(), {"--mca", name, use.values[1]});
  }
  if (name.ends_with("eager_limit")) {
    use.options.notes.push_back(fmt::format(
        "{} {} does not change the prediction: use --set library.eager_limit=SIZE", use.name, name));
  } else if (!concerns_launching(name)) {
    use.ignore("the machine file describes the MPI library that is simulated");
  }
}

void fill_nodes(const Use& use, std::size_t ranks) {
  use.reading.ranks_per_node = ranks;
  use.options.notes.push_back(fmt::format("{} is taken as --set node.ranks={}", use.name, ranks));
}

void map_ranks(const Use& use) {
  const std::string policy = machine::lower_case(use.value());
  const auto parts = machine::split(policy, ":");
  if (parts.size() < 3 || parts[0] != "ppr" || parts[2] != "node") return use.ignore(placed);
  fill_nodes(use, whole_number(use.name, std::string(parts[1]), 1, most_ranks));
}

void choose_reader(const Use& use) {
  if (use.value() != "0" && use.value() != "none")
    refuse_options(use.name + ": only rank 0 can read standard input; give 0 or none");
  use.options.reads_input = use.value() == "0";
}

void pass_on(const Use& use, const char* name) {
  use.reading.cluster.launching.insert(use.reading.cluster.launching.end(), {name, use.value()});
}

struct Obeyed {
  const char* names;  // the first two are in the help
  const char* values;
  const char* help;
  void (*apply)(const Use&);
};

constexpr std::array obeyed = std::to_array<Obeyed>({
    {"-n -np -c", "RANKS", "how many ranks to simulate",
     [](const Use& use) { use.part().ranks = use.number(most_ranks); }},
    {"--hostfile --machinefile --default-hostfile", "FILE", "spread the hosts over the machines in this file",
     [](const Use& use) { use.reading.cluster.files.push_back(use.value()); }},
    {"-H --host --hosts", "NAME[:SLOTS],...", "or over these; default: Slurm's allocation, or this machine",
     [](const Use& use) { use.reading.cluster.lists.push_back(use.value()); }},
    {"-x", "NAME[=VALUE]", "set a variable for the ranks", export_variable},
    {"--wdir --wd", "DIR", "start the ranks in this folder",
     [](const Use& use) { use.part().directory = use.value(); }},
    {"--path", "DIR", "look for the program here first",
     [](const Use& use) { use.part().search_path = use.value(); }},
    {"--app", "FILE", "read the programs and their options from this file, one to a line",
     [](const Use& use) { use.reading.app_file = use.value(); }},
    {"-N --npernode", "RANKS", "the same as --set node.ranks=RANKS",
     [](const Use& use) { fill_nodes(use, use.number(most_ranks)); }},
    {"--pernode", "", nullptr, [](const Use& use) { fill_nodes(use, 1); }},
    {"--map-by", "POLICY", nullptr, map_ranks},
    {"--stdin", "0|none", "whether rank 0 reads standard input", choose_reader},
    {"--merge-stderr-to-stdout", "", "print the ranks' errors on standard output",
     [](const Use& use) { use.options.merges_streams = true; }},
    {"--timeout", "SECONDS", "give up after this much real time",
     [](const Use& use) { use.options.timeout_seconds = use.number(1 << 30); }},
    {"--mca --gmca", "NAME VALUE", "tell Open MPI how to reach the other machines", set_parameter},
    {"--prefix", "DIR", "where Open MPI is on the other machines",
     [](const Use& use) { pass_on(use, "--prefix"); }},
    {"--launch-agent", "COMMAND", nullptr, [](const Use& use) { pass_on(use, "--launch-agent"); }},
    {"-q --quiet", "", "say nothing of options that are ignored",
     [](const Use& use) { use.reading.quiet = true; }},
    // What these allow always holds.
    {"--oversubscribe --allow-run-as-root --use-hwthread-cpus --noprefix", "", nullptr, [](const Use&) {}},
});

// Those that would change what a script finds afterwards are refused.
struct Meaningless {
  const char* flags;
  const char* with_value;
  const char* reason;
  bool refused = false;
};

constexpr std::array meaningless = std::to_array<Meaningless>({
    {"--bind-to-core --bind-to-socket --report-bindings",
     "--bind-to --cpu-list --cpu-set --cpus-per-proc --cpus-per-rank", unbound},
    {"--bycore --bynode --byslot --nolocal --nooversubscribe --display-map --display-devel-map "
     "--display-diffable-map "
     "--display-allocation --display-devel-allocation --display-topo",
     "--rank-by --npersocket --ppr --rankfile -rf --cartofile -cf", placed},
    {"--timestamp-output", "", "ranks print ahead of simulated time"},
    {"--get-stack-traces --report-state-on-timeout", "", "a time-out always shows what the ranks are doing"},
    {"", "--tune -am", "the machine file describes the MPI library that is simulated"},
    {"-v --verbose -d --debug-devel --debug-daemons --debug-daemons-file --leave-session-attached "
     "--show-progress --novm "
     "--do-not-resolve --use-regexp --fwd-mpirun-port --disable-recovery --report-child-jobs-separately",
     "--max-vm-size --personality", "it is for Open MPI's daemons, which do not start the ranks"},
    {"--xml", "--output-filename --xml-file --xterm", "use --tag-output, and redirect what it prints", true},
    {"-tv --output-proctable", "--debugger", "use --debug RANK", true},
    {"-s --preload-binary --set-cwd-to-session-dir", "--preload-files",
     "put the files at the same path on every machine", true},
    {"--continuous --enable-recovery", "--max-restarts", "a rank that fails ends the simulation", true},
    {"--dvm --do-not-launch --index-argv-by-rank",
     "--hnp --ompi-server --report-uri --report-pid --report-events",
     "Open MPI's daemons do not start the ranks", true},
});

// mpirun takes any name after one hyphen or two.
std::string_view bare(std::string_view name) { return name.substr(name.starts_with("--") ? 2 : 1); }

bool is_among(std::string_view name, const char* names) {
  return std::ranges::count(machine::split(names, " "), bare(name), bare) != 0;
}

// Says how many words it took.
std::size_t take_option(std::span<const std::string> words, Reading& reading) {
  const std::string& word = words.front();
  Use use{word.substr(0, word.find('=')), {}, reading};
  if (use.name != word) use.values.push_back(word.substr(use.name.size() + 1));
  if (word.size() > 2 && word.starts_with("-n") && std::isdigit(static_cast<unsigned char>(word[2])) != 0) {
    use.name = "-n";
    use.values = {word.substr(2)};
  }
  std::size_t taken = 1;
  const auto take_values = [&](const char* names) {
    const std::size_t wanted = machine::split(names, " ").size();
    if (use.values.size() > wanted) refuse_options(use.name + " takes no value");
    for (; use.values.size() < wanted; ++taken) {
      if (taken == words.size()) refuse_options(fmt::format("{} must be followed by {}", use.name, names));
      use.values.push_back(words[taken]);
    }
  };
  for (const Obeyed& option : obeyed) {
    if (!is_among(use.name, option.names)) continue;
    take_values(option.values);
    option.apply(use);
    return taken;
  }
  for (const Meaningless& group : meaningless) {
    const bool is_flag = is_among(use.name, group.flags);
    if (!is_flag && !is_among(use.name, group.with_value)) continue;
    if (group.refused)
      throw host::RunFailure(2, fmt::format("mpirun's {} is not available: {}", use.name, group.reason));
    take_values(is_flag ? "" : "VALUE");
    use.ignore(group.reason);
    return taken;
  }
  return 0;
}

std::vector<std::string> read_app_file(const std::string& path) try {
  std::vector<std::string> words;
  const std::string text = machine::read_text(path);
  for (const std::string_view line : machine::split(text, "\n")) {
    const auto own = machine::split(line.substr(0, line.find('#')), " \t");
    if (!own.empty() && !words.empty()) words.emplace_back(":");
    words.insert(words.end(), own.begin(), own.end());
  }
  return words;
} catch (const machine::Refusal& refusal) {
  throw host::RunFailure(2, fmt::format("{}: {}", path, refusal.what()));
}

// A program's arguments are never ours to read. After "--", not even a colon is.
void read_parts(std::span<const std::string> words, Reading& reading, std::vector<std::string>& own,
                const std::function<OwnOption(const std::string&)>& classify) {
  for (;;) {
    while (!words.empty() && words.front().starts_with('-') && words.front() != "--") {
      std::size_t taken = take_option(words, reading);
      if (taken == 0) {
        const std::string word = is_among(words.front(), "--tag-output --version --help")
                                     ? fmt::format("--{}", bare(words.front()))
                                     : words.front();
        const OwnOption kind = classify(word);
        if (kind == OwnOption::none) refuse_options("unknown option " + word);
        taken = std::min<std::size_t>(kind == OwnOption::with_value ? 2 : 1, words.size());
        own.push_back(word);
        if (taken == 2) own.push_back(words[1]);
      }
      words = words.subspan(taken);
    }
    const bool is_literal = !words.empty() && words.front() == "--";
    const auto end = is_literal ? words.end() : std::ranges::find(words, ":");
    reading.options.parts.back().command.assign(words.begin() + (is_literal ? 1 : 0), end);
    if (end == words.end()) return;
    words = {end + 1, words.end()};
    reading.options.parts.emplace_back();
  }
}

}  // namespace

std::vector<std::string> take_mpirun_words(const std::vector<std::string>& words, Options& options,
                                           const std::function<OwnOption(const std::string&)>& classify) {
  Reading reading{options};
  std::vector<std::string> own;
  auto& parts = options.parts;
  parts.resize(1);
  read_parts(words, reading, own, classify);
  if (const std::string file = std::exchange(reading.app_file, ""); !file.empty()) {
    if (parts.size() > 1 || !parts.front().command.empty())
      refuse_options("--app takes the place of the program");
    const std::vector<std::string> variables = std::exchange(parts.front().variables, {});
    reading.parameters.insert(reading.parameters.end(), variables.begin(), variables.end());
    read_parts(read_app_file(file), reading, own, classify);
    if (!reading.app_file.empty()) refuse_options(file + " cannot use --app itself");
  }

  options.cluster = find_cluster(reading.cluster);
  if (reading.ranks_per_node != 0)
    options.settings.push_back(fmt::format("node.ranks={}", reading.ranks_per_node));
  if (parts.size() == 1 && parts.front().ranks == 0)
    parts.front().ranks = reading.ranks_per_node != 0
                              ? reading.ranks_per_node * options.cluster.members.size()
                              : options.cluster.tasks;
  for (Options::Part& part : parts) {
    options.ranks += part.ranks;
    part.variables.insert(part.variables.begin(), reading.parameters.begin(), reading.parameters.end());
  }
  if (reading.quiet) options.notes.clear();
  return own;
}

std::string describe_mpirun_options(std::size_t column) {
  std::string text = "Options of mpirun:\n";
  for (const Obeyed& option : obeyed) {
    if (option.help == nullptr) continue;
    auto names = machine::split(option.names, " ");
    names.resize(std::min<std::size_t>(names.size(), 2));
    text += fmt::format("{:{}}{}\n", fmt::format("  {} {}", fmt::join(names, ","), option.values), column,
                        option.help);
  }
  return text + "\nIts other options, such as --bind-to, are ignored or refused, with the reason.";
}

}  // namespace lapse::run
