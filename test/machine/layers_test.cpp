// A machine from several places: extends, --set, and placement files.
#include <fmt/format.h>

#include <numeric>

#include "lapse/machine/json.hpp"
#include "test/machine/reading.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;
using Catch::StartsWith;
using netsim::Shape;
using whoa::microseconds;
using Numbers = std::vector<std::uint32_t>;

TEST_CASE_METHOD(Reading, "a file extends a preset or a file, whose paths start in its own folder") {
  std::filesystem::create_directory(path() / "site");
  write("site/ranks.txt", "1\n0\n3\n2\n");
  write("site/base.json", R"({"extends": "Ethernet", "name": "base", "node": {"placement_file": "ranks.txt"},
                              "network": {"latency": "3us", "hop_latency": "4us"}})");
  const auto machine =
      load(R"({"network": {"latency": "2us", "bandwidth": null}, "extends": "site/base.json"})");
  CHECK_FALSE(machine.preset);
  CHECK_THAT(machine.json, !Contains("extends") && !Contains("ranks.txt") && !Contains("description"));
  const auto target = machine::parse_resolved(machine.json);
  CHECK(target.name == "m");
  CHECK(target.network.latency == microseconds(2));
  CHECK(target.network.hop_latency == microseconds(4));
  CHECK(target.network.bandwidth.bytes_per_second == 0);
  CHECK(target.network.topology.taper == 3);
  CHECK(target.node.listed == Numbers{1, 0, 3, 2});
}

TEST_CASE_METHOD(Reading, "a fault in a lineage is laid at the right file") {
  write("bad.json", "{\n\"network.latency\": 5}");
  CHECK_THAT(refusal(R"({"extends": "bad.json", "network.latency": "5us"})"),
             StartsWith("bad.json: network.latency: ") && Contains("[line 2]"));
  CHECK_THAT(refusal(R"({"extends": "ideel"})"), StartsWith("m.json: extends: ") && Contains("\"ideal\"?"));
  CHECK_THAT(refusal(R"({"extends": "m.json"})"), StartsWith("m.json: extends: m.json would extend itself"));
  std::filesystem::create_symlink("m.json", path() / "alias.json");
  write("other.json", R"({"extends": "alias.json"})");
  CHECK_THAT(refusal(R"({"extends": "other.json"})"),
             StartsWith("other.json: extends: m.json would extend itself"));
  for (int i = 0; i < 17; ++i) write(std::to_string(i), fmt::format(R"({{"extends": "{}"}})", i + 1));
  CHECK_THAT(refusal_of(path() / "0"), Contains("limit of 16 files"));
}

TEST_CASE("a new kind of topology starts afresh, except between mesh and torus") {
  const auto topology = [](const char* preset, const Settings& settings) {
    return machine::load(preset, settings, 64).target.network.topology;
  };
  CHECK(topology("infiniband", {"network.topology.kind=fat_tree"}).radix == 40);
  CHECK(topology("infiniband", {"network.topology.kind=butterfly"}).radix == 0);
  CHECK(topology("bgq", {"network.topology=hypercube"}).dimensions == 0);
  CHECK(topology("bgq", {"network.topology=mesh"}).dimensions == 5);
  CHECK(topology("bgq", {"network.topology.dims=8x8"}).dimensions == 0);
  CHECK(topology("bgq", {"network.topology=null"}).kind == Shape::star);
  CHECK(topology("infiniband", {"network.topology.dims=8x8", "network.topology.kind=torus"}).dims ==
        Numbers{8, 8});
  CHECK(machine::load("slingshot", {"network.topology=ring"}, 4).target.network.routing ==
        netsim::Routing::standard);
}

