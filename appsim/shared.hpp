// Everything that crosses the memory shared by a simulator and its application processes.
//
// Each process maps the segment at an address of its own, so nothing here holds a pointer. Times are
// picoseconds. Both sides may run at once, on any cores: every queue is lock-free.
#pragma once

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <bit>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <limits>
#include <span>

namespace lapse::shared {

enum class Rank : std::int32_t {};
using Offset = std::uint64_t;  // from the start of the segment; zero is none

inline constexpr Rank any_source{-1};
inline constexpr int any_tag = -1;
inline constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

// Tells an application process "NUMBER:PATH": which one it is, and where to open the segment.
inline constexpr const char* process_variable = "LAPSE_PROCESS";
// Set for a process that is to run many ranks.
inline constexpr const char* packed_variable = "LAPSE_PACKED";
// Set for a process that is only to fork a host's isolated ranks, which spares them the loader. It is the
// path of a file that lists, for each, "NAME=VALUE" for its environment and "DESCRIPTOR=PATH" for its
// standard streams. Every entry has a terminator, and an empty one ends a list. The process writes their ids
// over the start.
inline constexpr const char* brood_variable = "LAPSE_BROOD";
// "INODE:INODE" of the pipes through which a process's standard output and error reach its host.
inline constexpr const char* output_variable = "LAPSE_OUTPUT";

// A place in the program's code, by its number in `Header::sites`.
enum class Site : std::uint16_t { unknown };

// Asks a packed process to let its other ranks run.
inline constexpr int turn_signal = SIGURG;

constexpr std::size_t index(Rank rank) { return static_cast<std::size_t>(rank); }

// A communicator has two contexts, and its collectives use the odd one.
constexpr bool is_collective(std::uint32_t context) { return context % 2 == 1; }

// What a rank can ask of the file system. The last three concern one open file.
enum class FileAction : std::int32_t {
  open,     // or delete
  access,   // read or write so many bytes, which may be none
  advance,  // add to the shared file pointer, and tell where it was
  lock,
  unlock,
};

// What a program can say of itself through lapse.h.
enum class Note : std::int32_t { begin, end, count };

// What a rank reports. A slot is the rank's number for a transfer that is under way.
struct Event {
  enum class Kind : std::uint8_t {
    start,          // MPI_Init, `amount` after the epoch; answered when every rank has got there
    send,           // `amount` bytes to `peer`; has a slot unless eager
    receive,        // from `peer`
    file,           // the FileAction `tag`, by `amount`, on the file that `peer` and `context` name
    await,          // adds slots to the next `wait`: those packed in `amount`, and then `slot`
    wait,           // the same, and waits for all that were added, which are free afterwards
    poll,           // `amount` failed tests, each after the same computation
    visit,          // a call that costs nothing, but lets handshakes go on
    work,           // `amount` picoseconds inside the library
    sleep,          // `amount` picoseconds outside it
    pause,          // the computation under way will come to at least `amount`
    note,           // the Note `tag`, named as the site `context`, with a double in `amount`
    cancel,         // follows an `ask_now`; its outcome is in the next answer
    abandon,        // frees a slot that nobody will wait for
    ask_clock,      // answered as soon as everything before it is timed
    ask_now,        // answered once all that happens up to the rank's clock is known
    ask_next,       // waits in MPI until a transfer can complete, or at most until `amount`
    ask_letter,     // waits in MPI until a message arrives for which no receive is posted
    ask_any,        // waits in MPI for whichever comes first of those two
    ask_computing,  // computes for `amount`, or goes on with that if it is zero, until such a message arrives
    ask_busy,       // starts such a computation likewise, but is answered as `ask_now` is
    finish,         // MPI_Finalize; answered when the whole simulation is over
    fail,           // the rank gets no further
    leave,          // a packed rank has exited with status `tag` before MPI_Init
  };
  enum class Protocol : std::uint8_t { eager, synchronous, rendezvous, receipt };

  Kind kind{};
  Protocol protocol{};
  Site site{};                   // of the call
  bool deferred : 1 = false;     // a receive that a wildcard, its own or an earlier one, makes depend on time
  bool probing : 1 = false;      // a question from a rank that wants to hear of unexpected messages
  bool mark : 1 = false;         // when the simulation has passed this event, the rank may run further ahead
  bool bare : 1 = false;         // a question that wants the clock, and no facts
  std::uint32_t seat : 28 = 0;   // the rank's place on its host
  std::int64_t computation = 0;  // since the rank's previous event
  std::int64_t amount = 0;
  std::uint32_t slot = 0;
  std::uint32_t context = 0;
  Rank peer{};
  std::int32_t tag = 0;
};

static_assert(sizeof(Event) == 40);

// A few low slots in one number, which spares each its event. Each takes a byte, and the first the lowest.
class PackedSlots {
 public:
  explicit PackedSlots(std::int64_t number = 0) : bytes_(static_cast<std::uint64_t>(number)) {}

