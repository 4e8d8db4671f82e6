// Times messages of many sizes: alone, in both directions at once, and in streams.
#include <array>
#include <cstring>
#include <set>

#include "lapse/calibration/probe/bench.hpp"

namespace lapse::probe {
namespace {

constexpr int smallest = 8;
constexpr int packet = 4096;
constexpr int batch = 16;
constexpr std::array small_sizes{smallest, 64, 256, 512, 1024, packet / 2, packet};

struct Peers {
  int to;
  int from;
};

class Messages {
 public:
  Messages(const Team& team, bool between_nodes, Figures& figures)
      : team_(team),
        between_nodes_(between_nodes),
        figures_(figures),
        out_(largest_message),
        in_(largest_message) {}

  void measure(const std::optional<Limits>& known) {
    if (between_nodes_) connect();
    const Limits limits = known ? *known : find_limits(team_, figures_);
    const int large = find_large_size(limits);
    std::set<int> sizes{smallest, 64, limits.inlined, limits.inlined + 1, limits.eager, limits.eager + 1};
    for (int bytes = 256; bytes <= large; bytes *= 2) sizes.insert(bytes);
    std::erase_if(sizes, [&](int bytes) {
      const bool adds_nothing = bytes > limits.eager + 1 && bytes - limits.eager < limits.eager / 8;
      return bytes < smallest || bytes > large || adds_nothing;
    });

    in_rounds(between_nodes_ ? 14 : 1, [&] {
      for (const int bytes : sizes) {
        if (!is_measured_apart(bytes)) measure_size(bytes);
        if (bytes <= limits.eager) measure_send(bytes);
      }
      if (between_nodes_) measure_streams(limits, large);
    });
    if (between_nodes_) measure_buffering();
    if (between_nodes_ && team_.size > 2) measure_overtaking();
  }

  // Over TCP, a message can take twice as long if its connection has carried larger ones. So each size comes
  // once, in rising order, and these want a job of their own.
  void measure_small_sizes() {
    pass_round(0, team_.size);
    for (const int bytes : small_sizes) in_rounds(0.35, [&] { measure_laps(bytes); });
  }

 private:
  // Open MPI connects two processes when they first talk. A process's first connection is its slowest, so two
  // ranks call all others. Then the rest connect too.
  void connect() {
    double extra = 0;
    for (const int caller : {0, 1}) {
      for (int node = caller + 1; node < team_.size; ++node) {
        if (team_.rank != caller && team_.rank != node) continue;
        const auto call = [&] {
          if (team_.rank == caller) send(0, node);
          receive(0, team_.rank == caller ? node : caller);
          if (team_.rank != caller) send(0, caller);
        };
        const double first = seconds_for(1, call);
        const double second = seconds_for(1, call);
        if (team_.rank == caller) extra += first - second;
      }
      // The second caller waits until the first is done.
      if (team_.rank == caller) send(0, 1 - caller);
      if (team_.rank == 1 - caller) receive(0, caller);
    }
    MPI_Allreduce(MPI_IN_PLACE, &extra, 1, MPI_DOUBLE, MPI_SUM, team_.comm);
    figures_.add("connection", 0, extra / (2 * team_.size - 3));
    MPI_Alltoall(out_.data(), 1, MPI_BYTE, in_.data(), 1, MPI_BYTE, team_.comm);
  }

  bool is_measured_apart(int bytes) const {
    return between_nodes_ && team_.size >= 3 && bytes != smallest &&
           std::ranges::count(small_sizes, bytes) != 0;
  }

  // A slow network gets fewer.
  template <class Round>
  void in_rounds(double seconds, Round round) {
    const double start = MPI_Wtime();
    for (int done = 0; done < 60 && team_.agreed(MPI_Wtime() - start) < seconds; ++done) round();
  }

  // Past the eager limit, and as large as crosses in about 10 ms.
  int find_large_size(const Limits& limits) {
    int bytes = packet;
    for (;; bytes *= 2) {
      pass_round(bytes, 2);
      seconds_per_byte_ = team_.agreed(seconds_for(2, [&] { pass_round(bytes, 2); })) / 2 / bytes;
      if (bytes == largest_message || (bytes > limits.eager * 3 / 2 && seconds_per_byte_ * bytes > 0.01))
        return bytes;
    }
  }

