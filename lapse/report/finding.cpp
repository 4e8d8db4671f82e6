// Says what holds a run back. The cause is the largest part of the critical path that is not computation
// which all ranks share alike. Where ranks wait is only its symptom, and comes second.
#include "lapse/report/finding.hpp"

#include <fmt/format.h>

#include "lapse/text/quantities.hpp"

namespace lapse::report {
namespace {

using text::counted;
using text::duration;

// Of the predicted time. Anything less is not named as the cause.
constexpr double least_cause = 0.15;
constexpr double least_symptom = 0.02;

double number(const Json& value) { return value.get<double>(); }
std::string words(const Json& value) { return value.get<std::string>(); }
std::string percent(double share) { return fmt::format("{:.0f} %", 100 * share); }

template <class Weigh>
const Json* heaviest(const Json& list, Weigh weigh) {
  const auto found = std::max_element(list.begin(), list.end(),
                                      [&](const Json& a, const Json& b) { return weigh(a) < weigh(b); });
  return found == list.end() ? nullptr : &*found;
}

class Diagnosis {
 public:
  explicit Diagnosis(const Json& result)
      : recording_(result.at("recording")),
        path_(recording_.at("critical_path")),
        time_(number(result.at("predicted_seconds"))),
        ranks_(result.at("ranks")),
        mean_computing_(number(recording_.at("ranks").at("seconds").at("computing"))) {}

  Finding finding() const {
    const double uneven = part("computation") - mean_computing_;
    const double per_message = part("latency") + part("overhead");
    const double per_byte = part("bandwidth") + part("contention");
    const double most = std::max({uneven, per_message, per_byte, part("file_system")});
    Finding finding =
        most < least_cause * time_ ? computation()
        : most == uneven           ? imbalance(uneven)
        : most == per_byte         ? volume(per_byte)
        : most == per_message
            ? messages(per_message)
            : Finding{"file_system",
                      fmt::format("The file system takes {} of the critical path.", share(most))};
    finding.detail = symptom();
    return finding;
  }

 private:
  double part(const char* name) const { return number(path_.at("picoseconds").at(name)) / 1e12; }
  std::string share(double seconds) const { return percent(seconds / time_); }

  // Where on the critical path, or nothing.
  std::string mostly_at(bool computing) const {
    for (const Json& site : path_.at("sites")) {
      if (site.at("computing") == computing)
        return fmt::format(", most of all {} {}", computing ? "before" : "in", words(site.at("name")));
    }
    return "";
  }

  Finding computation() const {
    if (ranks_ == 1)
      return {"computation",
              fmt::format("Computation takes {} of the run{}.", share(part("computation")), mostly_at(true))};
    return {"computation",
            fmt::format("Computation dominates, and is well balanced: it is {} of the critical path{}.",
                        share(part("computation")), mostly_at(true))};
  }

  Finding imbalance(double excess) const {
    // What one rank computes before a call while the others, in the mean, compute less than a twentieth of
    // it.
    const auto alone = [this](const Json& site) {
      const double most = number(site.at("most_computing").at("seconds"));
      const double others = number(site.at("seconds").at("computing")) * static_cast<double>(ranks_) - most;
      return others < most * std::min(0.05 * static_cast<double>(ranks_ - 1), 0.5) ? most : 0;
    };
    double serial = 0;
    for (const Json& site : recording_.at("sites")) serial += alone(site);
    if (const Json* site = heaviest(recording_.at("sites"), alone);
        serial >= excess / 2 && alone(*site) >= excess / 4) {
      return {"serial_section",
              fmt::format("A serial section takes {} of the run: rank {} computes alone for {} before {}.",
                          share(alone(*site)), site->at("most_computing").at("rank").get<int>(),
                          duration(alone(*site)), words(site->at("name")))};
    }

    const Json& ranks = recording_.at("ranks");
    const double most = number(ranks.at("busiest").at("seconds"));
    const double median = number(ranks.at("median_computing_seconds"));
    if (most - median >= excess / 2) {
      const std::uint64_t others = ranks.at("slow_ranks").get<std::uint64_t>() - 1;
      const int rank = ranks.at("busiest").at("rank");
      const std::string times =
          median * 1000 > most ? fmt::format(", {:.1f} times as long as the median rank", most / median) : "";
      if (others == 0)
        return {"slow_rank",
                fmt::format("Rank {} is a slow rank, and holds up the rest: it computes for {}{}.", rank,
                            duration(most), times)};
      return {"imbalance",
              fmt::format("The load is imbalanced: {} are slow, and the slowest, rank {}, computes for {}{}.",
                          counted(others + 1, "rank"), rank, duration(most), times)};
    }
    if (part("computation") > 2 * most) {
      return {"serialised", fmt::format("The work is serial, since ranks compute in turn: only {:.1f} of {} "
                                        "compute at a time, in the mean{}.",
                                        static_cast<double>(ranks_) * mean_computing_ / time_,
                                        fmt::group_digits(ranks_), mostly_at(true))};
    }
    return {"imbalance",
            fmt::format(
                "The load is imbalanced, which costs {} of the run: the critical path has {} of computation, "
                "and the mean rank only {}.",
                share(excess), duration(part("computation")), duration(mean_computing_))};
  }

