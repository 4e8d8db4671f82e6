// The formats of lists and objects.
#include <fmt/core.h>

#include <map>

#include "lapse/machine/formats.hpp"
#include "lapse/machine/quantity.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine::formats {
namespace {

using Piece = appsim::Cost::Piece;
using Speed = appsim::Nodes::Speed;
using Link = std::pair<std::string, std::string>;

template <class T>
Format<std::vector<T>> list_of(const Format<T>& item, std::string_view item_example) {
  return {[item, example = fmt::format("[{}]", item_example)](const Field& field) {
            std::vector<T> items;
            for (const auto& each : field.items(example)) items.push_back(item.read(each));
            return items;
          },
          [item](const std::vector<T>& items) {
            Value list = Value::list();
            for (const auto& each : items) list.items.push_back(item.write(each));
            return list;
          },
          fmt::format(R"({{"type": "array", "items": {}}})", item.schema)};
}

constexpr std::string_view piece_example = R"({"from": "4KiB", "time": "1us", "rate": "10GB/s"})";

Piece read_piece(const Field& field) {
  const auto member = field.members({"from", "time", "rate"}, 0, piece_example);
  Piece piece;
  if (member[0]) piece.from = size().read(*member[0]);
  if (member[1]) piece.time = time().read(*member[1]);
  if (member[2]) piece.rate = bandwidth().read(*member[2]);
  return piece;
}

appsim::Cost read_cost(const Field& field) {
  if (field.value.is_scalar()) return {{Piece{.time = time().read(field)}}};
  if (field.value.kind == Value::Kind::object) return {{read_piece(field)}};
  appsim::Cost cost;
  for (const auto& item : field.items(piece_example)) {
    const Piece piece = read_piece(item);
    if (!cost.pieces.empty() && piece.from <= cost.pieces.back().from) {
      item.refuse(
          fmt::format("starts at {}, which is not above the piece before; list pieces by rising \"from\"",
                      to_text(piece.from)));
    }
    cost.pieces.push_back(piece);
  }
  return cost;
}

Value write_cost(const appsim::Cost& cost) {
  Value list = Value::list();
  for (const auto& piece : cost.pieces) {
    const bool has_rate = piece.rate.bytes_per_second != 0;
    if (cost.pieces.size() == 1 && piece.from == netsim::Bytes{0} && !has_rate)
      return time().write(piece.time);
    auto& object = list.items.emplace_back(Value::object());
    object.set("from", size().write(piece.from)).set("time", time().write(piece.time));
    if (has_rate) object.set("rate", bandwidth().write(piece.rate));
  }
  return list;
}

// "5" or "0-3".
Speed parse_node_range(std::string_view text) {
  const std::string range = replaced(replaced(text, "..", "-"), "\u2013", "-");
  const auto dash = range.find('-', 1);
  const auto first = parse_whole(range.substr(0, dash), 0, largest_count);
  const auto last =
      dash == std::string::npos ? first : parse_whole(range.substr(dash + 1), first, largest_count);
  return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(last)};
}

std::string read_vertex(const Field& field) {
  if (field.value.kind == Value::Kind::literal) return std::to_string(count(0).read(field));
  std::string name(trimmed(field.text("3 or \"switch1\"")));
  if (name.empty()) field.refuse_kind("3 or \"switch1\"");
  return name;
}

}  // namespace

Format<std::vector<std::string>> lines() {
  const auto list = list_of(text(), "\"a line\"");
  return {[list](const Field& field) {
            return field.value.is_scalar() ? std::vector{text().read(field)} : list.read(field);
          },
          list.write, R"({"type": ["string", "array"], "items": {"type": "string"}})"};
}

Format<std::vector<std::uint32_t>> dims() {
  const auto list = list_of(count(), "8, 8");
  const auto parse = [](std::string_view text) {
    std::vector<std::uint32_t> sides;
    if (folded(text) == "auto") return sides;
    const std::string plain = replaced(text, "\u00D7", "x");
    for (const auto side : split(plain, "xX*, ")) sides.push_back(parse_whole(side, 1, largest_count));
    if (sides.empty()) throw Refusal("has no sizes; write them as in [8, 8] or \"8x8\"");
    return sides;
  };
  return {
      [=](const Field& field) { return field.value.is_scalar() ? field.parse(parse, "") : list.read(field); },
      list.write, R"({"type": ["array", "string", "integer"], "items": {"type": "integer", "minimum": 1}})"};
}

