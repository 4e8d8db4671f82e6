// A value together with where the user wrote it, so that a refusal can say so.
#include "lapse/machine/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "lapse/machine/machine.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {

void refuse(const Source& source, std::string_view key, std::string_view problem, int line) {
  throw MachineError(fmt::format("{}: {}{}{}{}", source.name, key, key.empty() ? "" : ": ", problem,
                                 source.has_lines && line > 0 ? fmt::format(" [line {}]", line) : ""));
}

void Field::refuse(std::string_view problem) const { machine::refuse(source, key, problem, value.line); }

void Field::refuse_kind(std::string_view example) const {
  const std::string found = value.is_scalar()                   ? in_quotes(value.text)
                            : value.kind == Value::Kind::list   ? "this list"
                            : value.kind == Value::Kind::object ? "an object"
                                                                : "null";
  refuse(fmt::format("{} does not fit here; write it as in {}", found, example));
}

const std::string& Field::text(std::string_view example) const {
  if (!value.is_scalar()) refuse_kind(example);
  return value.text;
}

std::vector<Field> Field::items(std::string_view example) const {
  if (value.kind != Value::Kind::list) refuse_kind(example);
  std::vector<Field> fields;
  fields.reserve(value.items.size());
  for (const auto& item : value.items)
    fields.push_back({item, source, fmt::format("{}[{}]", key, fields.size())});
  return fields;
}

std::vector<std::optional<Field>> Field::members(const std::vector<std::string_view>& names,
                                                 std::size_t required, std::string_view example) const {
  if (value.kind != Value::Kind::object) refuse_kind(example);
  std::vector<std::optional<Field>> fields(names.size());
  for (const auto& item : value.items) {
    const Field member{item, source, key + "." + printable(item.name)};
    const auto name = std::ranges::find(names, folded(item.name), folded);
    if (name == names.end()) member.refuse("unknown key" + suggestion(item.name, names));
    auto& field = fields[name - names.begin()];
    if (field) member.refuse("repeated key; keep one of the two");
    field.emplace(member);
  }
  for (std::size_t i = 0; i < required; ++i) {
    if (!fields[i]) refuse(fmt::format("\"{}\" is missing; write it as in {}", names[i], example));
  }
  return fields;
}

std::filesystem::path Field::path() const {
  std::string name(trimmed(text("\"folder/file\"")));
  if (name.empty() || name.find('\0') != std::string::npos) refuse_kind("\"folder/file\"");
  const char* home = std::getenv("HOME");
  if (name.starts_with("~/") && home != nullptr) name.replace(0, 1, home);
  // Not made lexically normal: "link/.." need not be the folder that the link is in.
  while (name.starts_with("./") && !name.starts_with(".//")) name.erase(0, 2);
  std::error_code error;
  auto whole = std::filesystem::absolute(source.folder / name, error);
  if (error) refuse(fmt::format("{}: {}; give an absolute path", in_quotes(name), error.message()));
  return whole;
}

}  // namespace lapse::machine
