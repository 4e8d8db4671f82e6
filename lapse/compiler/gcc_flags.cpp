// Makes a command line that was written for GCC acceptable to clang. GCC has well over a thousand
// options, so the two compilers are asked instead of a list being kept.
#include "lapse/compiler/gcc_flags.hpp"

#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/Regex.h>

#include <algorithm>

#include "lapse/compiler/gfortran_flags.hpp"

namespace lapse::compiler {
namespace {

void respell(Argument& argument) {
  static const llvm::Regex beyond_three("^-O([4-9]|[1-9][0-9]+)$");
  if (beyond_three.match(argument.word)) argument.word = "-O3";
}

// g++ takes C files for C++. So does clang++, but with a warning.
void mark_c_files_as_cxx(Arguments& arguments) {
  std::vector<Argument> marked;
  for (const Argument& argument : arguments.list) {
    const bool is_c = argument.word.ends_with(".c") || argument.word.ends_with(".h");
    if (argument.is_input() && argument.language == "none" && is_c) {
      const std::string language = argument.is_header() ? "c++-header" : "c++";
      marked.insert(marked.end(),
                    {{"-x", language}, {.word = argument.word, .language = language}, {"-x", "none"}});
    } else {
      marked.push_back(argument);
    }
  }
  arguments.list = std::move(marked);
}

// GCC passes over a -std for the other language, so some builds give both the same flags.
void remove_foreign_standards(Arguments& arguments) {
  bool has_cxx = false;
  bool has_other = false;
  for (const Argument& argument : arguments.list) {
    if (argument.is_input()) (argument.is_cxx() ? has_cxx : has_other) = true;
  }
  std::erase_if(arguments.list, [&](const Argument& argument) {
    const bool for_cxx = argument.word.find("++") != std::string::npos;
    return argument.word.starts_with("-std=") && !(for_cxx ? has_cxx : has_other);
  });
}

// flang cannot list a file's dependencies while it compiles. Makefiles do without the lists if they are
// missing.
Words remove_dependency_options(Arguments& arguments) {
  static const llvm::Regex for_dependencies("^-M(M?D|P|[FQT].*)$");
  Words removed;
  std::erase_if(arguments.list, [&](const Argument& argument) {
    if (!for_dependencies.match(argument.word)) return false;
    removed.push_back(argument.word);
    return true;
  });
  return removed;
}

// Asking costs a run of clang, which the commonest options are spared.
bool is_doubtful(const Language& language, const Argument& argument) {
  static const llvm::Regex doubtful("^-(f|m|g|-?specs=|no-|pass-|static-lib|time$|Q$)");
  static const llvm::Regex common(
      "^-(g[0-3]?|ggdb|march=native|m64|fopenmp|fsyntax-only|fvisibility.*|f(no-)?(PIC|pic|PIE|pie|common|"
      "exceptions|rtti|fast-math|math-errno|unroll-loops|strict-aliasing|omit-frame-pointer))$");
  static const llvm::Regex common_in_fortran(
      "^-(gline-tables-only|march=native|f(openmp|syntax-only|PIC|pic|fast-math|default-(real|double)-8|"
      "implicit-none|(free|fixed)-form|fixed-line-length-.*))$");
  const llvm::Regex& spared = language.is_fortran() ? common_in_fortran : common;
  return !argument.value && doubtful.match(argument.word) && !spared.match(argument.word);
}

// What `compiler` says against `flags` when it preprocesses an empty file; nothing if it accepts them.
std::optional<std::string> objections(const std::string& compiler, const Language& language,
                                      const Words& flags) {
  const auto program = llvm::sys::findProgramByName(compiler);
  if (!program) return "not installed";
  std::vector<llvm::StringRef> command = {*program, "-E", "-w", "-x", language.gcc_source, "/dev/null"};
  command.insert(command.end(), flags.begin(), flags.end());
  const std::string messages = inherited_file("");
  if (llvm::sys::ExecuteAndWait(*program, command, {},
                                {llvm::StringRef(""), llvm::StringRef(""), llvm::StringRef(messages)}) == 0)
    return std::nullopt;
  const auto text = llvm::MemoryBuffer::getFile(messages);
  return text ? (*text)->getBuffer().str() : "";
}

// Clang quotes the option that it objects to, or its name, or only its value.
bool mentions(const std::string& messages, const std::string& flag) {
  const auto [name, value] = llvm::StringRef(flag).split('=');
  const Words quotes = {flag, name.str() + "=", value.str()};
  return std::ranges::any_of(quotes, [&](const std::string& quote) {
    return messages.find("'" + quote + "'") != std::string::npos;
  });
}

}  // namespace

Words adapt_gcc_flags(const Language& language, Arguments& arguments) {
  if (language.gcc_source == "c++") mark_c_files_as_cxx(arguments);
  if (language.is_fortran()) adapt_gfortran_flags(arguments);
  if (arguments.has_inputs()) remove_foreign_standards(arguments);

  Words doubtful;
  for (Argument& argument : arguments.list) {
    respell(argument);
    if (is_doubtful(language, argument)) doubtful.push_back(argument.word);
  }

  // Clang stops at the first stage that has objections, so there may be more once those are met.
  Words removed;
  if (language.is_fortran()) removed = remove_dependency_options(arguments);
  while (!doubtful.empty()) {
    const std::optional<std::string> messages = objections(language.compiler, language, doubtful);
    if (!messages) break;
    const auto refused = [&](const std::string& flag) { return mentions(*messages, flag); };
    for (const std::string& flag : doubtful) {
      if (refused(flag) && !objections(language.gcc, language, {flag})) removed.push_back(flag);
    }
    if (std::erase_if(doubtful, refused) == 0) break;
  }
  std::erase_if(arguments.list,
                [&](const Argument& argument) { return llvm::is_contained(removed, argument.word); });
  return removed;
}

}  // namespace lapse::compiler