Format<appsim::Cost> cost() {
  return {read_cost, write_cost,
          R"({"anyOf": [{"$ref": "#/definitions/time"}, {"$ref": "#/definitions/piece"},
                                              {"type": "array", "items": {"$ref": "#/definitions/piece"}}]})"};
}

Format<std::vector<Speed>> speeds() {
  static constexpr std::string_view example = R"({"nodes": "0-3", "factor": 0.5})";
  const auto read = [](const Field& field) {
    const auto member = field.members({"nodes", "factor"}, 2, example);
    Speed speed = member[0]->parse(parse_node_range, "5 or \"0-3\"");
    speed.factor = factor().read(*member[1]);
    return speed;
  };
  const auto write = [](const Speed& speed) -> Value {
    const Value range = Value::of_text(fmt::format("{}-{}", speed.first, speed.last));
    return Value::object()
        .set("nodes", speed.first == speed.last ? count().write(speed.first) : range)
        .set("factor", factor().write(speed.factor));
  };
  return list_of<Speed>({read, write, R"({
    "type": "object", "additionalProperties": false, "required": ["nodes", "factor"], "properties": {
      "nodes": {"type": ["string", "integer"]}, "factor": {"$ref": "#/definitions/factor"}}})"},
                        example);
}

Format<std::vector<Link>> links() {
  static constexpr std::string_view example = R"([0, "switch1"])";
  const auto read = [](const Field& field) {
    const auto ends = field.items(example);
    if (ends.size() != 2) field.refuse(fmt::format("a link has two ends; write it as in {}", example));
    return Link{read_vertex(ends[0]), read_vertex(ends[1])};
  };
  const auto write = [](const Link& link) {
    return Value{.kind = Value::Kind::list,
                 .items = {Value::of_text(link.first), Value::of_text(link.second)}};
  };
  return list_of<Link>(
      {read, write,
       R"({"type": "array", "minItems": 2, "maxItems": 2, "items": {"$ref": "#/definitions/vertex"}})"},
      example);
}

Format<std::vector<netsim::DegradedLink>> degraded_links() {
  static constexpr std::string_view example = R"({"from": 0, "to": 1, "bandwidth": "1GB/s"})";
  const auto read = [](const Field& field) {
    const auto member = field.members({"from", "to", "bandwidth"}, 3, example);
    return netsim::DegradedLink{read_vertex(*member[0]), read_vertex(*member[1]),
                                bandwidth().read(*member[2])};
  };
  const auto write = [](const netsim::DegradedLink& link) -> Value {
    return Value::object()
        .set("from", Value::of_text(link.from))
        .set("to", Value::of_text(link.to))
        .set("bandwidth", bandwidth().write(link.bandwidth));
  };
  return list_of<netsim::DegradedLink>({read, write, R"({
    "type": "object", "additionalProperties": false, "required": ["from", "to", "bandwidth"], "properties": {
      "from": {"$ref": "#/definitions/vertex"}, "to": {"$ref": "#/definitions/vertex"},
      "bandwidth": {"$ref": "#/definitions/bandwidth"}}})"},
                                       example);
}

Format<std::vector<std::pair<std::string, double>>> parameters() {
  using Parameters = std::vector<std::pair<std::string, double>>;
  const auto read = [](const Field& field) {
    if (field.value.kind != Value::Kind::object) field.refuse_kind(R"({"width": 4})");
    std::map<std::string, double> numbers;
    for (const auto& item : field.value.items) {
      const Field parameter{item, field.source, field.key + "." + printable(item.name)};
      if (!numbers.emplace(lower_case(trimmed(item.name)), real().read(parameter)).second) {
        parameter.refuse("repeated key; keep one of the two");
      }
    }
    return Parameters(numbers.begin(), numbers.end());
  };
  const auto write = [](const Parameters& numbers) {
    Value object = Value::object();
    for (const auto& [name, number] : numbers) object.items.emplace_back(real().write(number)).name = name;
    return object;
  };
  return {read, write, R"({"type": "object", "additionalProperties": {"type": "number"}})"};
}

}  // namespace lapse::machine::formats
