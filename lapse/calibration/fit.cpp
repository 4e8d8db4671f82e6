// `lapse fit`: finds the speed of computation at which the prediction for a small run equals its native time.
#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "lapse/calibration/draft.hpp"
#include "lapse/calibration/revision.hpp"
#include "lapse/calibration/statistics.hpp"
#include "lapse/calibration/subject.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/run/output_file.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::calibration {
namespace {

// With fewer, the program makes its calls only among several ranks.
constexpr long least_meetings = 8;
// In bytes a second: about one cache line at a time, from a distant core.
constexpr double slowest_refetch = 250e6;
constexpr double least_refetch_share = 0.05;

struct Truth {
  std::vector<double> seconds;
  // With a copy on every core: the time without the waits for each other, and the whole time.
  std::vector<double> busy;
  std::vector<double> in_step;
  bool have_met_often = false;
};

void refuse_crowding(const Options& options, const std::string& crowding) {
  if (!crowding.empty() && !options.oversubscribes)
    throw std::runtime_error(
        crowding + ", which makes the native time meaningless; use fewer ranks, or --oversubscribe");
}

Truth run_natively(const Options& options, const Subject& subject, std::size_t ranks_per_node) {
  const std::size_t ranks = options.ranks.front();
  // They show the slowdown only if they fill a node as the machine file has it.
  std::size_t copies =
      options.runs_copies && subject.is_local() && ranks_per_node <= run::usable_cores() && ranks == 1
          ? ranks_per_node
          : 1;
  Truth truth;
  for (unsigned turn = 0; turn < options.runs; ++turn) {
    const NativeRun run = subject.run_natively(ranks);
    refuse_crowding(options, run.crowding);
    truth.seconds.push_back(run.seconds);
    if (copies == 1) continue;
    try {
      const NativeRun copy = subject.run_copies(copies);
      truth.busy.push_back(copy.seconds - copy.waited);
      truth.in_step.push_back(copy.seconds);
      truth.have_met_often = copy.meetings >= least_meetings;
    } catch (const std::runtime_error&) {
      fmt::print(stderr,
                 "lapse: note: the program fails beside copies of itself, so node.slowdown and "
                 "node.unevenness stay as they are\n");
      truth.busy.clear();
      copies = 1;
    }
  }
  return truth;
}

// A lone run's speed wavers far more than a full node's. With ratios of medians, it drops out of a full
// node's prediction.
void fit_full_node(const Truth& truth, const appsim::Nodes& node, std::vector<Change>& changes) {
  const double alone = median(truth.seconds);
  const double busy = std::max(median(truth.busy), alone);
  changes.push_back({"slowdown", fmt::format("{:.3f}", busy / alone),
                     fmt::format("fitted to {} copies of that run at once", node.ranks)});
  // Copies that meet only at the end wait less than ranks would.
  const double unevenness = std::max(median(truth.in_step) / busy, 1.0);
  if (truth.have_met_often || unevenness > node.unevenness)
    changes.push_back(
        {"unevenness", fmt::format("{:.3f}", unevenness), "fitted to their waits for each other"});
}

// What a rank loses for each byte that another core has read. Zero if that is lost in the noise.
double refetch_seconds(const Options& options, const Subject& subject, const appsim::Target& target) {
  std::vector<double> losses;
  std::vector<double> shares;
  for (unsigned turn = 0; turn < options.runs; ++turn) {
    const NativeRun read = subject.run_with_reader(true, target);
    const double busy = read.seconds - read.waited;
    if (read.bytes_read / slowest_refetch <= least_refetch_share * busy) return 0;
    const NativeRun unread = subject.run_with_reader(false, target);
    const double loss = busy - (unread.seconds - unread.waited);
    losses.push_back(loss / read.bytes_read);
    shares.push_back(loss / busy);
  }
  return median(shares) < least_refetch_share ? 0 : std::min(median(losses), 1 / slowest_refetch);
}

void fit_refetching(const Options& options, const Subject& subject, const appsim::Target& target,
                    std::vector<Change>& changes) try {
  if (const double seconds = refetch_seconds(options, subject, target); seconds > 0) {
    changes.push_back(
        {"refetch_rate", rate_text(1 / seconds), "fitted with another core reading what it sends"});
  } else if (target.node.refetch_rate.bytes_per_second != 0) {
    changes.push_back({"refetch_rate", R"("unlimited")", "since that run loses little to it"});
  }
} catch (const std::runtime_error&) {
  fmt::print(stderr,
             "lapse: note: the program fails beside a thread of ours, so node.refetch_rate stays as it is\n");
}

// The predicted time is close to linear in the figure, so secants find it in a few simulations.
double solve(const std::function<Prediction(double)>& predict, double figure, Prediction prediction,
             double goal) {
  double slope = prediction.seconds * prediction.computing_share / figure;
  for (int step = 0; step < 8 && std::abs(prediction.seconds / goal - 1) > 0.001; ++step) {
    const double next = std::max(figure + (goal - prediction.seconds) / slope, figure / 10);
    if (!prediction.is_counted) return next;  // which is as exact as the noise allows
    const Prediction outcome = predict(next);
    if (outcome.seconds > goal && outcome.computing_share < 0.02) {
      throw std::runtime_error(fmt::format(
          "the machine's messages alone take {}, and the whole native run {}; calibrate the machine, "
          "or fit a run that computes more",
          text::duration(outcome.seconds), text::duration(goal)));
    }
    if (const double secant = (outcome.seconds - prediction.seconds) / (next - figure); secant > 0)
      slope = secant;
    figure = next;
    prediction = outcome;
  }
  return figure;
}

}  // namespace

