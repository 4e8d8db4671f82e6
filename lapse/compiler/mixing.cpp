#include "lapse/compiler/mixing.hpp"

#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/Regex.h>

#include <algorithm>
#include <filesystem>

#include "lapse/compiler/language.hpp"
#include "lapse/host/own_file.hpp"

namespace lapse::compiler {
namespace {

// flang 19 gives every object this as the name of its source file.
bool is_from_flang(const std::string& path) {
  const auto file = llvm::MemoryBuffer::getFile(path, false, false);
  return file && (*file)->getBuffer().contains(llvm::StringRef("\0FIRModule\0", 11));
}

Words values_of(const Arguments& arguments, std::string_view option) {
  Words values;
  for (const Argument& argument : arguments.list) {
    if (argument.word.starts_with(option))
      values.push_back(argument.value.value_or(argument.word.substr(option.size())));
  }
  return values;
}

bool is_c_source(const Argument& argument) {
  return argument.is_input() && argument.language == "none" &&
         (argument.word.ends_with(".c") || argument.is_cxx());
}

// Those of the options that mean something to a compiler of C.
Words c_options(const Arguments& arguments) {
  static const llvm::Regex shared(
      "^-([DIUOgm]|isystem|include|std=(c|gnu[0-9+])|f(PI[CE]|pi[ce]|openmp)$|pthread|w$)");
  static const llvm::Regex steps("^-([cSE]|o.*|fsyntax-only)$");
  Arguments kept = arguments;
  std::erase_if(kept.list, [&](const Argument& option) {
    if (option.word == "-module-dir") return true;
    return !shared.match(option.word) && !(arguments.stops_before_linking() && steps.match(option.word));
  });
  return kept.words();
}

}  // namespace

bool links_flang_objects(const Arguments& arguments) {
  Words files;
  for (const Argument& argument : arguments.list) {
    if (argument.is_input() && (argument.word.ends_with(".o") || argument.word.ends_with(".a")))
      files.push_back(argument.word);
  }
  for (const std::filesystem::path folder : values_of(arguments, "-L")) {
    for (const std::string& name : values_of(arguments, "-l"))
      files.push_back(folder / ("lib" + name + ".a"));
  }
  return std::ranges::any_of(files, is_from_flang);
}

std::optional<int> compile_c_inputs(Arguments& arguments) {
  if (std::ranges::none_of(arguments.list, is_c_source)) return std::nullopt;
  const std::string compiler = host::own_file("lapse-cc");
  const Words options = c_options(arguments);
  const bool links = !arguments.stops_before_linking();
  for (Argument& input : arguments.list) {
    if (!is_c_source(input)) continue;
    std::vector<llvm::StringRef> command = {compiler, input.word};
    command.insert(command.end(), options.begin(), options.end());
    const std::string object = links ? inherited_file("") : "";
    if (links) command.insert(command.end(), {"-c", "-fno-temp-file", "-o", object});
    if (llvm::sys::ExecuteAndWait(compiler, command) != 0) return 1;
    if (links) input.word = object;
  }
  std::erase_if(arguments.list, is_c_source);
  return std::ranges::any_of(arguments.list, &Argument::is_input) ? std::nullopt : std::optional(0);
}

}  // namespace lapse::compiler