  Finding volume(double seconds) const {
    const bool queues = part("contention") > part("bandwidth");
    const std::string cost = fmt::format(
        "{} {} of the critical path",
        part("contention") > 0 ? "contention and bandwidth take" : "bandwidth takes", share(seconds));
    const Json& links = recording_.at("links");
    std::string where;
    if (!links.is_null()) {
      const Json& link = links.at("hottest").at(0);
      const double busy = number(link.at("busy_seconds"));
      const double queued = number(link.at("queued_seconds"));
      const bool stands_out = busy > 1.5 * number(links.at("mean_busy_seconds")) || links.at("used") == 1;
      if (stands_out && busy > seconds / 2) {
        return {
            "hot_link",
            fmt::format(
                "A hot link holds the run back: {} is busy for {} of it and has a queue for {}, so {}.",
                words(link.at("name")), share(std::min(busy, time_)), share(std::min(queued, time_)), cost)};
      }
      where = fmt::format(" The hottest link is {}.", words(link.at("name")));
    }
    return {queues ? "contention" : "bandwidth",
            fmt::format("{}: {}{}.{}",
                        queues ? "Messages queue in the network" : "The volume of data holds the run back",
                        cost, mostly_at(false), where)};
  }

  Finding messages(double seconds) const {
    if (part("latency") < seconds / 20)
      return {"overhead", fmt::format("The overhead of MPI calls takes {} of the critical path{}.",
                                      share(part("overhead")), mostly_at(false))};
    const std::uint64_t count = std::max<std::uint64_t>(path_.at("messages").get<std::uint64_t>(), 1);
    const std::uint64_t size = path_.at("bytes").get<std::uint64_t>() / count;
    return {"latency", fmt::format("A chain of {}messages holds the run back: latency and overhead take {} "
                                   "of the critical path, which has {} of {} in the mean{}.",
                                   size <= 16384 ? "small " : "", share(seconds), counted(count, "message"),
                                   text::size(size), mostly_at(false))};
  }

  std::string symptom() const {
    const auto idle = [](const Json& site) {
      return number(site.at("seconds").at("waiting")) + number(site.at("seconds").at("polling"));
    };
    const Json* site = heaviest(recording_.at("sites"), idle);
    if (site == nullptr || idle(*site) < least_symptom * time_) return "";
    std::string reason;
    for (const auto& [key, what] : {std::pair{"late_sender_seconds", ", mostly for late senders"},
                                    {"late_receiver_seconds", ", mostly for late receivers"},
                                    {"file_system_seconds", ", mostly for the file system"}}) {
      if (number(site->at(key)) > idle(*site) / 2) reason = what;
    }
    return fmt::format("Ranks spend {} of the run waiting in {}{}.", share(idle(*site)),
                       words(site->at("name")), reason);
  }

  const Json& recording_;
  const Json& path_;
  double time_;
  std::uint64_t ranks_;
  double mean_computing_;
};

// The key whose values change the time most, all else being as in the first point of its rank count.
std::string most_sensitive(const Json& sweep) {
  std::string sentence;
  double widest = 0;
  for (const auto& [key, values] : sweep.at("keys").items()) {
    std::vector<const Json*> line;
    for (const Json& point : sweep.at("points")) {
      Json settings = point.at("settings");
      settings[key] = values.at(0);
      if (point.at("ranks") == sweep.at("ranks").back() &&
          settings == sweep.at("points").at(0).at("settings") && point.at("error").is_null())
        line.push_back(&point);
    }
    if (line.size() < 2) continue;
    const auto time = [](const Json* point) { return number(point->at("predicted_seconds")); };
    const auto [fastest, slowest] = std::ranges::minmax(line, {}, time);
    if (time(fastest) == 0 || time(slowest) / time(fastest) <= widest) continue;
    widest = time(slowest) / time(fastest);
    sentence = fmt::format("On {}, the run takes {:.2f} times as long with {}={} as with {}.",
                           counted(fastest->at("ranks"), "rank"), widest, key,
                           words(slowest->at("settings").at(key)), words(fastest->at("settings").at(key)));
  }
  return sentence;
}

}  // namespace

Finding finding_of_run(const Json& result) {
  const double time = number(result.at("predicted_seconds"));
  if (time == 0) return {"none", "No simulated time passed between MPI_Init and MPI_Finalize."};
  if (result.contains("recording")) return Diagnosis(result).finding();
  const double computing = number(result.at("computing_seconds"));
  const double in_mpi = number(result.at("mpi_seconds"));
  const double waiting = number(result.at("waiting_seconds"));
  const double all = std::max(computing + in_mpi + waiting, 1e-18);
  return {
      "none",
      fmt::format("The run takes {} on {}, which spend {} of their time computing, {} in MPI and {} waiting.",
                  duration(time), counted(result.at("ranks"), "rank"), percent(computing / all),
                  percent(in_mpi / all), percent(waiting / all)),
      "It was not recorded, so this page cannot say why."};
}

Finding finding_of_sweep(const Json& sweep) {
  std::vector<const Json*> line;
  for (const Json& point : sweep.at("points")) {
    if (!point.at("speedup").is_null() &&
        (line.empty() || point.at("settings") == line.front()->at("settings")))
      line.push_back(&point);
  }
  if (line.empty()) return {"none", "No point of the sweep has a predicted time."};
  const Json& last = *line.back();
  std::string where;
  for (const auto& [key, value] : last.at("settings").items())
    where += fmt::format("{} {}={}", where.empty() ? ", with" : " and", key, words(value));
  if (line.size() == 1) {
    return {"none",
            fmt::format("The run takes {} on {}{}.", duration(last.at("predicted_seconds")),
                        counted(last.at("ranks"), "rank"), where),
            most_sensitive(sweep)};
  }
  return {"none",
          fmt::format("From {} to {}, the {}speedup is {:.2f}, an efficiency of {}{}.",
                      fmt::group_digits(line.front()->at("ranks").get<std::uint64_t>()),
                      counted(last.at("ranks"), "rank"), sweep.at("scaling") == "weak" ? "scaled " : "",
                      number(last.at("speedup")), percent(last.at("efficiency")), where),
          most_sensitive(sweep)};
}

}  // namespace lapse::report