TEST_CASE("each name of a kind and a routing stands for its own") {
  const std::vector<std::pair<std::string, Shape>> kinds{
      {"star", Shape::star},           {"bus", Shape::bus},           {"ring", Shape::ring},
      {"mesh", Shape::mesh},           {"torus", Shape::torus},       {"hypercube", Shape::hypercube},
      {"butterfly", Shape::butterfly}, {"fat_tree", Shape::fat_tree}, {"dragonfly", Shape::dragonfly}};
  for (const auto& [name, kind] : kinds)
    CHECK(ideal_with({"network.topology=" + name}).network.topology.kind == kind);

  const auto torus = ideal_with({R"(network.topology={"kind": "torus", "dims": [2, 3], "one_way": true})",
                                 "network.routing=dimension-order"})
                         .network;
  CHECK((torus.topology.one_way && torus.topology.dims == Numbers{2, 3}));
  CHECK(torus.routing == netsim::Routing::dimension_order);
  const auto tree =
      ideal_with({R"(network.topology={"kind": "fat_tree", "radix": 12, "levels": 3, "taper": 2})",
                  "network.routing=destination"})
          .network;
  CHECK(Numbers{tree.topology.radix, tree.topology.levels, tree.topology.taper} == Numbers{12, 3, 2});
  CHECK(tree.routing == netsim::Routing::destination);
  CHECK(ideal_with({"node.placement=Round Robin"}).node.placement == appsim::Nodes::Placement::round_robin);
  CHECK(ideal_with({"node.placement=shuffle"}).node.placement == appsim::Nodes::Placement::shuffle);
}

TEST_CASE("a graph and its degraded links are named by numbers and texts") {
  const auto network =
      ideal_with({R"(network.topology={"kind": "graph", "links": [[0, "hub"], ["hub", "1"]]})",
                  R"(network.degraded_links=[{"from": 1, "to": "hub", "bandwidth": "8bit/s"}])"},
                 2)
          .network;
  CHECK(network.topology.links == decltype(network.topology.links){{"0", "hub"}, {"hub", "1"}});
  REQUIRE(network.degraded_links.size() == 1);
  const auto& link = network.degraded_links[0];
  CHECK(fmt::format("{} {} {}", link.from, link.to, link.bandwidth.bytes_per_second) == "1 hub 1");
}

TEST_CASE_METHOD(Reading, "plugins get absolute paths, and parameters one by one") {
  write("model.so", "");
  write("shape.so", "");
  write(
      "m.json",
      R"({"network": {"latency": "1us", "model": "custom", "plugin": "./model.so", "parameters": {"A": 1, "b": 2},
                                  "topology": {"kind": "custom", "plugin": "shape.so"}}})");
  const auto network = [&](const Settings& settings) {
    return machine::parse_resolved(machine::resolve(path() / "m.json", settings)).network;
  };
  const auto custom = network({"network.parameters.a=0.5", "network.topology.parameters.c=-3"});
  using Parameters = decltype(custom.plugin.parameters);
  CHECK(custom.plugin.library == path() / "model.so");
  CHECK(custom.plugin.parameters == Parameters{{"a", 0.5}, {"b", 2}});
  CHECK(custom.topology.plugin.library == path() / "shape.so");
  CHECK(custom.topology.plugin.parameters == Parameters{{"c", -3}});
  CHECK(network({"network.model=delay"}).plugin.library.empty());
}

TEST_CASE_METHOD(Reading, "--set changes any key, and is named when it is wrong") {
  CHECK(ideal_with({"network.latency=1us", " Network.Latency = 2 µs "}).network.latency == microseconds(2));
  CHECK(ideal_with({"library.gap=\"3us\""}).library.gap.of({}) == microseconds(3));
  CHECK(ideal_with({"library.asynchronous_progress=yes"}).library.asynchronous_progress);
  CHECK(ideal_with({"network.load=30%"}).network.load == 0.3);
  CHECK(ideal_with({"name=a=b"}).name == "a=b");
  for (const std::string dims : {"[8, 4]", "8x4", "8 × 4", "8,4"}) {
    CHECK(ideal_with({"network.topology=mesh", "network.topology.dims=" + dims}).network.topology.dims ==
          Numbers{8, 4});
  }

  const std::vector<std::pair<std::string, std::string>> cases{
      {"network.latncy=1us", R"(network.latncy: unknown key (did you mean "latency"?))"},
      {"network.latency=1", R"(network.latency: "1" has no unit)"},
      {"network.latency", "network.latency: write KEY=VALUE"},
      {"network.latency=", "network.latency: the value is missing"},
      {"network.latency.x=1", "network.latency.x: network.latency has no keys inside it"},
      {"node.speeds[0].factor=1", "node.speeds[0].factor: a list is set as a whole"},
      {"network.topology.dims=[8", "network.topology.dims: not valid JSON"},
      {"network.topology.taper=2",
       "network.topology.taper: has no meaning when network.topology.kind is torus"},
      {"network.topology.dims=1x3", "network.topology.dims: "},
      {"network.topology=graph", "network.topology.links: "},
      {"extends=ideal", "extends: cannot be set"}};
  for (const auto& [setting, message] : cases)
    CHECK_THAT(refusal_of("bgq", {setting}), StartsWith("--set: " + message));
}

