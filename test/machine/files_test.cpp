// One machine file: what its keys become, the ways it may be typed and saved, and what is refused.
#include <fmt/core.h>
#include <sys/stat.h>

#include <random>

#include "lapse/machine/text.hpp"
#include "test/machine/reading.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;
using Catch::StartsWith;
using netsim::Bytes;
using whoa::microseconds;
using whoa::nanoseconds;

const char* const everything = LAPSE_SOURCE_DIR "/test/machine/everything.jsonc";
constexpr std::uint64_t giga = 1'000'000'000;

void check_node(const appsim::Nodes& node) {
  CHECK(node.ranks == 2);
  CHECK(node.instruction_picoseconds == 0.4);
  CHECK(node.measured_scale == 1.25);
  CHECK(node.slowdown == 1.5 * 1.75);
  CHECK(node.refetch_rate.bytes_per_second == 3 * giga);
  CHECK(node.placement == appsim::Nodes::Placement::listed);
  CHECK(node.listed == std::vector<std::uint32_t>{3, 0, 3, 1});
  CHECK(node.placement_seed == UINT64_MAX);
  REQUIRE(node.speeds.size() == 2);
  CHECK(fmt::format("{} {} {}", node.speeds[0].first, node.speeds[0].last, node.speeds[0].factor) ==
        "1 2 0.5");
  CHECK(fmt::format("{} {} {}", node.speeds[1].first, node.speeds[1].last, node.speeds[1].factor) == "3 3 2");
  CHECK(node.noise.period == microseconds(14'000));
  CHECK(node.noise.duration == microseconds(15));
  CHECK(node.noise.seed == 16);
}

void check_library(const appsim::Library& library) {
  CHECK(library.send_overhead.of(Bytes{1023}) == nanoseconds(17));
  CHECK(library.send_overhead.of(Bytes{1900}) == nanoseconds(18 + 100));
  CHECK(library.receive_overhead.of(Bytes{7}) == nanoseconds(20 + 7));
  CHECK(library.exchange_overhead.of(Bytes{1}) == nanoseconds(40));
  CHECK(library.node_send_overhead.of(Bytes{1}) == nanoseconds(41));
  CHECK(library.node_receive_overhead.of(Bytes{1}) == nanoseconds(42));
  CHECK(library.node_exchange_overhead.of(Bytes{1}) == nanoseconds(43));
  CHECK(library.self_overhead.of(Bytes{1}) == nanoseconds(44));
  CHECK(library.turnaround_overhead == nanoseconds(47));
  CHECK(library.jitter == nanoseconds(45));
  CHECK(library.jitter_seed == 46);
  CHECK(library.connection_time == nanoseconds(47));
  CHECK(library.node_inline_limit == Bytes{48});
  CHECK(library.gap.of(Bytes{1'000'000}) == nanoseconds(21));
  CHECK(library.interrupt_overhead.of(Bytes{1}) == nanoseconds(210));
  CHECK(library.poll_overhead == nanoseconds(22));
  CHECK(library.clock_overhead == nanoseconds(23));
  CHECK(library.eager_limit == Bytes{24'576});
  CHECK(library.node_eager_limit == Bytes{25});
  CHECK(library.copy_rate.bytes_per_second == 26 * giga);
  CHECK(library.reduce_rate.bytes_per_second == 27 * giga);
  CHECK(library.pack_rate.bytes_per_second == 28 * giga);
  CHECK(library.asynchronous_progress);
}

void check_network(const netsim::Description& network) {
  CHECK(network.shared_nodes);
  CHECK(network.node_latency == nanoseconds(11));
  CHECK(network.node_bandwidth.bytes_per_second == 12 * giga);
  CHECK(network.interface_bandwidth.bytes_per_second == 13 * giga);
  CHECK(network.model == netsim::Model::analytic);
  CHECK(network.latency == nanoseconds(29));
  CHECK(network.hop_latency == nanoseconds(30));
  CHECK(network.bandwidth.bytes_per_second == 31 * giga);
  CHECK(network.packet_size == Bytes{32});
  CHECK(network.header_size == Bytes{33});
  CHECK(network.ack_size == Bytes{49});
  CHECK(network.burst == Bytes{50});
  CHECK(network.send_buffer == Bytes{51});
  CHECK(network.interleave == Bytes{60});
  CHECK(network.load == 0.34);
  CHECK(network.routing == netsim::Routing::valiant);
  CHECK(network.seed == 35);
  const auto& shape = network.topology;
  CHECK(shape.kind == netsim::Shape::dragonfly);
  CHECK(std::vector{shape.groups, shape.switches_per_group, shape.nodes_per_switch,
                    shape.global_links_per_switch} == std::vector<std::uint32_t>{5, 4, 3, 2});
}

void check_file_system(const appsim::FileSystem& files) {
  CHECK(files.latency == nanoseconds(36'000));
  CHECK(files.open_time == nanoseconds(37'000));
  CHECK(files.bandwidth.bytes_per_second == 38 * giga);
  CHECK(files.node_bandwidth.bytes_per_second == 39 * giga);
}

TEST_CASE("every key reaches the target, here and through the resolved file") {
  const auto machine = machine::load(everything, {}, 4);
  CHECK_FALSE(machine.preset);
  for (const auto& target : {machine.target, machine::parse_resolved(machine.json)}) {
    CHECK(target.name == "everything");
    CHECK(target.node_is_uncalibrated);
    CHECK_FALSE(target.network_is_uncalibrated);
    check_node(target.node);
    check_library(target.library);
    check_network(target.network);
    check_file_system(target.file_system);
  }
}

TEST_CASE_METHOD(Reading, "what a file leaves out is free, unlimited or the stated default") {
  const auto target = load(R"({"network": {"latency": "1us"}})").target;
  CHECK(target.name == "m");
  CHECK(target.node.ranks == 1);
  CHECK(target.node.instruction_picoseconds == 0);
  CHECK(target.library.send_overhead.of(Bytes{1000}) == whoa::Time{});
  CHECK(target.library.poll_overhead == nanoseconds(50));
  CHECK(target.library.clock_overhead == nanoseconds(20));
  CHECK(target.library.eager_limit == appsim::no_limit);
  CHECK(target.network.model == netsim::Model::delay);
  CHECK(target.network.bandwidth.bytes_per_second == 0);
  CHECK_FALSE(target.network.shared_nodes);
  CHECK(ideal_with({"library.eager_limit=1KiB"}).library.node_eager_limit == Bytes{1024});
}

TEST_CASE_METHOD(Reading, "a file may be typed in many ways") {
  const auto plain = load(R"({"name": "a // b # c", "network": {"hop_latency": "5us", "latency": "1us",
                              "topology": {"kind": "fat_tree"}}})");
  for (
      const char* text : {
          R"(# one
              { "name": "a // b # c", // "two
                "network": /* three, { */ {"hop_latency": "5us", "latency": "1us", "topology": "fat_tree", /**/ },
              } // no line end)",
          R"({"NAME": "a // b # c", "Network": {"hopLatency": "5US", "LATENCY": "1us", "Topology": "Fat-Tree"}})",
          R"({"name": "a // b # c", "network.hop-latency": "5us", "network": {"latency": "1us", "topology.kind": "fat tree"}})",
          "```json\n{“name”: “a // b # c”,\u00A0“network”: {“hop_latency”: “5\u00A0µs”, “latency”: “1us”, "
          "“topology”: “fattree”}}\n```\n"}) {
    INFO(text);
    CHECK(load(text).json == plain.json);
  }
}

TEST_CASE_METHOD(Reading, "a file may be saved in many ways") {
  const auto latency_after = [&](const std::string& text, const std::string& filter) {
    write("original", text);
    return load(output_of(filter + " < original")).target.network.latency;
  };
  const std::string text = "// a remark\n{\"network\": {\"latency\": \"5 µs\"}}\n";
  for (const std::string encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    INFO(encoding);
    for (const char* mark : {"", "\uFEFF"})
      CHECK(latency_after(mark + text, "iconv -f UTF-8 -t " + encoding) == microseconds(5));
  }
  for (const std::string page : {"LATIN1", "CP1252", "CP1250", "CP1251", "CP437", "CP850", "MACINTOSH"}) {
    INFO(page);
    CHECK(latency_after(text, "iconv -f UTF-8 -t " + page) == microseconds(5));
    CHECK(latency_after(machine::replaced(text, " µ", "\u00A0µ"), "iconv -f UTF-8 -t " + page) ==
          microseconds(5));
  }
  for (const std::string page : {"ISO-8859-7", "SHIFT_JIS", "GBK", "EUC-KR", "BIG5"}) {
    INFO(page);
    CHECK(latency_after(machine::replaced(text, "µ", "μ"), "iconv -f UTF-8 -t " + page) == microseconds(5));
  }
  for (const char* end : {"\r\n", "\r", "\r\r\n"}) {
    CHECK(load(machine::replaced(text, "\n", end)).target.network.latency == microseconds(5));
    CHECK_THAT(refusal(machine::replaced("{\n\n\"x\": 1}", "\n", end)), Catch::EndsWith("[line 3]"));
  }
  // The byte of the Danish letter is CP437's micro sign. The second file mixes two encodings.
  CHECK(load("{\"name\": \"bl\xE6st\", \"network.latency\": \"1us\"}").target.name == "blæst");
  CHECK(load("{\"name\": \"blæst\", \"network.latency\": \"1\xB5s\"}").target.name == "blæst");
}

TEST_CASE_METHOD(Reading, "a refusal names the file, the key, the cure and the line") {
  CHECK(refusal("{\n\"network\": {\n\"bandwith\": 1\n}}") ==
        R"(m.json: network.bandwith: unknown key (did you mean "bandwidth"?) [line 3])");
  const std::vector<std::pair<const char*, const char*>> cases{
      {R"({"latency": "1us"})", R"(latency: unknown key (did you mean "network.latency"?))"},
      {R"({"node": {"noise": {"x": 1}}})", "node.noise.x: unknown key; use one of period, duration, seed"},
      {R"({"node": {"ranks": 1, "Ranks": 1}})", "node.Ranks: repeated key"},
      {R"({"node": {}, "node": {}})", "node: repeated key"},
      {R"({"node": {"ranks": 1}, "node.ranks": 1})", "node.ranks: repeated key"},
      {R"({"node": {"ranks": 0}})", R"(node.ranks: "0" is not allowed; write a whole number from 1)"},
      {R"({"node": 4})", R"(node: "4" does not fit here)"},
      {R"({"node": {"speeds": [{"nodes": 1}]}})", R"(node.speeds[0]: "factor" is missing)"},
      {R"({"node": {"speeds": [{"nodes": "3-1", "factor": 1}]}})", "node.speeds[0].nodes: "},
      {R"({"node": {"speeds": [{"nodes": 1, "factor": 0}]}})",
       R"(node.speeds[0].factor: "0" is out of range)"},
      {R"({"library": {"gap": {"time": 0, "time": 0}}})", "library.gap.time: repeated key"},
      {R"({"library": {"gap": [{"tiem": 0}]}})",
       R"(library.gap[0].tiem: unknown key (did you mean "time"?))"},
      {R"({"library": {"gap": [{"from": 8}, {"from": 8}]}})", "library.gap[1]: starts at 8B"},
      {R"({"network": {"latency": 5}})", R"(network.latency: "5" has no unit; add ps, ns, us, ms or s)"},
      {R"({"network": {"latency": ["5us"]}})", "network.latency: this list does not fit here"},
      {R"({"network": {"load": 1}})", R"(network.load: "1" is out of range)"},
      {R"({"network": {"model": "pakcet"}})",
       R"(network.model: unknown value "pakcet" (did you mean "packet"?))"},
      {R"({"network.topology.links": [[0, 1, 2]]})", "network.topology.links[0]: a link has two ends"},
      {R"({"network.topology.links": [[0, -1]]})", "network.topology.links[0][1]: "},
      {R"({"network.topology.radix": 8})",
       "network.topology.radix: has no meaning when network.topology.kind is star"},
      {R"({"network.model": "custom"})", "network.plugin: is missing"},
      {R"({"network.model": "custom", "network.plugin": "a.so"})", "network.plugin: there is no file a.so"},
      {R"({"network.latency": "1us", "network.topology": {"kind": "torus", "dims": [3]}})",
       "network.topology.dims: "},
      {R"({"network.latency": "1us", "network.topology": {"kind": "graph", "links": [[0, 1], [2, 3]]}})",
       "network.topology.links: "},
      {R"({"network": {"latency": 5us}})",
       R"(not valid JSON at `{"network": {"latency": 5us}}`: put keys, words)"},
      {R"({"a": 1 "b": 2})", R"(not valid JSON at `{"a": 1 "b": 2}`: a comma or a } is missing)"},
      {R"({"node": {,}})", "not valid JSON"},
      {R"({"node": {})", R"(not valid JSON at `{"node": {}`: the text ends early)"},
      {"{} {}", "not valid JSON at `{} {}`: there is more after"},
      {"{} /* ", "a comment has no end"},
      {"{\"name\n\": 1}", "a text has no closing quote"},
      {"[]", "this list does not fit here"},
      {"// nothing", "is empty"}};
  for (const auto& [text, message] : cases)
    CHECK_THAT(refusal(text), StartsWith(std::string("m.json: ") + message));
}

TEST_CASE_METHOD(Reading, "a machine on which time could stand still is refused") {
  const auto no_lookahead = Catch::Matches("m.json: network.latency: .* no lookahead; .*");
  CHECK_THAT(refusal("{}"), no_lookahead);
  CHECK_THAT(refusal(R"({"library.send_overhead": {"from": 8, "time": "1us"}})"), no_lookahead);
  CHECK_THAT(refusal(R"({"library.send_overhead": [{"time": "1us"}, {"from": 8}]})"), no_lookahead);
  CHECK(refusal(R"({"library.send_overhead": "1ps", "network.latency": 0})") == "accepted");
  for (const std::string key : {"library.poll_overhead", "library.clock_overhead"}) {
    CHECK_THAT(refusal_of("ideal", {key + "=0"}), StartsWith("--set: " + key + ": is zero"));
  }
  CHECK_THAT(refusal_of("ideal", {"node.noise.duration=1us"}), Contains("node.noise.period"));
}

TEST_CASE_METHOD(Reading, "what is past a limit, or is no text file, is refused") {
  CHECK_THAT(refusal(std::string(100'000, '[')), Contains("limit of 16 levels"));
  CHECK_THAT(refusal(std::string(machine::largest_file + 1, ' ')), Contains("limit of 16 MiB"));
  CHECK_THAT(refusal(std::string_view("\x7F"
                                      "ELF\2\1\1\0\0\0",
                                      10)),
             Contains("is not text"));
  CHECK_THAT(refusal("\xFF\xFE{"), Contains("UTF-16"));
  CHECK_THAT(refusal_of(path()), Contains("is a directory"));
  CHECK_THAT(refusal_of("/dev/null"), Contains("is a device"));
  REQUIRE(mkfifo((path() / "pipe").c_str(), 0600) == 0);
  CHECK_THAT(refusal_of(path() / "pipe"), Contains("pipe with nothing in it"));
  CHECK_THAT(refusal_of(path() / "m"), Contains(R"(did you mean "m.json"?)"));
  CHECK(refusal_of("infinband") == R"(infinband: no such preset or file (did you mean "infiniband"?))");
}

std::string mutated(std::string text, std::mt19937& random) {
  const std::vector<std::string_view> pieces{"\"", ",",    "{",  "}",    "[",    "]",  ":",
                                             ".",  "-",    "0",  "9",    "e9",   "\n", "//",
                                             "/*", "null", "\\", "\xB5", "\xFF", "“",  {"\0", 1}};
  for (auto edits = 1 + random() % 2; edits > 0; --edits) {
    const auto at = random() % text.size();
    const std::string copy = text.substr(random() % text.size(), random() % 30);
    const auto erased = random() % 3;
    text.replace(at, erased, random() % 4 == 0 ? copy : pieces[random() % pieces.size()]);
  }
  return text;
}

TEST_CASE_METHOD(Reading, "a damaged file is refused, or resolves to one that resolves to itself") {
  const std::string original = machine::read_text(everything);
  const auto resolve = [&](const std::string& text) {
    write("m.json", text);
    return machine::resolve(path() / "m.json", {});
  };
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const std::string text = mutated(original, random);
    INFO(text);
    std::string json;
    try {
      json = resolve(text);
    } catch (const machine::MachineError& error) {
      REQUIRE_THAT(error.what(), StartsWith(path() / "m.json: ") && !Contains("\n"));
      continue;
    }
    REQUIRE(resolve(json) == json);
    ++accepted;
  }
  CHECK(accepted >= 10);
}

}  // namespace
}  // namespace lapse::test
