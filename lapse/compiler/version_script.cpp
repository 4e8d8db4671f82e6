// Keeps the counter visible when a linker version script would hide it.
#include "lapse/compiler/version_script.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/MemoryBuffer.h>

#include "lapse/pass/counter.hpp"

namespace lapse::compiler {
namespace {

using llvm::StringRef;

StringRef skip_blanks_and_comments(StringRef text) {
  for (text = text.ltrim(); text.take_front(1) == "#" || text.take_front(2) == "/*"; text = text.ltrim()) {
    text = text.take_front(1) == "#" ? text.split('\n').second : text.drop_front(2).split("*/").second;
  }
  return text;
}

bool consume_label(StringRef& text, StringRef label) {
  StringRef rest = text;
  if (!rest.consume_front(label)) return false;
  rest = skip_blanks_and_comments(rest);
  if (!rest.consume_front(":")) return false;
  text = rest;
  return true;
}

// The first node is `[NAME] { [global:] NAMES... [local: NAMES...] }`. What is not like that is left for
// the linker to complain of.
std::string with_counter(StringRef script) {
  StringRef rest = skip_blanks_and_comments(script);
  while (!rest.empty() && rest.front() != '{') rest = skip_blanks_and_comments(rest.drop_front());
  if (!rest.consume_front("{")) return script.str();
  rest = skip_blanks_and_comments(rest);
  StringRef ahead = rest;
  const bool needs_label = consume_label(ahead, "local");
  consume_label(rest, "global");
  return (script.drop_back(rest.size()) + (needs_label ? " global: " : " ") + pass::counter_name + "; " +
          rest)
      .str();
}

// Follows the words that reach the linker, however they are spread over -Wl and -Xlinker options.
class ScriptFinder {
 public:
  std::string rewrite(StringRef word) {
    if (done_) return word.str();
    if (std::exchange(script_follows_, false)) return replace(word);
    const auto [option, path] = word.split('=');
    if (option != "--version-script" && option != "-version-script") return word.str();
    script_follows_ = path.empty();
    return script_follows_ ? word.str() : option.str() + "=" + replace(path);
  }

 private:
  std::string replace(StringRef path) {
    done_ = true;
    const auto script = llvm::MemoryBuffer::getFile(path);
    return script ? inherited_file(with_counter((*script)->getBuffer())) : path.str();
  }

  bool script_follows_ = false;
  bool done_ = false;
};

}  // namespace

void export_counter_from_version_script(Arguments& arguments) {
  ScriptFinder finder;
  for (Argument& argument : arguments.list) {
    if (argument.word == "-Xlinker") argument.value = finder.rewrite(*argument.value);
    if (!argument.word.starts_with("-Wl,")) continue;
    std::string rewritten = "-Wl";
    for (const StringRef word : llvm::split(StringRef(argument.word).drop_front(4), ',')) {
      rewritten += "," + finder.rewrite(word);
    }
    argument.word = rewritten;
  }
}

}  // namespace lapse::compiler
