// The wrappers' own options, which say how instructions are to be weighed.
#include "lapse/compiler/count_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "lapse/machine/quantity.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"
#include "lapse/pass/settings.hpp"

namespace lapse::compiler {
namespace {

using machine::Refusal;

constexpr std::uint64_t highest_cost = 1'000'000'000;
// The table has to fit in the environment.
constexpr std::size_t longest_table = 100'000;

std::string checked_name(std::string_view name) {
  if (name.ends_with("()")) {
    const std::string_view function = name.substr(0, name.size() - 2);
    if (function.empty() ||
        !std::ranges::all_of(function, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; }))
      throw Refusal(machine::in_quotes(name) + " is not the name of a function; write it as the linker does");
    return std::string(name);
  }
  Words known;
  for (unsigned opcode = 1; !pass::instruction_name(opcode).empty(); ++opcode)
    known.push_back(pass::instruction_name(opcode));
  std::string lower = machine::lower_case(name);
  if (std::ranges::count(known, lower) != 0) return lower;
  const std::string_view near = machine::closest(lower, {known.begin(), known.end()});
  throw Refusal(fmt::format("LLVM has no instruction {}{}; a function is written as in exp()",
                            machine::in_quotes(name),
                            near.empty() ? "" : fmt::format(" (did you mean \"{}\"?)", near)));
}

std::optional<std::string> take(Arguments& arguments, const std::string& option) {
  std::optional<std::string> value;
  std::erase_if(arguments.list, [&](const Argument& argument) {
    if (argument.word != option && !argument.word.starts_with(option + '=')) return false;
    value = argument.value ? *argument.value : argument.word.substr(option.size() + 1);
    return true;
  });
  if (value && value->empty()) throw std::runtime_error(option + " needs a value");
  return value;
}

}  // namespace

std::string parse_cost_table(std::string_view text) {
  std::map<std::string, std::uint64_t> costs;
  std::string table;
  int number = 0;
  bool may_be_header = true;
  for (std::size_t start = 0; start < text.size();) {
    const std::string_view line = text.substr(start, text.find('\n', start) - start);
    start += line.size() + 1;
    ++number;
    const auto words =
        machine::split(line.substr(0, std::min(line.find('#'), line.find("//"))), " \t,;=:\"'");
    if (words.empty() || (may_be_header && words.front() == "sep")) continue;
    if (std::exchange(may_be_header, false) && words.size() == 2 && machine::lower_case(words[1]) == "cost")
      continue;
    try {
      if (words.size() != 2) throw Refusal("write a name and a whole number, as in \"fdiv 20\"");
      const std::string name = checked_name(words[0]);
      const std::uint64_t cost = machine::parse_whole(words[1], 0, highest_cost);
      if (costs.emplace(name, cost).first->second != cost) throw Refusal(name + " has two costs; keep one");
      table += fmt::format("{}={},", name, cost);
      if (table.size() > longest_table)
        throw Refusal("the table is past the limit of 100 kB of names and costs");
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.what(), number);
    }
  }
  if (table.empty()) throw Refusal("it has no costs; write lines such as \"fdiv 20\"");
  return table;
}

Words take_count_options(Arguments& arguments) {
  Words entries;
  if (const auto processor = take(arguments, "--count-for"))
    entries.push_back(fmt::format("{}={}", pass::processor_variable, machine::lower_case(*processor)));
  if (const auto file = take(arguments, "--count-costs")) {
    try {
      entries.push_back(
          fmt::format("{}={}", pass::costs_variable, parse_cost_table(machine::read_text(*file))));
    } catch (const Refusal& refusal) {
      throw std::runtime_error(
          fmt::format("{}: {}{}", *file, refusal.what(),
                      refusal.line() == 0 ? "" : fmt::format(" [line {}]", refusal.line())));
    }
  }
  return entries;
}

}  // namespace lapse::compiler
