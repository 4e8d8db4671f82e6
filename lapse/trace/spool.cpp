// Sorts moments by rank: in runs that fit in memory, which are then merged.
#include "lapse/trace/spool.hpp"

#include <fcntl.h>

#include <algorithm>
#include <map>
#include <system_error>

namespace lapse::trace {
namespace {

constexpr std::size_t moments_per_run = std::size_t{1} << 18;
constexpr std::size_t moments_per_read = 128;

class RunReader {
 public:
  RunReader(int file, std::size_t start, std::size_t end) : file_(file), next_(start), end_(end) {}

  // Null at the end.
  const Moment* peek() {
    if (at_ == buffer_.size()) {
      at_ = 0;
      buffer_.resize(std::min(moments_per_read, end_ - next_));
      const std::size_t bytes = buffer_.size() * sizeof(Moment);
      if (pread(file_, buffer_.data(), bytes, static_cast<off_t>(next_ * sizeof(Moment))) !=
          static_cast<ssize_t>(bytes))
        throw std::system_error(EIO, std::generic_category());
      next_ += buffer_.size();
    }
    return buffer_.empty() ? nullptr : &buffer_[at_];
  }
  void pop() { ++at_; }

 private:
  int file_;
  std::size_t next_;
  std::size_t end_;
  std::vector<Moment> buffer_;
  std::size_t at_ = 0;
};

}  // namespace

void Spool::add(const Moment& moment) {
  if (error_ != 0) return;
  latest_.push_back(moment);
  if (latest_.size() == moments_per_run) write_run();
}

void Spool::write_run() {
  std::vector<std::pair<shared::Rank, std::uint32_t>> order;
  order.reserve(latest_.size());
  for (const Moment& moment : latest_) order.emplace_back(moment.rank, order.size());
  std::ranges::sort(order);
  std::vector<Moment> run;
  run.reserve(order.size());
  for (const auto& [rank, place] : order) run.push_back(latest_[place]);
  latest_.clear();

  if (file_.number() < 0) {
    std::string name = folder_ / ".lapse-spool-XXXXXX";
    file_ = host::Descriptor(mkostemp(name.data(), O_CLOEXEC));
    if (file_.number() < 0 || unlink(name.c_str()) != 0) error_ = errno;
  }
  if (error_ == 0 && !file_.write_all(std::as_bytes(std::span(run)))) error_ = errno;
  if (error_ != 0) file_ = {};
  run_ends_.push_back((run_ends_.empty() ? 0 : run_ends_.back()) + run.size());
}

void Spool::replay(const std::function<void(const Moment&)>& take) {
  if (!latest_.empty()) write_run();
  if (error_ != 0) throw std::system_error(error_, std::generic_category());
  // By the next rank in each run, and then by the run's age.
  std::map<std::pair<shared::Rank, std::size_t>, RunReader> runs;
  for (std::size_t start = 0; const std::size_t end : run_ends_) {
    runs.try_emplace({shared::Rank{0}, end}, file_.number(), start, end);
    start = end;
  }
  while (!runs.empty()) {
    auto run = runs.extract(runs.begin());
    const Moment* moment = nullptr;
    for (; (moment = run.mapped().peek()) != nullptr && moment->rank == run.key().first; run.mapped().pop())
      take(*moment);
    if (moment == nullptr) continue;
    run.key().first = moment->rank;
    runs.insert(std::move(run));
  }
}

}  // namespace lapse::trace