  void measure_size(int bytes) {
    // Programs send what they have just written, and that is dearer to fetch from another core.
    const auto write = [&] { std::memset(out_.data(), ++stamp_, static_cast<std::size_t>(bytes)); };
    const double writing = between_nodes_ ? 0 : seconds_for(std::max(100'000 / bytes, 2), write);
    if (between_nodes_) {
      measure_laps(bytes);
    } else {
      repeat("one_way", bytes, [&] { pass_round(bytes, 2, write); }, 2, writing);
    }
    if (!between_nodes_ || bytes == smallest) {
      repeat(
          "exchange", bytes,
          [&] {
            write();
            shift(bytes, 1);
          },
          1, writing);
    }
    if (bytes == smallest) repeat("batch", smallest, [&] { shift(smallest, batch); });
  }

  // All nodes take part unless that takes long. Between two, a slow link rests before each lap as in a larger
  // ring.
  void measure_laps(int bytes) {
    const double transfer = seconds_per_byte_ * bytes;
    const int members = transfer * team_.size < 0.2 ? team_.size : 2;
    const double rest = transfer > 20e-6 && members == 2 ? std::min(transfer, 2e-3) : 0;
    const int laps = times_for("one_way", bytes, members);
    double sum = 0;
    MPI_Barrier(team_.comm);
    for (int lap = transfer < 5e-3 ? -1 : 0; lap < laps; ++lap) {
      int found = 0;
      for (const double end = MPI_Wtime() + rest; team_.rank == 0 && rest > 0 && MPI_Wtime() < end;)
        MPI_Iprobe(1, 1, team_.comm, &found, MPI_STATUS_IGNORE);
      const double seconds = seconds_for(1, [&] { pass_round(bytes, members); });
      if (lap >= 0) sum += seconds;
      if (lap >= 0 && bytes == smallest) figures_.add("lap", members, seconds);
    }
    note("one_way", bytes, sum / laps / members);
  }

  // The time inside the call that starts it.
  void measure_send(int bytes) {
    const int times = seconds_per_byte_ * bytes > 1e-3 ? 1 : 10;
    double inside = 0;
    for (int time = 0; time < times && team_.rank < 2; ++time) {
      if (team_.rank == 0) {
        MPI_Request request = MPI_REQUEST_NULL;
        inside +=
            seconds_for(1, [&] { MPI_Isend(out_.data(), bytes, MPI_BYTE, 1, 0, team_.comm, &request); });
        inside -= seconds_for(1, [] {});
        MPI_Wait(&request, MPI_STATUS_IGNORE);
        receive(0, 1);
      } else {
        receive(bytes, 0);
        send(0, 0);
      }
    }
    figures_.add("send", bytes, inside / times);
  }

  void measure_streams(const Limits& limits, int large) {
    std::set<int> sizes{smallest, packet / 4, large};
    if (limits.eager >= 2 * packet) sizes.insert(std::min(limits.eager, large) / packet * packet);
    for (const int bytes : sizes) {
      const int count = std::clamp(static_cast<int>(0.05 / (seconds_per_byte_ * bytes)), 2, 400);
      figures_.add("stream", bytes, stream(bytes, count));
      if (bytes > smallest) measure_both_ways(bytes, bytes > limits.eager ? count : 4 * count);
    }
  }

  // The time for each message between the first two ranks, with several under way.
  double stream(int bytes, int count) {
    MPI_Barrier(team_.comm);
    if (team_.rank >= 2) return 0;
    const int window = std::clamp(largest_message / bytes, 1, std::min(count / 2, batch));
    const int windows = count / window;
    const double start = MPI_Wtime();
    for (int done = 0; done < windows; ++done) {
      std::vector<MPI_Request> requests;
      for (int at = 0; at < window * bytes; at += bytes) {
        if (team_.rank == 0)
          MPI_Isend(&out_[at], bytes, MPI_BYTE, 1, 0, team_.comm, &requests.emplace_back());
        if (team_.rank == 1) MPI_Irecv(&in_[at], bytes, MPI_BYTE, 0, 0, team_.comm, &requests.emplace_back());
      }
      MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    }
    team_.rank == 0 ? receive(0, 1) : send(0, 0);
    return (MPI_Wtime() - start) / (windows * window);
  }

  // The same with every link busy in both directions. A program that exchanges waits for the slowest. Some
  // keep to one partner and some have many, whose messages get in each other's way, so both kinds count.
  void measure_both_ways(int bytes, int count) {
    const int window = std::min({largest_message / bytes, count, batch});
    const auto with = [&](auto peers) {
      MPI_Barrier(team_.comm);
      const double seconds = seconds_for(count / window, [&] { exchange(bytes, window, peers); });
      figures_.add("both_ways", bytes, team_.most(seconds) / window);
    };
    const int partner = (team_.rank ^ 1) < team_.size ? team_.rank ^ 1 : MPI_PROC_NULL;
    with([partner](int /*message*/) { return Peers{partner, partner}; });
    if (bytes > packet && team_.size > 2)
      with([this](int message) { return at_distance(1 + message % (team_.size - 1)); });
  }

  // How long before its data has left a large send returns.
  void measure_buffering() {
    const int bytes = size_for(0.5);
    MPI_Barrier(team_.comm);
    if (team_.rank == 0) {
      figures_.add("until_sent", bytes, seconds_for(1, [&] { send(bytes, 1); }));
      figures_.add("after_sent", bytes, seconds_for(1, [&] { receive(0, 1); }));
    } else if (team_.rank == 1) {
      receive(bytes, 0);
      send(0, 0);
    }
  }

  // The round trip of an empty message, while a large one to another node is about half sent.
  void measure_overtaking() {
    const int bytes = size_for(0.2);
    for (int trial = 0; trial < 8; ++trial) {
      MPI_Barrier(team_.comm);
      if (team_.rank == 0) {
        MPI_Request large = MPI_REQUEST_NULL;
        MPI_Isend(out_.data(), bytes, MPI_BYTE, 1, 0, team_.comm, &large);
        int done = 0;
        for (const double end = MPI_Wtime() + seconds_per_byte_ * bytes * (0.3 + 0.04 * trial);
             MPI_Wtime() < end;)
          MPI_Test(&large, &done, MPI_STATUS_IGNORE);
        figures_.add("held_up", bytes, seconds_for(1, [&] {
                       send(0, 2);
                       receive(0, 2);
                     }));
        MPI_Wait(&large, MPI_STATUS_IGNORE);
        receive(0, 1);
      } else if (team_.rank <= 2) {
        receive(bytes, 0);
        send(0, 0);
      }
    }
  }

  int size_for(double seconds) const {
    return static_cast<int>(std::min<double>(team_.agreed(seconds / seconds_per_byte_), largest_message));
  }

  template <class Prepare = void (*)()>
  void pass_round(int bytes, int members, Prepare prepare = [] {}) {
    if (team_.rank >= members) return;
    if (team_.rank != 0) receive(bytes, team_.rank - 1);
    prepare();
    send(bytes, (team_.rank + 1) % members);
    if (team_.rank == 0) receive(bytes, members - 1);
  }

  Peers at_distance(int distance) const {
    return {.to = (team_.rank + distance) % team_.size,
            .from = (team_.rank + team_.size - distance) % team_.size};
  }

  // Every rank sends to the next, all at once.
  void shift(int bytes, int count) {
    exchange(bytes, count, [next = at_distance(1)](int /*message*/) { return next; });
  }

  template <class PeersOf>
  void exchange(int bytes, int count, PeersOf peers) {
    std::array<MPI_Request, 2UL * batch> requests{};
    for (int at = 0; at < count; ++at)
      MPI_Irecv(&in_[static_cast<std::size_t>(at) * bytes], bytes, MPI_BYTE, peers(at).from, 0, team_.comm,
                &requests[at]);
    for (int at = 0; at < count; ++at)
      MPI_Isend(out_.data(), bytes, MPI_BYTE, peers(at).to, 0, team_.comm, &requests[count + at]);
    MPI_Waitall(2 * count, requests.data(), MPI_STATUSES_IGNORE);
  }

  void send(int bytes, int to) { MPI_Send(out_.data(), bytes, MPI_BYTE, to, 0, team_.comm); }
  void receive(int bytes, int from) {
    MPI_Recv(in_.data(), bytes, MPI_BYTE, from, 0, team_.comm, MPI_STATUS_IGNORE);
  }

  // Notes the time of each of the work's steps, less what is not MPI's.
  template <class Work>
  void repeat(const std::string& name, int bytes, Work work, int steps = 1, double other = 0) {
    const int times = times_for(name, bytes, steps);
    MPI_Barrier(team_.comm);
    work();
    const double seconds = seconds_for(times, work) / steps;
    note(name, bytes, seconds, other);
  }

  int times_for(const std::string& name, int bytes, int steps) {
    const double last = last_.emplace(std::pair(name, bytes), 1).first->second;
    return static_cast<int>(
        team_.agreed(std::clamp((between_nodes_ ? 0.05 : 0.002) / (last * steps), 1.0, 5000.0)));
  }

  void note(const std::string& name, int bytes, double seconds, double other = 0) {
    last_[{name, bytes}] = seconds;
    figures_.add(name, bytes, seconds - other);
  }

  const Team& team_;
  bool between_nodes_;
  Figures& figures_;
  std::vector<char> out_;
  std::vector<char> in_;
  std::map<std::pair<std::string, int>, double> last_;
  double seconds_per_byte_ = 0;
  int stamp_ = 0;
};

}  // namespace

void measure_messages(const Team& team, bool between_nodes, Figures& figures,
                      const std::optional<Limits>& known) {
  Messages(team, between_nodes, figures).measure(known);
}

void measure_small_messages(const Team& team, Figures& figures) {
  Messages(team, true, figures).measure_small_sizes();
}

}  // namespace lapse::probe