int fit(const Options& options) {
  const run::OutputFile file(options.output);
  Subject subject(options);
  const std::size_t ranks = options.ranks.front();
  const appsim::Target target = machine::load(options.machine, options.settings, ranks).target;
  const appsim::Nodes& node = target.node;
  const double instruction_time =
      node.instruction_picoseconds > 0 ? node.instruction_picoseconds * 1e-12 : 1e-10;
  const auto predict = [&](double seconds) {
    return subject.simulate(ranks, {fmt::format("node.instruction_time={:.6f}ps", seconds * 1e12)});
  };
  refuse_crowding(options, subject.shortage(ranks));
  const Prediction first = predict(instruction_time);
  if (first.computing_share == 0)
    throw std::runtime_error(
        "the program computes nothing between MPI_Init and MPI_Finalize, so there is nothing to fit");

  // The measured clock sees for itself how the cores slow each other.
  const Truth truth = run_natively(options, subject, first.is_counted ? node.ranks : 1);
  const double goal = median(truth.seconds);
  const double start = first.is_counted ? instruction_time : node.measured_scale;
  const double figure = solve(predict, start, first, goal);
  const std::string basis = fmt::format("fitted to a native run of {} on {}, whose {} spread by {:.1f} %",
                                        text::duration(goal), text::counted(ranks, "rank"),
                                        text::counted(options.runs, "time"), 100 * spread(truth.seconds));
  std::vector<Change> changes{first.is_counted
                                  ? Change{"instruction_time", time_text(figure), basis}
                                  : Change{"measured_scale", fmt::format("{:.4g}", figure), basis}};
  if (!truth.busy.empty()) fit_full_node(truth, node, changes);
  if (ranks == 1 && node.ranks > 1 && subject.is_local() && run::usable_cores() > 1)
    fit_refetching(options, subject, target, changes);
  file.write(revise_node(options.machine, options.settings, changes));

  for (const Change& change : changes)
    fmt::print(stderr, "lapse: node.{} is {}, {}\n", change.key, change.json, change.comment);
  if (const double share = first.seconds * first.computing_share * figure / start / goal; share < 0.5)
    fmt::print(stderr,
               "lapse: warning: that run computes for only {:.0f} % of its time, so the figure takes up the "
               "errors of all else\n",
               100 * share);
  fmt::print(stderr, "lapse: wrote {}\n", options.output);
  return 0;
}

}  // namespace lapse::calibration
