// The formats of single values.
#include "lapse/machine/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "lapse/machine/quantity.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {

// The patterns catch a missing unit or the wrong kind of unit. The reader has the last word.
std::string schema_definitions() {
  return R"json({
    "time": {"anyOf": [
      {"type": "string", "pattern": "^\\s*\\+?[0-9.][0-9.,eE+-]*\\s*[^\\s/0-9]*([sS]|sec|second)\\s*$"},
      {"const": 0}]},
    "size": {"anyOf": [
      {"type": "string", "pattern": "^\\s*\\+?[0-9.][0-9.,eE+-]*\\s*([A-Za-z]*(B|[Bb]ytes?))?\\s*$"},
      {"type": "integer", "minimum": 0}]},
    "bandwidth": {"anyOf": [
      {"type": "string", "pattern": "^\\s*\\+?[0-9.][0-9.,eE+-]*\\s*[^\\s0-9]+\\s*(/|ps|per)"},
      {"const": "unlimited"}]},
    "factor": {"type": "number", "minimum": 0.000001, "maximum": 1000000},
    "vertex": {"type": ["string", "integer"]},
    "piece": {"type": "object", "additionalProperties": false, "properties": {
      "from": {"$ref": "#/definitions/size"},
      "time": {"$ref": "#/definitions/time"},
      "rate": {"$ref": "#/definitions/bandwidth"}}}
  })json";
}

namespace formats {
namespace {

template <class T>
Value number(const T& n) {
  return Value::literal(fmt::format("{}", n));
}

template <class T>
Value with_unit(const T& figure) {
  return Value::of_text(to_text(figure));
}

std::uint64_t read_whole(const Field& field, std::uint64_t least, std::uint64_t most) {
  return field.parse([=](std::string_view text) { return parse_whole(text, least, most); }, "4");
}

// Reals from `least` to `most`, which `range` puts in words.
Format<double> real_between(double least, double most, std::string_view range, std::string schema) {
  return {[=](const Field& field) {
            const double x = real().read(field);
            if (x < least || x > most) {
              field.refuse(fmt::format("{} is out of range; write {}", in_quotes(field.value.text), range));
            }
            return x;
          },
          number<double>, std::move(schema)};
}

}  // namespace

Format<std::string> text() {
  return {[](const Field& field) { return std::string(trimmed(field.text("\"a few words\""))); },
          Value::of_text, R"({"type": "string"})"};
}

Format<std::string> path() {
  return {[](const Field& field) {
            std::string name = field.path();
            if (decode(name) != name)
              field.refuse("the path is not plain UTF-8; rename the file or its folder");
            return name;
          },
          Value::of_text, R"({"type": "string"})"};
}

Format<bool> flag() {
  return {[](const Field& field) {
            const std::string word = folded(field.text("true or false"));
            if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
            if (word == "false" || word == "no" || word == "off" || word == "0") return false;
            field.refuse_kind("true or false");
          },
          number<bool>, R"({"type": "boolean"})"};
}

Format<std::uint32_t> count(std::uint32_t least) {
  return {[least](const Field& field) {
            return static_cast<std::uint32_t>(read_whole(field, least, largest_count));
          },
          number<std::uint32_t>, fmt::format(R"({{"type": "integer", "minimum": {}}})", least)};
}

Format<std::uint32_t> count_or_auto() {
  return {[](const Field& field) { return folded(field.value.text) == "auto" ? 0 : count().read(field); },
          [](std::uint32_t n) { return n == 0 ? Value::of_text("auto") : number(n); },
          R"({"anyOf": [{"type": "integer", "minimum": 1}, {"const": "auto"}]})"};
}

Format<std::uint64_t> seed() {
  return {[](const Field& field) { return read_whole(field, 0, std::numeric_limits<std::uint64_t>::max()); },
          number<std::uint64_t>, count(0).schema};
}

Format<double> real() {
  // Adding zero turns -0, which JSON readers take for 0, into 0.
  return {[](const Field& field) { return field.parse(parse_real, "0.5") + 0.0; }, number<double>,
          R"({"type": "number"})"};
}

Format<double> factor() {
  return real_between(1e-6, 1e6, "a factor from 0.000001 to 1000000", R"({"$ref": "#/definitions/factor"})");
}

Format<double> share() {
  return real_between(0, 0.999, "a share from 0 to 0.999, as in 0.3 or \"30%\"",
                      R"({"type": "number", "minimum": 0, "maximum": 0.999})");
}

Format<whoa::Time> time() {
  return {[](const Field& field) { return field.parse(parse_time, "\"5us\""); }, with_unit<whoa::Time>,
          R"({"$ref": "#/definitions/time"})"};
}

Format<double> picoseconds() {
  return {[](const Field& field) { return field.parse(parse_picoseconds, "\"0.2ns\""); },
          [](double ps) { return Value::of_text(fmt::format("{}ps", ps)); }, time().schema};
}

Format<netsim::Bytes> size() {
  return {[](const Field& field) { return field.parse(parse_size, "\"64KiB\""); }, with_unit<netsim::Bytes>,
          R"({"$ref": "#/definitions/size"})"};
}

Format<netsim::Bytes> size_limit() {
  return {[](const Field& field) {
            return means_unlimited(field.value.text) ? appsim::no_limit : size().read(field);
          },
          [](netsim::Bytes limit) {
            return limit == appsim::no_limit ? Value::of_text("unlimited") : with_unit(limit);
          },
          R"({"anyOf": [{"$ref": "#/definitions/size"}, {"const": "unlimited"}]})"};
}

Format<netsim::Bandwidth> bandwidth() {
  return {[](const Field& field) { return field.parse(parse_bandwidth, "\"12.5GB/s\""); },
          with_unit<netsim::Bandwidth>, R"({"$ref": "#/definitions/bandwidth"})"};
}

Format<std::size_t> one_of(const std::vector<std::string_view>& names) {
  return {[names](const Field& field) -> std::size_t {
            const auto& word = field.text(in_quotes(names.front()));
            const auto found = std::ranges::find(names, folded(word), folded);
            if (found == names.end())
              field.refuse("unknown value " + in_quotes(word) + suggestion(word, names));
            return found - names.begin();
          },
          [names](std::size_t index) { return Value::of_text(std::string(names.at(index))); },
          fmt::format(R"({{"enum": ["{}"]}})", fmt::join(names, "\", \""))};
}

}  // namespace formats
}  // namespace lapse::machine
