// Host files, --host and Slurm's lists, as people and batch systems write them.
#include "lapse/run/host_list.hpp"

#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <random>

#include "lapse/machine/text.hpp"

namespace lapse::run {
namespace {

using Catch::Contains;

// As a host file again.
std::string written(const Members& members, const char* end = "|") {
  std::string text;
  for (const auto& [name, slots, user, port] : members) {
    text += fmt::format("{}{}{}{}{}", user.empty() ? "" : user + "@", name,
                        slots == 0 ? "" : fmt::format(":{}", slots),
                        port == 0 ? "" : fmt::format(" port={}", port), end);
  }
  return text;
}

}  // namespace

TEST_CASE("host files of Open MPI, MPICH, PBS and people") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>({
      {"a\nb", "a|b|"},
      {"# ours\n\n  a slots=4 max_slots=8 # big\n\tb\tslots = 2 // small\n", "a:4|b:2|"},
      {"a max-slots=8\nb cpu=2\nc Slots=\"3\"\nd 5", "a:8|b:2|c:3|d:5|"},
      {"a:4\nb : 2 ifhn=b-ib\n", "a:4|b:2|"},
      {"a\na\nb\nA\nb\n", "a:3|b:2|"},
      {"a slots=2\na slots=3", "a:5|"},
      {"a, b;c d", "a|b|c|d|"},
      {"me@a.site.test port=2222\n10.77.0.1 username=you", "me@a.site.test port=2222|you@10.77.0.1|"},
      {"n[08-10, 3] slots=2\n^n09", "n08:2|n10:2|n3:2|"},
      {"r[1-2]n[1-2]-ib", "r1n1-ib|r1n2-ib|r2n1-ib|r2n2-ib|"},
      {"\xEF\xBB\xBF"
       "a\xC2\xA0slots=2\r\nb\r\n",
       "a:2|b|"},
  }));
  CAPTURE(text);
  CHECK(written(parse_host_file(machine::decode(text))) == expected);
}

TEST_CASE("a bad host file is refused with its line") {
  const auto [text, line, message] = GENERATE(table<std::string, int, std::string>({
      {"# nothing\n", 0, "no machine"},
      {"a\n\nb slts=2", 3, "did you mean \"slots\""},
      {"a slots=0", 1, "from 1 to"},
      {"a slots=two", 1, "not \"two\""},
      {"a slots 4", 1, "slots=N"},
      {"a:2 slots=2", 1, "twice"},
      {"slots=2", 1, "must come before"},
      {"-oOption", 1, "not the name of a machine"},
      {"$(a)", 1, "not the name of a machine"},
      {"fe80::1", 1, "IPv4"},
      {"n[3-1]", 1, "the end of a range"},
      {"n[1-3", 1, "lacks a ]"},
      {"n[1-999][1-999][1-999]", 1, "more than 65536"},
  }));
  CAPTURE(text);
  try {
    parse_host_file(text);
    FAIL("it was accepted");
  } catch (const machine::Refusal& refusal) {
    CHECK(refusal.line() == line);
    CHECK_THAT(refusal.what(), Contains(message));
  }
}

TEST_CASE("--host and Slurm's variables") {
  CHECK(written(parse_host_option("a,b:4,a")) == "a:2|b:4|");
  CHECK(written(parse_allocation("n[01-03],big", "4(x2),2,16")) == "n01:4|n02:4|n03:2|big:16|");
  CHECK_THROWS_WITH(parse_allocation("n[1-3]", "4(x2)"), Contains("each of"));
}

TEST_CASE("a mutated host file is refused, or gives plain names that read back the same") {
  const std::string sample = "# ours\nme@a.b slots=4 max_slots=8 port=22\nn[01-03,7]:2\n^n02\nc 3, d\n";
  const std::string signs = " \n\t#/[]-,;:=@^\"'*$09az.\xff";
  std::mt19937 dice(1);
  int accepted = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string text = sample;
    for (auto edits = 1 + dice() % 4; edits > 0; --edits) {
      const std::size_t at = dice() % text.size();
      const std::size_t erased = dice() % 3;
      const std::size_t added = dice() % 3;
      text.replace(at, erased, added,
                   dice() % 8 == 0 ? static_cast<char>(dice()) : signs[dice() % signs.size()]);
    }
    Members members;
    try {
      members = parse_host_file(text);
    } catch (const machine::Refusal&) {
      continue;
    }
    ++accepted;
    CAPTURE(text);
    for (const Member& member : members) {
      REQUIRE(member.name.front() != '-');
      REQUIRE((member.user + member.name).find_first_of(" \n\t#/[],;:=@^\"'*$\xff") == std::string::npos);
    }
    REQUIRE(parse_host_file(written(members, "\n")) == members);
  }
  CHECK(accepted > 1000);
}

}  // namespace lapse::run
