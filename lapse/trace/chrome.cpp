// Writes a trace as Chrome's JSON. Each rank is a process, since counters belong to processes.
#include "lapse/trace/chrome.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace lapse::trace {
namespace {

using Kind = Moment::Kind;

std::string quoted(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string microseconds(Time time) {
  return fmt::format("{}.{:06}", time.picoseconds / 1'000'000, time.picoseconds % 1'000'000);
}

class ChromeWriter final : public Writer {
 public:
  ChromeWriter(const Subject& subject, run::OutputFile::Sink sink)
      : subject_(subject), sink_(std::move(sink)) {
    text_ =
        fmt::format(R"({{"displayTimeUnit":"ns","otherData":{{"command":{},"machine":{}}},"traceEvents":[)",
                    quoted(subject.command), quoted(subject.machine));
  }

  void begin_rank(Rank rank) override {
    rank_ = index(rank);
    add('M', {}, R"x(,"name":"process_name","args":{{"name":"rank {} (node {})"}})x", rank_,
        subject_.routes.node_of(rank));
    add('M', {}, R"(,"name":"process_sort_index","args":{{"sort_index":{}}})", rank_);
  }

  void enter(Time time, Scope scope) override { add('B', time, "{}", describe(scope)); }
  void leave(Time time, Scope /*scope*/) override { add('E', time, ""); }
  void pass(Time start, Time end, Scope scope) override {
    add('X', start, R"(,"dur":{}{})", microseconds(end - start), describe(scope));
  }

  void mark(const Moment& moment) override {
    if (moment.kind == Kind::count) {
      // JSON has no other numbers.
      if (std::isfinite(moment.value()))
        add('C', moment.end, R"(,"name":{},"args":{{"value":{}}})", quoted(subject_.names[moment.label].text),
            moment.value());
      return;
    }
    const bool sends = moment.kind == Kind::send;
    add(sends ? 's' : 'f', moment.end,
        R"(,"name":"message","cat":"message","id":"0x{:x}"{},"args":{{"{}":{},"tag":{},"bytes":{}}})",
        moment.sequence * subject_.ranks + index(sends ? moment.rank : moment.peer),
        sends ? "" : R"(,"bp":"e")", sends ? "to" : "from", index(moment.peer), moment.tag, moment.amount);
  }

  void finish() override { sink_(text_ + "\n]}\n"); }

 private:
  template <class... Values>
  void add(char phase, Time time, fmt::format_string<const Values&...> rest, const Values&... values) {
    constexpr std::size_t piece = std::size_t{1} << 20;
    fmt::format_to(std::back_inserter(text_), "{}\n{{\"ph\":\"{}\",\"pid\":{},\"tid\":{},\"ts\":{}",
                   std::exchange(separator_, ","), phase, rank_, rank_, microseconds(time));
    fmt::format_to(std::back_inserter(text_), rest, values...);
    text_ += '}';
    if (text_.size() < piece) return;
    sink_(text_);
    text_.clear();
  }

  const std::string& describe(Scope scope) {
    std::string& fields = descriptions_[scope];
    if (!fields.empty()) return fields;
    const char* category = scope.kind == Kind::begin       ? "region"
                           : scope.kind == Kind::computing ? "computing"
                                                           : "mpi";
    fields = fmt::format(R"(,"name":{},"cat":"{}")", quoted(scope.name(subject_.names)), category);
    if (scope.kind == Kind::call)
      fields += fmt::format(R"(,"args":{{"site":{}}})", quoted(subject_.names[scope.label].text));
    return fields;
  }

  const Subject& subject_;
  run::OutputFile::Sink sink_;
  std::map<Scope, std::string> descriptions_;
  std::string text_;
  const char* separator_ = "";
  std::size_t rank_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_chrome_writer(const Subject& subject, run::OutputFile::Sink sink) {
  return std::make_unique<ChromeWriter>(subject, std::move(sink));
}

}  // namespace lapse::trace
