// JSON as people type it: a tree that keeps lines, repeated keys and the digits of numbers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapse::machine {

inline constexpr std::size_t deepest_nesting = 16;
inline constexpr std::size_t most_values = 1'000'000;

struct Value {
  enum class Kind { null, literal, text, list, object };  // a literal is a number, true or false

  Kind kind = Kind::null;
  std::string text;          // of a literal or a text
  std::vector<Value> items;  // of a list or an object
  std::string name;          // as a member of an object
  int line = 0;

  static Value literal(std::string text) { return {Kind::literal, std::move(text)}; }
  static Value of_text(std::string text) { return {Kind::text, std::move(text)}; }
  static Value list() { return {Kind::list}; }
  static Value object() { return {Kind::object}; }

  bool is_scalar() const { return kind == Kind::literal || kind == Kind::text; }

  // The member with this name, which is added as an empty object if there is none.
  Value& member(std::string_view member_name);
  Value& set(std::string_view member_name, Value value);
};

// Also takes comments, commas before a closing bracket, curly quotes and Markdown's fences. Throws Refusal.
Value parse_json(std::string_view text, std::size_t value_limit = most_values);

// Strict JSON, laid out for reading.
std::string to_json(const Value& value);

}  // namespace lapse::machine
