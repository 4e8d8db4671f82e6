// A program written out as text, for times that can be derived by hand.
//
//     compute INSTRUCTIONS      clock
//     send|ssend|isend|issend PEER BYTES [TAG]      recv|irecv|probe PEER [TAG]      "any" is a wildcard
//     waitall | waitany | poll (tests until all are done) | iprobe PEER [TAG] (until it succeeds)
//     cancel (the oldest open request)
#include <algorithm>
#include <map>
#include <sstream>

#include "test/simulation/script.hpp"

namespace lapse::test {
namespace {

using Kind = Call::Kind;

Call parse(const std::string& verb, std::istream& words) {
  static const std::map<std::string, Kind> kinds = {
      {"compute", Kind::compute}, {"clock", Kind::clock},      {"send", Kind::isend},
      {"isend", Kind::isend},     {"ssend", Kind::issend},     {"issend", Kind::issend},
      {"recv", Kind::irecv},      {"irecv", Kind::irecv},      {"probe", Kind::probe},
      {"iprobe", Kind::iprobe},   {"waitall", Kind::wait_all}, {"waitany", Kind::wait_any},
      {"poll", Kind::test_all},   {"cancel", Kind::cancel}};
  const auto number = [&words]() -> std::int64_t {
    std::string word = "0";
    words >> word;
    return word == "any" ? any : std::stoll(word);
  };
  Call call{kinds.at(verb)};
  if (call.kind != Kind::compute) call.peer = static_cast<int>(number());
  if (call.kind == Kind::compute || call.kind == Kind::isend || call.kind == Kind::issend)
    call.amount = number();
  call.tag = static_cast<int>(number());
  return call;
}

}  // namespace

Script written_script(std::string text) {  // NOLINT(performance-unnecessary-value-param): outlives the call
  std::istringstream statements(text);
  std::vector<int> open;
  int requests = 0;
  for (std::string statement; std::getline(statements, statement, ';');) {
    std::istringstream words(statement);
    std::string verb;
    if (!(words >> verb)) continue;
    Call call = parse(verb, words);
    call.requests = open;
    Reply reply;
    do {
      reply = co_yield call;
    } while ((verb == "poll" || verb == "iprobe") && reply.completions.empty());
    for (const Completion& done : reply.completions) std::erase(open, done.request);

    if (call.kind != Kind::isend && call.kind != Kind::issend && call.kind != Kind::irecv) continue;
    call.kind = Kind::wait_all;
    call.requests.assign(1, requests++);
    if (verb.front() == 'i') {
      open.push_back(call.requests.front());
    } else {
      co_yield call;
    }
  }
}

}  // namespace lapse::test
