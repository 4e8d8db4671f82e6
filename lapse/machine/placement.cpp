// Which node each rank is on: a rule's name, a list, or a placement file.
#include "lapse/machine/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "lapse/machine/quantity.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

using Rule = appsim::Nodes::Placement;
using Cells = std::vector<std::string_view>;

// A longer list is written as one text, which is far cheaper for every simulator process to read.
constexpr std::size_t longest_written_list = 256;

// The lines of a table that have something on them.
class Rows {
 public:
  explicit Rows(std::string_view text) : rest_(text) {}

  bool next() {
    for (cells.clear(); cells.empty() && !rest_.empty(); ++line) {
      const auto text = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
      cells = split(text.substr(0, std::min(text.find('#'), text.find("//"))), " \t,;|\"");
    }
    return !cells.empty();
  }

  std::uint32_t number(std::size_t column) const {
    try {
      return parse_whole(cells[column], 0, largest_count);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.what(), line);
    }
  }

  Cells cells;
  int line = 0;

 private:
  std::string_view rest_;
};

struct Columns {
  std::size_t count = 1;
  std::size_t node = 0;
  std::optional<std::size_t> rank;
};

// A header is "node" alone, or has "rank" and "node" among its columns.
std::optional<Columns> as_header(const Cells& cells) {
  const auto column = [&](std::string_view name) -> std::size_t {
    return std::ranges::find(cells, name, lower_case) - cells.begin();
  };
  const Columns columns{cells.size(), column("node"), column("rank")};
  if (columns.node == cells.size()) return std::nullopt;
  if (cells.size() == 1) return Columns{};
  return columns.rank == cells.size() ? std::nullopt : std::optional(columns);
}

// Moves past the header, and any title above it, if the table has one.
std::optional<Columns> take_header(Rows& rows) {
  const auto is_number = [](std::string_view cell) { return cell[0] >= '0' && cell[0] <= '9'; };
  std::optional<Columns> header;
  for (Rows ahead = rows; ahead.next() && !std::ranges::all_of(ahead.cells, is_number);) {
    if (const auto columns = as_header(ahead.cells)) {
      header = columns;
      rows = ahead;
    } else if (header && std::ranges::any_of(ahead.cells, is_number)) {
      break;
    }
  }
  return header;
}

std::vector<std::uint32_t> read_table(Rows rows, const Columns& columns) {
  struct Row {
    std::uint32_t rank;
    std::uint32_t node;
    int line;
  };
  std::vector<Row> table;
  while (rows.next()) {
    if (rows.cells.size() != columns.count) {
      throw Refusal(fmt::format("the number of columns is {}, not {}; give every line a node, or every line "
                                "a rank and its node",
                                rows.cells.size(), columns.count),
                    rows.line);
    }
    const auto rank = columns.rank ? rows.number(*columns.rank) : static_cast<std::uint32_t>(table.size());
    table.push_back({rank, rows.number(columns.node), rows.line});
  }
  std::ranges::sort(table, {}, [](const Row& row) { return std::pair(row.rank, row.line); });
  std::vector<std::uint32_t> nodes;
  for (const auto& row : table) {
    if (row.rank < nodes.size())
      throw Refusal(fmt::format("rank {} is placed twice; keep one line", row.rank), row.line);
    if (row.rank > nodes.size()) {
      throw Refusal(fmt::format("rank {} is missing; list every rank, counting from 0", nodes.size()));
    }
    nodes.push_back(row.node);
  }
  return nodes;
}

Format<Rule> rule() { return formats::choice<Rule>({"block", "round_robin", "shuffle"}); }

Placement read_placement(const Field& field) {
  constexpr std::string_view example = R"("round_robin" or [0, 0, 1, 1]; a file goes in node.placement_file)";
  if (field.value.is_scalar()) {
    const auto text = trimmed(field.value.text);
    if (!text.empty() && text[0] >= '0' && text[0] <= '9')
      return {.listed = field.parse(parse_placement, example)};
    if (text.find_first_of("./") != std::string_view::npos || folded(text) == "file")
      field.refuse_kind(example);
    return {rule().read(field)};
  }
  Placement placement;
  const auto node = formats::count(0);
  for (const auto& item : field.items(example)) placement.listed.push_back(node.read(item));
  if (placement.listed.empty()) field.refuse_kind(example);
  return placement;
}

Value write_placement(const Placement& placement) {
  if (placement.rule != Rule::listed) return rule().write(placement.rule);
  if (placement.listed.size() > longest_written_list) {
    return Value::of_text(fmt::format("{}", fmt::join(placement.listed, " ")));
  }
  Value list = Value::list();
  for (const auto node : placement.listed) list.items.push_back(Value::literal(std::to_string(node)));
  return list;
}

}  // namespace

std::vector<std::uint32_t> parse_placement(std::string_view text) {
  Rows rows(text);
  const auto header = take_header(rows);
  Rows first = rows;
  if (!first.next()) throw Refusal("places no rank; write each rank's node on a line of its own");
  if (header) return read_table(rows, *header);
  if (Rows second = first; second.next())
    return read_table(rows, first.cells.size() == 2 ? Columns{2, 1, 0} : Columns{});

  std::vector<std::uint32_t> nodes(first.cells.size());
  for (std::size_t rank = 0; rank < nodes.size(); ++rank) nodes[rank] = first.number(rank);
  return nodes;
}

std::size_t count_nodes(const appsim::Nodes& nodes, std::size_t ranks) {
  if (nodes.placement != Rule::listed) return (ranks + nodes.ranks - 1) / nodes.ranks;
  if (nodes.listed.size() < ranks) {
    throw Refusal(fmt::format("places {} ranks, but the run has {}; list a node for every rank",
                              nodes.listed.size(), ranks));
  }
  std::vector<std::uint32_t> used(nodes.listed.begin(),
                                  nodes.listed.begin() + static_cast<std::ptrdiff_t>(ranks));
  std::ranges::sort(used);
  for (std::size_t i = nodes.ranks; i < used.size(); ++i) {
    if (used[i] != used[i - nodes.ranks]) continue;
    throw Refusal(
        fmt::format("puts {} ranks on node {}, but node.ranks is {}; raise node.ranks or move ranks",
                    std::ranges::count(used, used[i]), used[i], nodes.ranks));
  }
  return used.empty() ? 0 : std::size_t{used.back()} + 1;
}

namespace formats {

Format<Placement> placement() {
  return {read_placement, write_placement,
          fmt::format(R"({{"anyOf": [{}, {{"type": "array", "items": {}}}, {}]}})", rule().schema,
                      count(0).schema, R"({"type": "string", "pattern": "^[0-9][0-9, ]*$"})")};
}

Format<Placement> placement_file() {
  const auto read = [](const Field& field) {
    const auto file = field.path();
    try {
      return Placement{.listed = parse_placement(read_text(file))};
    } catch (const Refusal& refusal) {
      refuse({fmt::format("{}: {}: {}", field.source.name, field.key, file.string()), {}, true}, "",
             refusal.what(), refusal.line());
    }
  };
  return {read, write_placement, path().schema};
}

}  // namespace formats
}  // namespace lapse::machine
