// A compiler's command line, divided into options and inputs as GCC divides it.
#include "lapse/compiler/arguments.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/Error.h>
#include <llvm/Support/StringSaver.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>
#include <system_error>

namespace lapse::compiler {
namespace {

bool is_one_of(std::string_view word, std::string_view words) {
  return llvm::is_contained(llvm::split(words, ' '), llvm::StringRef(word));
}

bool takes_value(std::string_view option) {
  return is_one_of(
      option,
      "-o -x -A -B -D -I -J -L -T -U -e -l -u -z -MF -MJ -MQ -MT -Xassembler -Xclang -Xflang -Xlinker "
      "-Xpreprocessor -aux-info -dumpbase -dumpbase-ext -dumpdir -idirafter -imacros -imultilib "
      "-include -include-pch -iprefix -iquote -isysroot -isystem -iwithprefix -iwithprefixbefore "
      "-mllvm -mmlir -module-dir -fintrinsic-modules-path -rpath -target --include --language --output "
      "--param --sysroot --count-for --count-costs");
}

bool ends_in_one_of(std::string_view file, std::string_view extensions) {
  const std::size_t dot = file.rfind('.');
  return dot != std::string_view::npos && is_one_of(file.substr(dot), extensions);
}

}  // namespace

bool Argument::is_header() const {
  if (language != "none") return language.ends_with("-header");
  return ends_in_one_of(word, ".h .hh .H .hp .hxx .hpp .h++ .tcc");
}

bool Argument::is_cxx() const {
  if (language != "none") return language.starts_with("c++");
  return ends_in_one_of(word, ".cc .cp .cxx .cpp .CPP .c++ .C .ii .hh .H .hp .hxx .hpp .h++ .tcc");
}

bool Argument::is_fortran() const {
  if (language != "none") return language.starts_with('f');
  return ends_in_one_of(llvm::StringRef(word).lower(), ".f .for .ftn .fpp .f77 .f90 .f95 .f03 .f08 .f18");
}

Words split(std::string_view text) {
  llvm::SmallVector<llvm::StringRef> parts;
  llvm::SplitString(text, parts);
  return {parts.begin(), parts.end()};
}

Arguments Arguments::parse(const Words& words) {
  llvm::SmallVector<const char*> expanded;
  for (const std::string& word : words) expanded.push_back(word.c_str());
  llvm::BumpPtrAllocator storage;
#if LLVM_VERSION_MAJOR >= 16
  llvm::cl::ExpansionContext expansion(storage, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error error = expansion.expandResponseFiles(expanded)) {
    throw std::runtime_error(llvm::toString(std::move(error)));
  }
#else
  llvm::StringSaver saver(storage);
  llvm::cl::ExpandResponseFiles(saver, llvm::cl::TokenizeGNUCommandLine, expanded);
#endif

  Arguments arguments;
  std::string language = "none";
  for (std::size_t at = 0; at < expanded.size(); ++at) {
    Argument& argument = arguments.list.emplace_back(Argument{.word = expanded[at], .language = language});
    if (takes_value(argument.word)) {
      // Left alone, it would take the first flag that we append.
      if (++at == expanded.size()) throw std::runtime_error(argument.word + " needs a value after it");
      argument.value = expanded[at];
    }
    if (argument.word.starts_with("-x")) language = argument.value.value_or(argument.word.substr(2));
  }
  return arguments;
}

Words Arguments::words() const {
  Words words;
  for (const Argument& argument : list) {
    words.push_back(argument.word);
    if (argument.value) words.push_back(*argument.value);
  }
  return words;
}

bool Arguments::has(std::string_view option) const {
  return std::ranges::any_of(list, [&](const Argument& argument) { return argument.word == option; });
}

std::optional<std::string> Arguments::last_value(std::string_view prefix) const {
  for (const Argument& argument : llvm::reverse(list)) {
    if (argument.word.starts_with(prefix)) return argument.word.substr(prefix.size());
  }
  return std::nullopt;
}

bool Arguments::has_inputs() const {
  return std::ranges::any_of(list, [](const Argument& argument) {
    return argument.is_input() || argument.word.starts_with("-l") || argument.word.starts_with("-Wl,") ||
           argument.word == "-Xlinker";
  });
}

bool Arguments::has_fortran_sources() const {
  return std::ranges::any_of(
      list, [](const Argument& argument) { return argument.is_input() && argument.is_fortran(); });
}

bool Arguments::stops_before_linking() const {
  constexpr std::string_view stops = "-c -S -E -M -MM -fsyntax-only --compile --assemble --preprocess";
  bool headers = false;
  bool other_files = false;
  for (const Argument& argument : list) {
    if (is_one_of(argument.word, stops)) return true;
    if (argument.is_input()) (argument.is_header() ? headers : other_files) = true;
  }
  return headers && !other_files;  // they are precompiled
}

std::string inherited_file(std::string_view text) {
  const int file = memfd_create("lapse-cc", 0);
  if (file < 0 || write(file, text.data(), text.size()) != std::ssize(text)) {
    throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
  }
  return "/proc/self/fd/" + std::to_string(file);
}

}  // namespace lapse::compiler