  std::int64_t number() const { return static_cast<std::int64_t>(bytes_); }

  // Says no if it does not fit.
  bool add(std::uint32_t slot) {
    const auto used = (std::bit_width(bytes_) + 7) / 8 * 8;
    if (slot >= 255 || used == 64) return false;
    bytes_ |= std::uint64_t{slot + 1} << used;
    return true;
  }

  template <class Visit>
  void each(Visit visit) const {
    for (std::uint64_t rest = bytes_; rest != 0; rest >>= 8)
      visit(static_cast<std::uint32_t>(rest & 255) - 1);
  }

 private:
  std::uint64_t bytes_;
};

// An answer brings what the rank has not been told yet.
struct Fact {
  enum class Kind : std::uint32_t {
    ready,      // the transfer in slot `subject` can complete from time `value`
    matched,    // the deferred receive in slot `subject` takes the next message with this source and tag
    pointer,    // the request in slot `subject` found a shared file pointer at `value`
    cancelled,  // the receive in slot `subject` is cancelled
    arrived,    // message number `value` of `source`, in context `subject`, is here and unexpected
    computing,  // the computation that a message may interrupt ends at time `value`
  };

  Kind kind{};
  std::uint32_t subject = 0;
  Rank source{};
  std::int32_t tag = 0;
  std::int64_t value = 0;
};

struct Answer {
  std::int64_t clock = 0;
  // While the rank only computes and polls, nothing that it has not been told happens before the
  // horizon, and up to `steady_until` it can keep its own clock.
  std::int64_t horizon = 0;
  std::int64_t steady_until = 0;
  Offset facts = 0;  // a parcel, which the rank frees
};

// A payload, which follows it in memory.
struct alignas(16) Parcel {
  std::atomic<Offset> next;
  std::uint64_t bytes;
  std::uint64_t sequence;  // among its source's sends
  std::uint32_t context;
  Rank source;
  Rank destination;
  std::int32_t tag;
  std::int32_t name;        // the source's rank in the communicator
  std::uint32_t signature;  // of a collective's call, which must be the same on all its ranks

  std::span<std::byte> payload() { return {reinterpret_cast<std::byte*>(this + 1), bytes}; }
};

// Fills a parcel, followed by the function's name and the file's, each with a terminator.
struct SiteRecord {
  std::uint64_t address;  // as the file's own symbols have it
};

// Why a rank has stopped.
enum class Need : std::uint32_t { nothing, payload, answer, credit, slice };

enum class Clock : std::uint8_t { automatic, counted, measured };

struct RankBlock {
  std::atomic<Offset> inbox;  // newest first
  std::atomic<Need> need;
  std::atomic<std::uint32_t> answers;
  std::atomic<std::uint32_t> marks_passed;
  std::uint32_t next_ready;
  std::uint32_t process;
  Rank rank;
  double picoseconds_per_instruction;
  double picoseconds_per_cpu_nanosecond;
  Clock clock;  // the rank makes an automatic choice definite, since only it sees behind a wrapper script
  bool has_counter;
  bool has_folded;                      // memory
  bool has_skipped;                     // computation
  std::atomic<Site> site;               // of its latest call
  std::atomic<std::int64_t> slice_end;  // how long it may compute after its last event before it pauses
  Answer answer;
};

// For each round of a loop that spins.
inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

// Lets one process sleep until another has something for it. No ring is lost.
class Bell {
 public:
  // To be read before looking for work, and given to `wait` if there is none.
  std::uint32_t rings() const { return rings_.load(); }

  void ring() {
    rings_.fetch_add(1);
    if (listening_.load()) syscall(SYS_futex, &rings_, FUTEX_WAKE, 1, nullptr, nullptr, 0);
  }

  void wait(std::uint32_t rings, const timespec* timeout = nullptr) {
    listening_.store(true);
    if (rings_.load() == rings) syscall(SYS_futex, &rings_, FUTEX_WAIT, rings, timeout, nullptr, 0);
    listening_.store(false, std::memory_order_relaxed);
  }

