// Turns a command line for one of Open MPI's compiler wrappers into one for LLVM with the counting pass.
#include "lapse/compiler/wrapper.hpp"

#include <fmt/format.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/raw_ostream.h>
#include <unistd.h>

#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "lapse/compiler/count_options.hpp"
#include "lapse/compiler/gcc_flags.hpp"
#include "lapse/compiler/mixing.hpp"
#include "lapse/compiler/version_script.hpp"
#include "lapse/host/own_file.hpp"
#include "lapse/pass/counter.hpp"

namespace lapse::compiler {
namespace {

void append(Words& words, const Words& more, const std::string& prefix = "") {
  for (const std::string& word : more) words.push_back(prefix + word);
}

// In the form that both a shell and a response file understand.
std::string quoted(const Words& words) {
  std::string line;
  llvm::raw_string_ostream stream(line);
  for (const std::string& word : words) {
    if (!line.empty()) stream << ' ';
    // CMake's FindMPI knows a quoted folder only if its option stands outside the quotes.
    const std::size_t option = word.starts_with("-I") || word.starts_with("-L") ? 2 : 0;
    stream << word.substr(0, option);
    llvm::sys::printArg(stream, word.substr(option),
                        word.empty() || word.find_first_of("'\t\n;&|<>()*?#") != std::string::npos);
  }
  return line;
}

std::string pass_path() {
  const std::filesystem::path path = host::own_file(LAPSE_PASS);
  if (!exists(path)) {
    throw std::runtime_error(fmt::format(
        "the counting pass {} is missing: link to this command instead of copying it", path.string()));
  }
  return path;
}

Words folders(const Language& language, const char* of_open_mpi) {
  Words all = split(of_open_mpi);
  if (language.is_fortran()) all.insert(all.begin(), language.modules);
  return all;
}

// These two suit any compiler of C, since build systems pass them to their own.
Words compile_flags(const Language& language) {
  Words flags;
  append(flags, folders(language, LAPSE_MPI_INCDIRS), "-I");
  return flags;
}

std::filesystem::path own_folder() { return std::filesystem::path(pass_path()).parent_path(); }

// What a build system is told. Our mpi.h then speaks up if another compiler gets these flags.
Words shown_compile_flags(const Language& language) {
  Words flags = compile_flags(language);
  if (!language.is_fortran())
    flags.insert(flags.begin(), "-I" + (own_folder() / "include" / "uncounted").string());
  flags.push_back("-I" + (own_folder() / "include").string());
  return flags;
}

Words link_flags(const Language& language) {
  Words flags;
  append(flags, folders(language, LAPSE_MPI_LIBDIRS), "-L");
  append(flags, language.libraries, "-l");
  return flags;
}

// The same, but only two are linked whether or not the program uses them: libmpi, and the library by which
// lapse-run knows a Fortran program.
Words counted_link_flags(const Language& language) {
  // In a shared library, the export also exempts the counter from -Bsymbolic.
  Words flags = {fmt::format("-Wl,--export-dynamic-symbol={}", pass::counter_name)};
  for (const std::string& flag : link_flags(language)) {
    const bool optional = flag.starts_with("-l") && flag != "-lmpi" && flag != "-lmpi_mpifh";
    append(flags, optional ? Words{"-Wl,--push-state,--as-needed", flag, "-Wl,--pop-state"} : Words{flag});
  }
  return flags;
}

// The two symbols bring in our variants of parts of the runtime: see flang/CMakeLists.txt. And what a program
// imports decides whether it can be packed, so it gets none of the runtime's functions that it does not call.
Words flang_runtime_flags() {
  return {"-Wl,--undefined=_ZN7Fortran7runtime20executionEnvironmentE",
          "-Wl,--undefined=_ZN7Fortran7runtime2io11IsATerminalEi", "-Wl,--gc-sections"};
}

// LLVM's plugin for the system's linker cannot load a pass, so code that it generated would go uncounted.
bool asks_for_lto(const Argument& argument) {
  return argument.word == "-flto" || argument.word.starts_with("-flto=") ||
         argument.word.starts_with("-flto-") || argument.word == "-ffat-lto-objects" ||
         argument.word == "-fwhole-program-vtables" || argument.word == "-fuse-linker-plugin";
}

Words full_command(const Language& language, Arguments arguments, bool assume_inputs) {
  std::erase_if(arguments.list, asks_for_lto);
  const Words ignored = adapt_gcc_flags(language, arguments);
  if (!ignored.empty() && !arguments.has("-w")) {
    fmt::print(stderr, "{}: note: left out {}, which only GCC knows\n", language.command, quoted(ignored));
  }

  Words command = {language.compiler};
  append(command, language.defaults(arguments));
  append(command, arguments.words());
  if (!assume_inputs && !arguments.has_inputs()) return command;
  command.push_back("-fpass-plugin=" + pass_path());
  append(command, compile_flags(language));
  command.push_back("-I" + (own_folder() / "include").string());
  if (!language.is_fortran()) command.emplace_back("-D__LAPSE__");
  if (arguments.stops_before_linking() || arguments.has("-r")) return command;
  // It gives only what the program has left undefined. Named plainly, it would be subject to the user's -x.
  command.push_back("-Wl," + (own_folder() / "liblapse_nx.a").string());
  if (!language.is_fortran() && links_flang_objects(arguments)) {
    append(command, flang_runtime_flags());
    append(command, counted_link_flags(fortran_language()));
    append(command, {"-L" LAPSE_LLVM_LIBDIR, "-lFortranRuntime", "-lFortranDecimal", "-lm"});
  }
  if (language.is_fortran()) append(command, flang_runtime_flags());
  append(command, counted_link_flags(language));
  return command;
}

// Removes --showme in any of its forms, and returns what it asks for: "" for the whole command.
std::optional<std::string> take_query(Arguments& arguments) {
  std::optional<std::string> query;
  std::erase_if(arguments.list, [&](const Argument& argument) {
    llvm::StringRef rest = argument.word;
    if (!rest.consume_front("--show") && !rest.consume_front("-show")) return false;
    if (!rest.empty() && rest != "me" && rest.take_front(3) != "me:") return false;
    query = rest.split(':').second.str();
    return true;
  });
  return query;
}

std::string answer(const Language& language, const std::string& query, const Arguments& arguments) {
  constexpr const char* queries = "command, compile, link, incdirs, libdirs, libs, version or help";
  if (query.empty()) return quoted(full_command(language, arguments, true));
  if (query == "command") return language.compiler;
  if (query == "compile") return quoted(shown_compile_flags(language));
  if (query == "link") return quoted(link_flags(language));
  if (query == "incdirs") return quoted(folders(language, LAPSE_MPI_INCDIRS));
  if (query == "libdirs") return quoted(folders(language, LAPSE_MPI_LIBDIRS));
  if (query == "libs") return quoted(language.libraries);
  if (query == "version") {
    return fmt::format("{}: {} (Language: {})", language.command, LAPSE_MPI_VERSION, language.name);
  }
  if (query == "help") {
    return fmt::format(
        "{} --showme[:WHAT] ARGUMENTS...\nPrints the compiler's command instead of running it, or "
        "one part of it.\nWHAT is {}.",
        language.command, queries);
  }
  throw std::runtime_error(fmt::format("--showme:{} is unknown: use {}", query, queries));
}

// Returns only on failure.
void become(const Words& command) {
  std::vector<char*> pointers;
  for (const std::string& word : command) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  execv(pointers[0], pointers.data());
}

}  // namespace

int compile(const Language& language, const Words& words) {
  try {
    Arguments arguments = Arguments::parse(words);
    const Words settings = take_count_options(arguments);
    if (const auto query = take_query(arguments)) {
      if (query->empty() && !settings.empty()) fmt::print("env {} ", quoted(settings));
      fmt::print("{}\n", answer(language, *query, arguments));
      return 0;
    }
    for (const std::string& setting : settings) putenv(strdup(setting.c_str()));
    if (language.is_fortran()) {
      if (const auto status = compile_c_inputs(arguments)) return *status;
    }
    export_counter_from_version_script(arguments);
    const Words command = full_command(language, std::move(arguments), false);
    become(command);
    // Response files can hold more than a command line.
    if (errno == E2BIG)
      become({command[0], "@" + inherited_file(quoted({command.begin() + 1, command.end()}))});
    throw std::system_error(errno, std::generic_category(), "cannot run " + command[0]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}: error: {}\n", language.command, error.what());
    return 1;
  }
}

}  // namespace lapse::compiler
