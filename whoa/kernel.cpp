// One host's share of a parallel simulation.
#include "whoa/kernel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "whoa/appointment_synchroniser.hpp"

namespace lapse::whoa {
namespace {

template <class Plain>
std::span<const std::byte> bytes_of(const Plain& value) {
  return std::as_bytes(std::span(&value, 1));
}

template <class Plain>
Plain read(std::span<const std::byte> bytes) {
  Plain value;
  std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof value);
  return value;
}

void extend(Batch& batch, std::span<const std::byte> bytes) {
  batch.insert(batch.end(), bytes.begin(), bytes.end());
}

struct Heading {
  std::uint64_t record;
  std::uint64_t size;
};

}  // namespace

Kernel::Kernel(Transport& transport)
    : transport_(transport),
      here_(transport.here()),
      synchroniser_(std::make_unique<AppointmentSynchroniser>(here_, transport.hosts())),
      outgoing_(transport.hosts()) {}

Channel Kernel::attach(Handler& handler) {
  handlers_.push_back(&handler);
  return static_cast<Channel>(handlers_.size() - 1);
}

void Kernel::schedule(Host host, const Event& event) {
  check(here_, event);
  if (host == here_) return queue_.push(event);
  append(host, Record::scheduled, bytes_of(event));
  synchroniser_->sent(host, event.order.time);
}

void Kernel::schedule_overdue(const Event& event) {
  event.order.time < now_ ? overdue_.push(event) : schedule(here_, event);
}

void Kernel::announce(Host host, const Event& event) {
  check(here_, event);
  if (host == here_) return handle(event);
  append(host, Record::announced, bytes_of(event));
  synchroniser_->sent(host, event.order.time);
}

void Kernel::ship(Host host, std::span<const std::byte> freight) { append(host, Record::freight, freight); }

bool Kernel::step(Time limit) {
  const Time safe = std::min(limit, halting_time());
  if (!overdue_.empty()) [[unlikely]]
    return step_overdue(safe);
  if (queue_.next_time() >= safe) {
    // With no bound at all, time stays where it is: the simulation is over, or has yet to begin.
    if (safe != never) now_ = std::max(now_, safe);
    return false;
  }
  const Event& event = queue_.pop();
  now_ = std::max(now_, event.order.time);
  if (now_ >= stretch_end_) {
    stretch_end_ = now_ + stretch_;
    ++stretches_;
  }
  handle(event);
  return true;
}

[[gnu::noinline]] bool Kernel::step_overdue(Time safe) {
  const Event event = overdue_.top();
  if (event.order.time >= safe) return false;
  overdue_.pop();
  handle(event);
  return true;
}

Time Kernel::catching_up_time() const {
  const Time others = synchroniser_->next_elsewhere();
  if (others >= halting_time() || others <= next_event_time()) return never;
  return (others - next_event_time()) * 2 > halting_time() - others ? others : never;
}

bool Kernel::receive() {
  bool any = false;
  while (const auto delivery = transport_.receive()) {
    const std::span<const std::byte> batch = delivery->batch;
    unpack(delivery->from, batch.first(batch.size() - sizeof(Promise)));
    synchroniser_->heard(delivery->from, read<Promise>(batch.last(sizeof(Promise))));
    any = true;
  }
  return any;
}

void Kernel::send(const Outlook& outlook) {
  const auto& notices = synchroniser_->promise(outlook);
  for (std::size_t host = 0; host < hosts(); ++host) {
    if (outgoing_[host].empty() && !notices[host].urgent) continue;
    extend(outgoing_[host], bytes_of(notices[host].promise));
    transport_.send(static_cast<Host>(host), std::exchange(outgoing_[host], {}));
  }
}

void Kernel::append(Host host, Record record, std::span<const std::byte> content) {
  Batch& batch = outgoing_[index(host)];
  // With room to spare, so that what follows a huge payload does not make the vector copy it.
  const std::size_t needed = batch.size() + sizeof(Heading) + content.size();
  if (needed > batch.capacity()) batch.reserve(needed + needed / 2);
  extend(batch, bytes_of(Heading{static_cast<std::uint64_t>(record), content.size()}));
  extend(batch, content);
}

void Kernel::unpack(Host from, std::span<const std::byte> records) {
  while (!records.empty()) {
    const auto heading = read<Heading>(records);
    const auto content = records.subspan(sizeof heading, heading.size);
    records = records.subspan(sizeof heading + heading.size);
    const auto record = static_cast<Record>(heading.record);
    if (record == Record::freight) {
      unloader_(content);
      continue;
    }
    const auto event = read<Event>(content);
    check(from, event);
    record == Record::scheduled ? queue_.push(event) : handle(event);
  }
}

void Kernel::check(Host from, const Event& event) const {
  if (event.order.time == never) throw EndOfTime();
  if (event.order.time >= now_) return;
  throw LateEvent(fmt::format(
      "late event: number {} of source {} on host {} is due at {} ps, but host {} has reached {} ps",
      event.order.sequence, event.order.source, index(from), event.order.time.picoseconds, index(here_),
      now_.picoseconds));
}

void Kernel::handle(const Event& event) {
  ++events_handled_;
  handlers_[static_cast<std::size_t>(event.channel)]->handle(event);
}

}  // namespace lapse::whoa
