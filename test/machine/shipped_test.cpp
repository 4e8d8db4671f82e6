// What is shipped beside the reader: the presets, the schema, the manual and `lapse machines`.
#include <fmt/core.h>

#include "lapse/machine/keys.hpp"
#include "test/machine/reading.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

TEST_CASE_METHOD(Reading, "every preset sizes itself, under every model, and says what is unchecked") {
  for (const auto& [name, description] : machine::list_presets()) {
    INFO(name);
    for (const std::size_t ranks : {1, 2, 7, 41, 801, 16'001, 1 << 20})
      CHECK(refusal_of(name, {}, ranks) == "accepted");
    for (const std::string model : {"delay", "analytic", "packet"}) {
      CHECK_THAT(machine::load(name, {"network.model=" + model}, 64).summary,
                 StartsWith(fmt::format("{} ({}", name, model)));
    }
    const auto preset = machine::load(name, {}, 64);
    CHECK(preset.preset);
    CHECK(preset.target.node_is_uncalibrated);
    CHECK(preset.target.node.ranks == 1);
    CHECK(preset.target.node.instruction_picoseconds > 0);
    CHECK((preset.target.network.model == netsim::Model::packet) == (name != "ideal"));
    CHECK_THAT(preset.json, Contains("Unchecked: "));
    CHECK(load(preset.json).json == preset.json);
  }
  CHECK(machine::load("", {}, 1).target.name == "infiniband");
}

TEST_CASE("the shipped schema is the table's") {
  INFO("after changing a key, run: lapse machines --schema > docs/machine.schema.json");
  CHECK(machine::read_text(LAPSE_SOURCE_DIR "/docs/machine.schema.json") == machine::schema());
}

TEST_CASE_METHOD(Reading, "the manual has a row for every key, and its examples load") {
  const std::string manual = machine::read_text(LAPSE_SOURCE_DIR "/docs/machines.md");
  appsim::Target unused;
  for (const auto& key : machine::keys_of(unused)) {
    INFO(key.path);
    CHECK(manual.find("\n| `" + std::string(key.path) + "` |") != std::string::npos);
  }
  int examples = 0;
  for (auto at = manual.find("```jsonc\n"); at != std::string::npos; at = manual.find("```jsonc\n", at + 1)) {
    CHECK(refusal(manual.substr(at, manual.find("\n```", at) - at)) == "accepted");
    ++examples;
  }
  CHECK(examples > 0);
}

TEST_CASE_METHOD(Scratch, "lapse machines lists and prints machines") {
  CHECK(output_of("lapse machines | cut -d' ' -f1") ==
        "infiniband\nethernet\nslingshot\nbgq\nparagon\nipsc860\nideal\n");
  const std::string printed = output_of("lapse machines --set network.latency=2us bgq --set node.ranks=16");
  CHECK(printed == machine::resolve("bgq", {"network.latency=2us", "node.ranks=16"}));
  write("mine.json", printed);
  CHECK(output_of("lapse machines mine.json") == printed);
  CHECK(output_of("cat mine.json | lapse machines /dev/stdin") == printed);
  CHECK_THAT(run("lapse machines mine.json -n 512").err,
             StartsWith("lapse: bgq (packet model, 2 x 2 x 2 x 2 x 2"));
  CHECK(output_of("lapse machines --schema") == machine::schema());
  CHECK_THAT(output_of("lapse --version"), Catch::Matches("lapse [0-9.]+\n"));
}

TEST_CASE_METHOD(Scratch, "lapse says what is wrong on standard error, and fails") {
  for (const auto& [command, message] : std::vector<std::pair<std::string, std::string>>{
           {"lapse machines nowhere.json", "lapse: nowhere.json: no such preset or file"},
           {"lapse machines bgq --set network.routing=valiant", "lapse: --set: network.routing: "},
           {"lapse machines bgq -n -4", "lapse: -n: "},
           {"lapse machines > /dev/full", "lapse: cannot write the output"},
           {"lapse mashines", "mashines"},
           {"lapse", "machines"}}) {
    const auto outcome = run(command);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Contains(message));
  }
}

}  // namespace
}  // namespace lapse::test