TEST_CASE_METHOD(Reading, "a placement file is a list of nodes or a table") {
  const Settings settings{"node.ranks=2", "node.placement_file=" + (path() / "p").string()};
  for (const char* text : {"2\n0\n2\n1", "# racks\r\n2 # first\r\n\r\n0\r\n2\r\n1\r\n", "2, 0, 2, 1\n",
                           "3 1\n0 2\n1 0\n2 2\n", "\uFEFFRank;Node\n0;2\n1;0\n2;2\n3;1\n;\n",
                           "Rank to node map\n\"node\",\"rank\"\n2,0\n0,1\n2,2\n1,3\n",
                           "host\trank\tnode\nc\t0\t2\na\t1\t0\nc\t2\t2\nb\t3\t1\n"}) {
    INFO(text);
    write("p", text);
    CHECK(ideal_with(settings).node.listed == Numbers{2, 0, 2, 1});
  }
  const std::vector<std::pair<const char*, const char*>> cases{
      {"0\n1\nx\n3\n", R"(p: "x" is not allowed; write a whole number from 0 to 1073741824 [line 3])"},
      {"o\n1\n2\n3\n4\n", R"(p: "o" is not allowed)"},
      {"0 1\n2\n", "p: the number of columns is 1, not 2"},
      {"0 1\n0 2\n", "p: rank 0 is placed twice"},
      {"1 0\n2 1\n", "p: rank 0 is missing"},
      {"node\n", "p: places no rank"},
      {"0\n1\n2\n", "places 3 ranks, but the run has 4"},
      {"5\n5\n0\n5\n", "puts 3 ranks on node 5, but node.ranks is 2"}};
  for (const auto& [text, message] : cases) {
    write("p", text);
    CHECK_THAT(refusal_of("ideal", settings),
               StartsWith(std::string("--set: node.placement_file: ") + message));
  }
  CHECK_THAT(refusal(R"({"node": {"placement": "block", "placement_file": "p"}})"), Contains("is given too"));
}

TEST_CASE_METHOD(Reading, "the network is sized for the nodes that the ranks take") {
  const auto fits_ring_of_3 = [&](Settings settings, std::size_t ranks) {
    settings.emplace_back(R"(network.topology={"kind": "ring", "dims": [3]})");
    return refusal_of("ideal", settings, ranks) == "accepted";
  };
  CHECK(fits_ring_of_3({"node.ranks=4"}, 12));
  CHECK_FALSE(fits_ring_of_3({"node.ranks=4"}, 13));
  CHECK(fits_ring_of_3({"node.placement=2,0,3"}, 2));
  CHECK_FALSE(fits_ring_of_3({"node.placement=2,0,3"}, 3));
}

TEST_CASE("a long placement is resolved to one value") {
  Numbers nodes(1000);
  std::iota(nodes.rbegin(), nodes.rend(), 0);
  const std::string list = fmt::format("[{}]", fmt::join(nodes, ","));
  const auto json = machine::load("ideal", {"node.placement=" + list}, nodes.size()).json;
  CHECK(machine::parse_resolved(json).node.listed == nodes);
  CHECK_NOTHROW(machine::parse_json(json, 100));
  CHECK_THROWS_WITH(machine::parse_json(list, 100), Contains("limit of 100 values"));
}

}  // namespace
}  // namespace lapse::test
