// The command line of lapse-run.
#include "lapse/run/options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <charconv>

#include "lapse/host/job.hpp"
#include "lapse/machine/quantity.hpp"
#include "lapse/machine/text.hpp"

namespace lapse::run {
namespace {

constexpr std::size_t most_ranks = std::size_t{1} << 26;
constexpr std::size_t most_hosts = 4096;
constexpr std::size_t most_run_ahead = std::size_t{1} << 24;

[[noreturn]] void refuse(const std::string& problem) {
  throw host::RunFailure(2, problem + " (see lapse-run --help)");
}

struct HelpFormatter : CLI::Formatter {
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return "Usage: lapse-run -n RANKS [options] PROGRAM [ARGS...]\n";
  }
};

// CLI11 would read "010" as eight.
CLI::Validator whole_number(std::size_t most, std::size_t least = 1) {
  const auto check = [most, least](std::string& text) {
    std::size_t value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, value);
    if (stop != end || error != std::errc() || value < least || value > most) {
      return fmt::format("\"{}\" is not a whole number from {} to {}", text, least, most);
    }
    text = std::to_string(value);
    return std::string();
  };
  return {check, ""};
}

template <class Parse>
auto parse_figure(const std::string& option, Parse parse, const std::string& text) try {
  return parse(text);
} catch (const machine::Refusal& refusal) {
  refuse(option + ": " + refusal.what());
}

// Splits off the program and its arguments, which are never ours to read, and spells -np as CLI11 does.
std::vector<std::string> take_own_words(const CLI::App& app, std::vector<std::string>& words) {
  std::size_t at = 0;
  for (; at < words.size() && words[at].starts_with('-') && words[at] != "--"; ++at) {
    if (words[at] == "-np") words[at] = "-n";
    if (words[at] == "-tag-output") words[at] = "--tag-output";
    const bool is_long = words[at].starts_with("--");
    const std::string name = words[at].substr(0, is_long ? words[at].find('=') : 2);
    const CLI::Option* option = app.get_option_no_throw(name);
    if (option == nullptr) refuse("unknown option " + words[at]);
    if (name == words[at] && option->get_items_expected_min() > 0 && at + 1 < words.size()) ++at;
  }
  const auto end = words.begin() + static_cast<std::ptrdiff_t>(at);
  std::vector<std::string> own(std::make_reverse_iterator(end), words.rend());
  words.erase(words.begin(), end != words.end() && *end == "--" ? end + 1 : end);
  return own;
}

}  // namespace

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  std::string clock;
  std::string stop;
  std::string fold;
  std::size_t debug = 0;
  bool pack = false;
  bool isolate = false;
  CLI::App app("Runs an MPI program and predicts how long it would take on another machine.");
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->column_width(34);
  app.set_version_flag("--version", "lapse-run " LAPSE_VERSION);
  app.add_option("-n,--np", options.ranks, "how many ranks to simulate; -np too")
      ->type_name("RANKS")
      ->transform(whole_number(most_ranks));
  app.add_option("-j", options.hosts, "simulator processes; default: one per core that helps")
      ->type_name("HOSTS")
      ->transform(whole_number(most_hosts));
  app.add_option("--machine", options.machine, "a preset (see `lapse machines`) or a machine file")
      ->type_name("NAME|FILE");
  app.add_option("--set", options.settings, "change one key, as in network.latency=2us")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  app.add_option("--clock", clock, "default: counted for what lapse-cc built")->type_name("counted|measured");
  app.add_flag("--pack", pack, "run many ranks in each process");
  app.add_flag("--isolate", isolate, "run each rank in a process of its own");
  app.add_option("--run-ahead", options.run_ahead, "events that a rank may be ahead of the simulation")
      ->type_name("F")
      ->transform(whole_number(most_run_ahead));
  app.add_option("--json", options.json, "write the result to this file")->type_name("FILE");
  app.add_option("--report", options.report, "write a page on where the time goes")->type_name("FILE.html");
  app.add_option("--trace", options.trace,
                 "write a trace: OTF2 if FILE ends in .otf2, otherwise Chrome's JSON")
      ->type_name("FILE");
  app.add_flag("--record", options.record, "say where the time goes, and keep that in the JSON result");
  app.add_flag("--tag-output", options.tag_output, "begin each line of output with its rank");
  app.add_option("--stop-at", stop, "stop at this simulated time, and show what the ranks are doing")
      ->type_name("TIME");
  app.add_option("--fold", fold, "let all ranks share the pages of blocks over this size; spoils results")
      ->type_name("SIZE");
  app.add_option("--debug", debug, "run this rank under gdb")
      ->type_name("RANK")
      ->transform(whole_number(most_ranks, 0));

  options.command.assign(argv + 1, argv + argc);
  try {
    app.parse(take_own_words(app, options.command));
  } catch (const CLI::Success& done) {
    app.exit(done);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse(error.what());
  }

  if (options.ranks == 0) refuse("give the number of ranks with -n, before the program");
  if (options.command.empty()) refuse("no program to run");
  if (pack && isolate) refuse("--pack and --isolate exclude each other");
  for (const std::string name : {"--json", "--report", "--trace"}) {
    if (app.count(name) != 0 && app[name]->as<std::string>().empty())
      refuse(name + ": the file's name is empty");
  }
  options.record = options.record || !options.report.empty() || !options.trace.empty();
  if (pack || isolate) options.mode = pack ? Options::Mode::packed : Options::Mode::isolated;
  if (app.count("--clock") != 0) {
    if (clock != "counted" && clock != "measured")
      refuse("--clock: \"" + clock + "\" is neither counted nor measured");
    options.clock = clock == "counted" ? shared::Clock::counted : shared::Clock::measured;
  }
  if (app.count("--stop-at") != 0) options.stop = parse_figure("--stop-at", machine::parse_time, stop);
  if (app.count("--fold") != 0) {
    options.fold_above = count(parse_figure("--fold", machine::parse_size, fold));
    if (options.fold_above < shared::least_fold)
      refuse("--fold: the size must be at least 64KiB, since the C library's own buffers cannot be folded");
  }
  if (app.count("--debug") != 0) {
    if (debug >= options.ranks)
      refuse(fmt::format("--debug: rank {} is not among the ranks 0 to {}", debug, options.ranks - 1));
    options.debug = static_cast<shared::Rank>(debug);
  }
  return options;
}

}  // namespace lapse::run
