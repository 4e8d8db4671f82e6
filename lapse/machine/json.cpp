// Reads and writes JSON. This is the one file that compiles nlohmann/json.
#include "lapse/machine/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

constexpr auto npos = std::string_view::npos;

int count_lines(std::string_view text) { return static_cast<int>(std::ranges::count(text, '\n')); }

// Copies the string that `text` begins with, in plain quotes, and returns what follows it.
std::string_view copy_string(std::string_view text, std::string& strict) {
  const bool curly = text[0] != '"';
  text.remove_prefix(curly ? 3 : 1);
  strict += '"';
  while (!text.empty() && text[0] != '\n') {
    if (text[0] == '"' || (curly && (text.starts_with("\u201D") || text.starts_with("\u201C")))) {
      strict += '"';
      return text.substr(text[0] == '"' ? 1 : 3);
    }
    const std::size_t length = text[0] == '\\' && text.size() > 1 ? 2 : 1;
    strict += text[0] == '\t' ? "\\t" : text.substr(0, length);
    text.remove_prefix(length);
  }
  throw Refusal("a text has no closing quote; add one", count_lines(strict) + 1);
}

// Strict JSON with everything on the line where it was. nlohmann/json could skip two kinds of
// comment itself, but not a last comma, and finding those means knowing the comments.
std::string made_strict(std::string_view text) {
  std::string strict;
  char previous = '[';
  std::size_t comma = npos;  // that follows a value, with nothing after it so far
  while (!text.empty()) {
    const char c = text[0];
    if (c == '#' || text.starts_with("//") || text.starts_with("```")) {
      text.remove_prefix(std::min(text.find('\n'), text.size()));
    } else if (text.starts_with("/*")) {
      const auto end = text.find("*/", 2);
      if (end == npos) throw Refusal("a comment has no end; close it with */", count_lines(strict) + 1);
      strict.append(" ").append(count_lines(text.substr(0, end)), '\n');
      text.remove_prefix(end + 2);
    } else if (c == '"' || text.starts_with("\u201C") || text.starts_with("\u201D") ||
               text.starts_with("\u201E")) {
      text = copy_string(text, strict);
      previous = '"';
      comma = npos;
    } else {
      if (c != ' ' && c != '\t' && c != '\n') {
        if ((c == ']' || c == '}') && comma != npos) strict[comma] = ' ';
        comma = c == ',' && previous != '[' && previous != '{' ? strict.size() : npos;
        previous = c;
      }
      strict += c;
      text.remove_prefix(1);
    }
  }
  return strict;
}

// A cure for the parser's complaint.
std::string_view advice_on(std::string_view complaint) {
  const auto says = [&](std::string_view words) { return complaint.find(words) != npos; };
  if (says("end of input; expected")) return "the text ends early; close every { and [";
  if (says("expected end of input")) return "there is more after the last }; check that brackets pair up";
  if (says("invalid string")) return "a text has a bad escape or a control character; write \\ as \\\\";
  if (says("overflow")) return "a number is too large; use a smaller one";
  if (says("invalid literal") || says("invalid number")) {
    return "put keys, words and figures with units in double quotes, as in \"latency\": \"5us\"";
  }
  if (says("expected ':'")) return "put a colon after the key";
  if (says("expected '}'")) return "a comma or a } is missing before this point";
  if (says("expected ']'")) return "a comma or a ] is missing before this point";
  return "a key or a value is missing; write \"key\": value, with one comma between entries";
}

