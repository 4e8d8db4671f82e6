// A sweep's result as a table for the terminal, and as CSV.
#include "lapse/sweep/tables.hpp"

#include <fmt/format.h>

#include "lapse/text/quantities.hpp"

namespace lapse::sweep {
namespace {

using report::Json;
using Row = std::vector<std::string>;

Row figures(const Json& point) {
  if (!point["error"].is_null()) return {"failed"};
  const std::array<double, 3> times{point["computing_seconds"], point["mpi_seconds"],
                                    point["waiting_seconds"]};
  const double all = times[0] + times[1] + times[2];
  const auto percent = [](double share) { return fmt::format("{:.1f} %", 100 * share); };
  Row row{text::duration(point["predicted_seconds"])};
  row.push_back(point["speedup"].is_null() ? "-" : fmt::format("{:.2f}", point["speedup"].get<double>()));
  row.push_back(point["efficiency"].is_null() ? "-" : percent(point["efficiency"]));
  for (const double time : times) row.push_back(all == 0 ? "-" : percent(time / all));
  return row;
}

// A spreadsheet would take text that begins with one of these signs for a formula.
std::string field(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  std::string text = value;
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n\t") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

std::string table(const Json& sweep) {
  std::vector<Row> rows{{"ranks"}};
  for (const auto& key : sweep["keys"].items()) rows[0].push_back(key.key());
  rows[0].insert(rows[0].end(), {"time", sweep["scaling"] == "weak" ? "scaled speedup" : "speedup",
                                 "efficiency", "computing", "in MPI", "waiting"});
  for (const Json& point : sweep["points"]) {
    Row& row = rows.emplace_back(Row{point["ranks"].dump()});
    for (const Json& value : point["settings"]) row.push_back(value);
    std::ranges::copy(figures(point), std::back_inserter(row));
  }
  std::vector<std::size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      text += fmt::format("{:>{}}", row[column], widths[column] + (column == 0 ? 0 : 2));
    text += '\n';
  }
  return text;
}

std::string csv(const Json& sweep) {
  const Row columns{"predicted_seconds", "speedup",  "efficiency", "computing_seconds", "mpi_seconds",
                    "waiting_seconds",   "messages", "bytes",      "exit_status",       "error"};
  std::string text = "ranks";
  for (const auto& key : sweep["keys"].items()) text += ',' + field(key.key());
  text += fmt::format(",{},command\n", fmt::join(columns, ","));
  for (const Json& point : sweep["points"]) {
    text += field(point["ranks"]);
    for (const Json& value : point["settings"]) text += ',' + field(value);
    for (const std::string& column : columns) text += ',' + field(point[column]);
    text += ',' + field(report::command_line(point["command"])) + '\n';
  }
  return text;
}

}  // namespace lapse::sweep