 private:
  std::atomic<std::uint32_t> rings_;
  std::atomic<bool> listening_;
};

struct alignas(64) ProcessBlock {
  std::uint32_t first_seat;
  std::uint32_t seats;
  bool packed;
  std::atomic<pid_t> pid;  // from MPI_Init on; behind a wrapper script it is not the host's child
  Offset stream;           // a ring of `Header::stream_events` events
  std::atomic<std::uint64_t> written;
  std::atomic<std::uint64_t> read;
  std::atomic<std::uint32_t> ready;  // a list of seats plus one, newest first
  std::atomic<std::uint32_t> running_seat;
  std::atomic<bool> asleep;
  std::atomic<bool> listed;         // in `Header::reporting`
  std::atomic<bool> wants_a_visit;  // sleeps until the simulator has read its stream
  std::uint32_t next_reporting;
  Bell bell;
};

// Where a rank of the world is.
struct Home {
  std::uint32_t node;
  std::uint32_t place : 31;  // its seat, or else its host
  bool elsewhere : 1;
};

// Where a host on the same machine keeps its segment. Zero for any other.
struct Neighbour {
  pid_t process;
  int descriptor;
};

// What different cores write lies so far apart. Processors fetch cache lines in pairs.
inline constexpr std::size_t apart = 128;
// The room for each other host's way into a segment.
inline constexpr std::size_t lane_bytes = 8192;

// What hosts on one machine watch of each other, above all while their ranks compute in slices.
struct Pace {
  std::atomic<bool> wants_slices;
  std::atomic<bool> slicing;              // since this host or a neighbour wants to
  alignas(apart) std::atomic<bool> busy;  // with ranks that the simulation is waiting for
  alignas(apart) std::atomic<std::int64_t> next_event;
  std::atomic<std::int64_t> limit;                   // up to which its running ranks let the simulation go
  alignas(apart) std::atomic<std::uint32_t> paused;  // ranks
};

inline constexpr int no_core = -1;

// Where a host's processes have bound themselves.
struct alignas(64) Tenancy {
  // A neighbour puts its core here, and finds this host's in its place if the trade is accepted.
  struct alignas(8) Offer {
    int core = no_core;
    int is_accepted = 0;
  };

  std::atomic<Offer> offer;
  std::atomic<int> memory_node = -1;  // of its core, while it is open to trades
  std::atomic<std::int64_t> starved;  // nanoseconds for which it has had no rank to run
  // The one that a lone simulator borrows at present from its isolated ranks.
  std::atomic<int> borrowed_core = no_core;
  std::atomic<bool> is_called_for;  // the rank on that core is to ring for it
};

// Who waits by spinning, among a lone simulator and its processes. Each has a core for that.
enum class Spinners : std::uint8_t { nobody, processes, all };

// While a run is on trial it may yet begin again, so it must leave no trace. A rank that would stops the
// trial, and goes on only if this run does.
enum class Trial : std::uint8_t { none, under_way, stopped };

inline constexpr std::uint64_t instructions_per_slice = 60'000;
// The C library and ours keep buffers of up to this size, which must never be folded.
inline constexpr std::uint64_t least_fold = std::uint64_t{64} << 10;
// Folded memory repeats after so many bytes.
inline constexpr std::uint64_t fold_period = std::uint64_t{1} << 30;

// What ranks need to know of the machine and the run.
struct Rules {
  std::int32_t world_size;
  std::uint64_t eager_limit;
  std::uint64_t node_eager_limit;
  std::uint64_t node_inline_limit;
  std::int64_t poll_overhead;
  std::int64_t clock_overhead;
  double reduce_picoseconds_per_byte;
  double pack_picoseconds_per_byte;
  double copy_picoseconds_per_byte;
  double refetch_picoseconds_per_byte;
  // A rank sets a mark after so many events or bytes, and stops while `marks` have not been passed.
  std::uint32_t events_per_mark;
  std::uint64_t bytes_per_mark;
  std::uint32_t marks;
  std::int64_t epoch_seconds;  // the calendar time at which the run began
  std::uint64_t fold_above;    // bytes, or zero
  std::uint32_t hosts;
  bool has_own_core;    // so a process may spin
  bool has_spare_core;  // so a lone simulator need not take turns with its process
  bool records;         // for a report or a trace
  bool stops_early;     // at a time that the user chose
  // For each collective, a place in its list in interface/collectives/catalogue.hpp.
  std::array<std::uint8_t, 24> algorithms;
};

struct Failure {
  std::atomic<bool> written;
  std::uint32_t seat;
  std::int32_t status;
  std::int32_t signal;
  std::array<char, 1024> reason;
  std::array<Site, 32> stack;  // innermost first; may be filled in after the rest
};

// The start of the segment, and the way to all the rest.
struct Header {
  static constexpr std::size_t block_alignment = 64;
  static constexpr int place_bits = 36;  // of a free list's head; the rest counts changes, against ABA

