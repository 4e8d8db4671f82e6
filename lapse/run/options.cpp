// The command line of lapse-run.
#include "lapse/run/options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <charconv>

#include "lapse/host/job.hpp"
#include "lapse/machine/quantity.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/run/mpirun_options.hpp"

namespace lapse::run {
namespace {

constexpr std::size_t most_run_ahead = std::size_t{1} << 24;

constexpr std::size_t help_column = 34;

struct HelpFormatter : CLI::Formatter {
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return "Usage: lapse-run -n RANKS [options] PROGRAM [ARGS...] [: -n RANKS PROGRAM [ARGS...]]...\n";
  }
};

// CLI11 would read "010" as eight.
CLI::Validator between(const std::string& option, std::size_t least, std::size_t most) {
  const auto check = [=](std::string& text) {
    text = std::to_string(whole_number(option, text, least, most));
    return std::string();
  };
  return {check, ""};
}

template <class Parse>
auto parse_figure(const std::string& option, Parse parse, const std::string& text) try {
  return parse(text);
} catch (const machine::Refusal& refusal) {
  refuse_options(option + ": " + refusal.what());
}

OwnOption classify(const CLI::App& app, const std::string& word) {
  const std::string name = word.substr(0, word.starts_with("--") ? word.find('=') : 2);
  const CLI::Option* option = app.get_option_no_throw(name);
  if (option == nullptr) return OwnOption::none;
  return name == word && option->get_items_expected_min() > 0 ? OwnOption::with_value : OwnOption::alone;
}

void check_parts(const Options& options) {
  const bool several = options.parts.size() > 1;
  for (const Options::Part& part : options.parts) {
    if (several && part.command.empty())
      refuse_options(
          "a colon must stand between two programs; put -- before a program that has one as an argument");
    if (part.ranks == 0)
      refuse_options(fmt::format(
          "give the number of ranks with -n, before {}",
          several ? part.command.front() + ", which a colon joins to another program" : "the program"));
    if (part.command.empty()) refuse_options("no program to run");
  }
  if (options.ranks > most_ranks)
    refuse_options(fmt::format("{} ranks are more than {}", options.ranks, most_ranks));
}

}  // namespace

void refuse_options(const std::string& problem) {
  throw host::RunFailure(2, problem + " (see lapse-run --help)");
}

std::size_t whole_number(const std::string& option, const std::string& text, std::size_t least,
                         std::size_t most) {
  std::size_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (stop != end || error != std::errc() || value < least || value > most)
    refuse_options(fmt::format("{}: \"{}\" is not a whole number from {} to {}", option, text, least, most));
  return value;
}

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  std::vector<std::string> settings;
  std::string clock;
  std::string sync = "whoa";
  std::string stop;
  std::string fold;
  std::size_t debug = 0;
  bool pack = false;
  bool isolate = false;
  CLI::App app("Runs an MPI program and predicts how long it would take on another machine.");
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->column_width(help_column);
  app.footer([] { return describe_mpirun_options(help_column); });
  app.set_version_flag("-V,--version", "lapse-run " LAPSE_VERSION);
  app.add_option("-j", options.hosts, "simulator processes; default: one per core that helps")
      ->type_name("HOSTS")
      ->transform(between("-j", 1, most_hosts));
  app.add_option("--machine", options.machine, "a preset (see `lapse machines`) or a machine file")
      ->type_name("NAME|FILE");
  app.add_option("--set", settings, "change one key, as in network.latency=2us")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  app.add_option("--clock", clock, "default: counted for what lapse-cc built")->type_name("counted|measured");
  app.add_flag("--pack", pack, "run many ranks in each process");
  app.add_flag("--isolate", isolate, "run each rank in a process of its own");
  app.add_option("--run-ahead", options.run_ahead, "events that a rank may be ahead of the simulation")
      ->type_name("F")
      ->transform(between("--run-ahead", 1, most_run_ahead));
  app.add_option("--sync", sync, "how hosts keep in step; quantum is a slow baseline")
      ->type_name("whoa|quantum");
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
      ->transform(between("--debug", 0, most_ranks));

  const std::vector<std::string> own =
      take_mpirun_words({argv + 1, argv + argc}, options, std::bind_front(classify, std::cref(app)));
  try {
    app.parse(std::vector(own.rbegin(), own.rend()));
  } catch (const CLI::Success& done) {
    app.exit(done);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse_options(error.what());
  }

  check_parts(options);
  options.settings.insert(options.settings.end(), settings.begin(), settings.end());
  if (pack && isolate) refuse_options("--pack and --isolate exclude each other");
  for (const std::string name : {"--json", "--report", "--trace"}) {
    if (app.count(name) != 0 && app[name]->as<std::string>().empty())
      refuse_options(name + ": the file's name is empty");
  }
  options.record = options.record || !options.report.empty() || !options.trace.empty();
  if (pack || isolate) options.mode = pack ? Options::Mode::packed : Options::Mode::isolated;
  if (app.count("--clock") != 0) {
    if (clock != "counted" && clock != "measured")
      refuse_options("--clock: \"" + clock + "\" is neither counted nor measured");
    options.clock = clock == "counted" ? shared::Clock::counted : shared::Clock::measured;
  }
  if (sync != "whoa" && sync != "quantum")
    refuse_options("--sync: \"" + sync + "\" is neither whoa nor quantum");
  options.sync = sync == "whoa" ? whoa::Sync::whoa : whoa::Sync::quantum;
  if (app.count("--stop-at") != 0) options.stop = parse_figure("--stop-at", machine::parse_time, stop);
  if (app.count("--fold") != 0) {
    options.fold_above = count(parse_figure("--fold", machine::parse_size, fold));
    if (options.fold_above < shared::least_fold)
      refuse_options(
          "--fold: the size must be at least 64KiB, since the C library's own buffers cannot be folded");
  }
  if (app.count("--debug") != 0) {
    if (debug >= options.ranks)
      refuse_options(
          fmt::format("--debug: rank {} is not among the ranks 0 to {}", debug, options.ranks - 1));
    options.debug = static_cast<shared::Rank>(debug);
  }
  return options;
}

}  // namespace lapse::run
