// Follows the hosts' journals as they come: turns their entries into moments, finds what each wait was for,
// and carries the critical path along. It keeps only what concerns messages that are under way.
#pragma once

#include <functional>
#include <memory>
#include <unordered_map>

#include "appsim/journal.hpp"
#include "lapse/recording/routes.hpp"

namespace lapse::recording {

class Replay {
 public:
  using Entry = appsim::Entry;
  using Observer = std::function<void(const Moment&)>;

  // How an entry's host would say these.
  struct Context {
    Label site = 0;
    Label name = 0;  // of a note
    Time settled;    // neither this entry nor a later one is a handshake's step from before
  };

  Replay(std::size_t ranks, const Routes& routes, Time poll_overhead, Observer observer);

  // Not until its cause, in another host's journal, has been followed.
  bool can_follow(const Entry& entry) const;
  void follow(const Entry& entry, const Context& context);

  // The last to finish, or the lowest of those.
  Rank last_rank() const { return last_rank_; }
  const Path& critical_path() const { return tracks_[index(last_rank_)].path; }
  // Beginnings and ends of regions that had no partner.
  std::uint64_t unpaired() const { return unpaired_; }

 private:
  // A rank's latest wait or spin. What it was for shows only in the entries that follow.
  struct Idle {
    Moment::Kind kind{};
    bool goes_on = false;
    Label site = 0;
    Time start;
    Time end;
    Time explained;  // up to here
  };
  struct Checkpoint {
    Time time;
    Path path;
  };
  struct Region {
    Label name;
    Time start;
  };
  struct Track {
    Time clock;
    Label site = ~Label{0};
    Idle idle;
    Path path;
    std::vector<Checkpoint> history;  // of the moments at which it may have taken a step of a handshake
    std::vector<Region> regions;
    std::uint64_t regions_too_deep = 0;
  };
  // A message, or one of a handshake, as it enters the network.
  struct Trail {
    Path path;
    Time start;
    // The last rank that the path has waited for, and until when.
    Rank held_by{};
    Time held_until;
  };
  struct Flight {
    Trail out;
    std::unique_ptr<Trail> back;
    Routes::Trip trip;
    Time sent;
    Time arrival;  // of its envelope
    Label site = 0;
    shared::Event::Protocol protocol{};
    bool transmitted = false;
    std::uint8_t open_ends = 0;
  };

  void step(const Entry& entry, const Context& context);
  void enter(const Entry& entry, const Context& context, Time time);
  void remember(const Entry& entry, const Context& context);
  void idle_until(Rank rank, Moment::Kind kind, Time end);
  void end_idling(Rank rank);
  void work_until(Rank rank, Time end);
  void poll(const Entry& entry, const Context& context);
  void send(const Entry& entry);
  void post(const Entry& entry, const Context& context);
  void complete(const Entry& entry);
  void note(const Entry& entry, Label name);
  void close_regions(Rank rank, std::size_t left_open);
  void finish(Rank rank);

  bool has_idled_for(Rank rank, Time ready) const;
  void take_over(Rank rank, Trail trail, Time ready, Moment::Kind lateness);
  Trail cross(Trail trail, Label site, const Routes::Trip& trip, Time end) const;
  Trail reply(const Entry& entry, Trail arrived) const;
  void close_end(const Entry& entry);

  const Routes& routes_;
  Time poll_overhead_;
  Observer observer_;
  std::vector<Track> tracks_;
  std::unordered_map<std::uint64_t, Flight> flights_;
  Rank last_rank_{};
  Time last_finish_{-1};
  std::uint64_t unpaired_ = 0;
};

}  // namespace lapse::recording