  std::uint64_t size;
  Rules rules;
  Offset homes;
  Offset ranks;
  Offset processes;
  Offset neighbours;            // by host
  Offset lanes;                 // likewise
  int fold_descriptor;          // the simulator's
  std::uint64_t stream_events;  // a power of two

  Pace pace;
  Tenancy tenancy;
  // From neighbours' simulators: parcels whose tag is the host, newest first.
  alignas(apart) std::atomic<Offset> batches;
  alignas(apart) std::atomic<bool> dozes;  // the simulator sleeps though its ranks do, so batches need a ring
  alignas(apart)
      std::atomic<bool> mail;  // a neighbour's ranks have stopped, and it needs word from this simulator
  alignas(apart) Bell bell;    // the simulator's
  std::atomic<std::uint32_t> awake;      // application processes; the last to sleep rings the bell
  std::atomic<std::uint32_t> reporting;  // a list of processes plus one, whose streams have events
  std::atomic<Offset> outbox;            // parcels for hosts that are no neighbours, newest first
  std::atomic<std::uint32_t> stalled;    // ranks that have stopped for the simulator, not for a payload
  std::atomic<bool> crowded;             // other programs want the cores, so spinning does harm
  std::atomic<Spinners> spinners;
  std::atomic<std::uint32_t> spinning;                      // processes, under `Spinners::processes`
  std::atomic<std::int64_t> spun;                           // nanoseconds for which processes have spun
  std::atomic<std::int64_t> next_exchange;                  // see `exchange_is_due`
  alignas(apart) std::atomic<Offset> unused;                // where memory begins that was never handed out
  std::array<std::atomic<std::uint64_t>, 256> free_blocks;  // by size class
  // Ranks run ahead, so the first to fail here need not be the first in simulated time.
  std::atomic<std::uint32_t> failure_count;
  std::array<Failure, 8> failures;

  std::int64_t origin;  // from the epoch to simulated time zero; set before `start` is answered
  pid_t simulator;
  std::atomic<Trial> trial;
  // What packed ranks print: parcels whose tag is the stream, newest first.
  std::atomic<Offset> printed;
  std::atomic<std::int64_t> printed_bytes;
  std::atomic<bool> pipes_wait;                 // a process waits for its pipes to be emptied
  std::array<std::atomic<Offset>, 8192> sites;  // a hash table
  // Where ranks were found computing: parcels like those of sites, whose `sequence` says how often.
  std::atomic<Offset> samples;
  // How often they were, and how often in libraries that were not counted. The site names the chief of those.
  std::atomic<std::uint64_t> computing_samples;
  std::atomic<std::uint64_t> uncounted_samples;
  std::atomic<Site> uncounted_library;

  // So many bytes from the start of a segment's file. Null on failure.
  static Header* map(int descriptor, std::uint64_t bytes) {
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, descriptor, 0);
    if (memory == MAP_FAILED) return nullptr;
    madvise(memory, bytes, MADV_DONTDUMP);
    return static_cast<Header*>(memory);
  }