class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  TreeBuilder(std::string strict, std::size_t value_limit)
      : text_(std::move(strict)), stream_(text_), value_limit_(value_limit) {}

  Value build() {
    nlohmann::json::sax_parse(stream_, this);
    return std::move(root_);
  }

  bool null() override { return add({}); }
  bool boolean(bool truth) override { return add(Value::literal(truth ? "true" : "false")); }
  bool number_integer(number_integer_t n) override { return add(Value::literal(std::to_string(n))); }
  bool number_unsigned(number_unsigned_t n) override { return add(Value::literal(std::to_string(n))); }
  bool number_float(number_float_t, const string_t& digits) override { return add(Value::literal(digits)); }
  bool string(string_t& text) override { return add(Value::of_text(text)); }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return open(Value::object()); }
  bool start_array(std::size_t) override { return open(Value::list()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& name) override {
    name_ = name;
    return true;
  }

  bool parse_error(std::size_t, const std::string&, const nlohmann::json::exception& error) override {
    const int at = line();
    const std::string_view text = text_;
    const auto newline = counted_ == 0 ? npos : text.rfind('\n', counted_ - 1);
    auto from = std::max(newline + 1, counted_ - std::min<std::size_t>(counted_, 40));
    while (from < counted_ && (text[from] & 0xC0) == 0x80) ++from;
    const auto near = trimmed(text.substr(from, text.find('\n', from) - from));
    throw Refusal(fmt::format("not valid JSON{}: {}", near.empty() ? "" : " at `" + printable(near) + "`",
                              advice_on(error.what())),
                  at);
  }

 private:
  // Of the last character read. The parser reads one past a number, so a line's end is still its own.
  int line() {
    const std::streamoff read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    const auto last = static_cast<std::size_t>(std::max<std::streamoff>(read, 1) - 1);
    line_ += count_lines(std::string_view(text_).substr(counted_, last - counted_));
    counted_ = last;
    return line_;
  }

  Value& place(Value value) {
    value.line = line();
    value.name = std::exchange(name_, {});
    if (++values_ > value_limit_) {
      throw Refusal(
          fmt::format("has more than the limit of {} values; a long placement can go in "
                      "node.placement_file",
                      value_limit_));
    }
    return open_.empty() ? root_ = std::move(value) : open_.back()->items.emplace_back(std::move(value));
  }
  bool add(Value value) {
    place(std::move(value));
    return true;
  }
  bool open(Value value) {
    if (open_.size() == deepest_nesting) {
      throw Refusal(fmt::format("is nested deeper than the limit of {} levels; check that brackets pair up",
                                deepest_nesting),
                    line());
    }
    open_.push_back(&place(std::move(value)));
    return true;
  }
  bool close() {
    open_.pop_back();
    return true;
  }

  std::string text_;
  std::istringstream stream_;
  std::size_t value_limit_;
  std::size_t counted_ = 0;  // the characters whose line ends are in line_
  int line_ = 1;
  std::size_t values_ = 0;
  std::string name_;
  Value root_;
  std::vector<Value*> open_;
};

std::string json_string(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

// Goes on one line if it is short and holds no list or object.
std::string laid_out(const Value& value, const std::string& indent) {
  if (value.kind == Value::Kind::null) return "null";
  if (value.kind == Value::Kind::literal) return value.text;
  if (value.kind == Value::Kind::text) return json_string(value.text);

  const bool object = value.kind == Value::Kind::object;
  std::vector<std::string> parts;
  std::size_t width = indent.size() + value.name.size();
  for (const auto& item : value.items) {
    parts.push_back((object ? json_string(item.name) + ": " : "") + laid_out(item, indent + "  "));
    width += parts.back().size() + 2;
  }
  const bool one_line = width <= 80 && std::ranges::all_of(value.items, &Value::is_scalar);
  std::string json = object ? "{" : "[";
  for (const auto& part : parts) {
    if (&part != parts.data()) json += one_line ? ", " : ",";
    if (!one_line) json.append("\n  ").append(indent);
    json += part;
  }
  if (!one_line) json.append("\n").append(indent);
  return json + (object ? "}" : "]");
}

}  // namespace

Value& Value::member(std::string_view member_name) {
  const auto found = std::ranges::find(items, member_name, &Value::name);
  if (found != items.end()) return *found;
  items.push_back(object());
  items.back().name = member_name;
  return items.back();
}

Value& Value::set(std::string_view member_name, Value value) {
  value.name = member_name;
  member(member_name) = std::move(value);
  return *this;
}

Value parse_json(std::string_view text, std::size_t value_limit) {
  std::string strict = made_strict(text);
  if (trimmed(strict).empty())
    throw Refusal("is empty; `lapse machines infiniband` prints a file to start from");
  return TreeBuilder(std::move(strict), value_limit).build();
}

std::string to_json(const Value& value) { return laid_out(value, "") + "\n"; }

}  // namespace lapse::machine