  template <class T>
  T* at(Offset offset) {
    return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(this) + offset);
  }
  Offset offset_of(const void* object) const {
    return static_cast<Offset>(static_cast<const std::byte*>(object) -
                               reinterpret_cast<const std::byte*>(this));
  }
  Home& home(Rank rank) { return at<Home>(homes)[index(rank)]; }
  Neighbour& neighbour(std::uint32_t host) { return at<Neighbour>(neighbours)[host]; }
  RankBlock& rank(std::uint32_t seat) { return at<RankBlock>(ranks)[seat]; }
  ProcessBlock& process(std::uint32_t number) { return at<ProcessBlock>(processes)[number]; }
  Event& event(const ProcessBlock& owner, std::uint64_t number) {
    return at<Event>(owner.stream)[number & (stream_events - 1)];
  }

  // Other hosts stall if the simulator gets a turn only when all ranks here have stopped, and a turn
  // for every parcel costs too many switches. So it says when, on the steady clock, it wants the next.
  template <class Now>
  bool exchange_is_due(Now nanoseconds) const {
    return (mail.load(std::memory_order_relaxed) || outbox.load(std::memory_order_relaxed) != 0) &&
           nanoseconds() >= next_exchange.load(std::memory_order_relaxed);
  }

  // Null if the segment is full.
  Parcel* allocate(std::uint64_t bytes) {
    if (bytes >= size) return nullptr;
    const auto [size_class, block_size] = block_for(bytes);
    auto& list = free_blocks[size_class];
    Offset block = 0;
    for (std::uint64_t head = list.load(); (block = block_at(head)) != 0;) {
      if (list.compare_exchange_weak(head,
                                     after(head, at<Parcel>(block)->next.load(std::memory_order_relaxed))))
        break;
    }
    if (block == 0) block = unused.fetch_add(block_size);
    if (block + block_size > size) return nullptr;
    at<Parcel>(block)->bytes = bytes;
    return at<Parcel>(block);
  }

  void free(Parcel* parcel) {
    auto& list = free_blocks[block_for(parcel->bytes).size_class];
    std::uint64_t head = list.load(std::memory_order_relaxed);
    do {
      parcel->next.store(block_at(head), std::memory_order_relaxed);
    } while (!list.compare_exchange_weak(head, after(head, offset_of(parcel))));
  }

  // Sends a parcel on its way to its destination.
  void post(Parcel* parcel) {
    const Home to = home(parcel->destination);
    put(to.elsewhere ? outbox : rank(to.place).inbox, parcel);
    if (!to.elsewhere) satisfy(to.place, Need::payload);
  }

  void put(std::atomic<Offset>& box, Parcel* parcel) {
    Offset newest = box.load(std::memory_order_relaxed);
    do {
      parcel->next.store(newest, std::memory_order_relaxed);
    } while (!box.compare_exchange_weak(newest, offset_of(parcel)));
  }

  // Empties a box, oldest first.
  template <class Taker>
  void collect(std::atomic<Offset>& box, Taker take) {
    if (box.load() != 0) each_oldest_first(box.exchange(0), take);
  }

  template <class Taker>
  void each_oldest_first(Offset newest, Taker take) {
    Offset oldest = 0;
    for (Offset rest = newest; rest != 0;) {
      auto& link = at<Parcel>(rest)->next;
      const Offset older = link.load(std::memory_order_relaxed);
      link.store(oldest, std::memory_order_relaxed);
      oldest = rest;
      rest = older;
    }
    while (oldest != 0) {
      auto* parcel = at<Parcel>(oldest);
      oldest = parcel->next.load(std::memory_order_relaxed);
      take(parcel);
    }
  }

  // Lets a rank go on if this is what it stopped for.
  void satisfy(std::uint32_t seat, Need need) {
    if (ProcessBlock* owner = make_ready(seat, need)) wake(*owner);
  }

  // The same, but leaves it to the caller to wake the process that it returns.
  ProcessBlock* make_ready(std::uint32_t seat, Need need) {
    RankBlock& block = rank(seat);
    if (block.need.load() != need || !block.need.compare_exchange_strong(need, Need::nothing)) return nullptr;
    ProcessBlock& owner = process(block.process);
    block.next_ready = owner.ready.load(std::memory_order_relaxed);
    while (!owner.ready.compare_exchange_weak(block.next_ready, seat + 1)) {
    }
    return &owner;
  }

  void wake(ProcessBlock& sleeper) {
    if (!sleeper.asleep.load() || !sleeper.asleep.exchange(false)) return;
    awake.fetch_add(1);
    sleeper.bell.ring();
  }

  struct Block {
    std::size_t size_class;
    std::uint64_t size;
  };

  // Sizes rise in four steps to each doubling, so at most a fifth of a large block is wasted.
  static Block block_for(std::uint64_t bytes) {
    const std::uint64_t last_unit = (sizeof(Parcel) + bytes - 1) / block_alignment;
    const auto shift = static_cast<std::size_t>(std::bit_width(last_unit >> 3));
    const std::uint64_t step = last_unit >> shift;
    return {4 * shift + step, ((step + 1) << shift) * block_alignment};
  }

 private:
  static Offset block_at(std::uint64_t head) { return (head & ((1ULL << place_bits) - 1)) * block_alignment; }
  static std::uint64_t after(std::uint64_t head, Offset block) {
    return (((head >> place_bits) + 1) << place_bits) |
           (block / block_alignment & ((1ULL << place_bits) - 1));
  }
};

}  // namespace lapse::shared
