#include "lapse/compiler/gfortran_flags.hpp"

#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Regex.h>

#include <array>
#include <stdexcept>

namespace lapse::compiler {
namespace {

struct Respelling {
  const char* pattern;
  const char* words;  // \1 is the pattern's first group
};

// The first that matches counts.
constexpr std::array<Respelling, 15> respellings{{
    {"(-W[alp],.*)", "\\1"},
    // flang has warnings of its own, which cannot be chosen, and follows one standard.
    {"-W.*|-pedantic.*|-std=.*|-f(no-)?diagnostics-.*|-fmax-errors=.*|-fmessage-length=.*", ""},
    // flang allows all of this unasked.
    {"-ffree-line-length-.*|-fallow-(argument-mismatch|invalid-boz)|-fall-intrinsics|-fcray-pointer|-fdollar-"
     "ok|"
     "-f(no-)?range-check|-fd-lines-as-comments|-fdec-(structure|static)|-fmax-identifier-length=.*",
     ""},
    {"-f(recursive|automatic|no-second-underscore|realloc-lhs|sign-zero|protect-parens|record-marker=4)", ""},
    {"-f(no-)?backtrace|-f(unroll-loops|tree-vectorize)|-m64|-pipe|-static-libgfortran", ""},
    {"-fmax-stack-var-size=0", "-fno-automatic"},
    {"-O[g]?", "-O1"},
    {"-O[sz]", "-O2"},
    {"-g0", "-g0"},
    // flang 19's descriptions of variables are incomplete, and failures need only the lines.
    {"-g([1-3]?|gdb[1-3]?|dwarf.*)", "-gline-tables-only"},
    {"-mno-((sse|ssse|avx|fma|bmi|f16c|popcnt).*)", "-Xflang -target-feature -Xflang -\\1"},
    {"-m((sse|ssse|avx|fma|bmi|f16c|popcnt).*)", "-Xflang -target-feature -Xflang +\\1"},
    {"-x(f77)", "-xf95 -ffixed-form"},
    {"-x(f77)-cpp-input", "-xf95-cpp-input -ffixed-form"},
    // Makefiles name it for the sake of libraries that gfortran built, if there are any.
    {"-lgfortran", "-Wl,--push-state,--as-needed -lgfortran -Wl,--pop-state"},
}};

constexpr const char* without_counterpart =
    "-f(default-real-1[06]|(real|integer)-[48]-.*|f2c|second-underscore|pack-derived|short-enums|"
    "no-align-commons|record-marker=8|max-subrecord-length=.*|no-sign-zero|no-pad-source|d-lines-as-code|"
    "module-private|dec|dec-(format-defaults|blank-format-item|char-conversions)|coarray=lib|wrapv|"
    "init-(local-zero|derived|real=zero|(integer|logical|character)=.*))";

llvm::Regex whole(const std::string& pattern) { return llvm::Regex("^(" + pattern + ")$"); }

std::vector<Argument> respelt(Argument argument) {
  if (argument.word.starts_with("-isystem")) argument.word.replace(0, std::size("-isystem") - 1, "-I");
  if (argument.word == "-x") argument = {.word = "-x" + argument.value.value_or("")};
  if (argument.is_input() || argument.value) return {argument};
  for (const auto& [pattern, words] : respellings) {
    llvm::SmallVector<llvm::StringRef> groups;
    if (!whole(pattern).match(argument.word, &groups)) continue;
    std::vector<Argument> result;
    for (std::string word : split(words)) {
      if (word.ends_with("\\1")) word.replace(word.size() - 2, 2, groups[2].str());
      if (!result.empty() && result.back().word == "-Xflang" && !result.back().value) {
        result.back().value = word;
      } else {
        result.push_back({word});
      }
    }
    return result;
  }
  return {argument};
}

}  // namespace

void adapt_gfortran_flags(Arguments& arguments) {
  const llvm::Regex refused = whole(without_counterpart);
  std::vector<Argument> adapted;
  for (const Argument& argument : arguments.list) {
    // It would draw a warning when there is only linking to do.
    if (argument.word.starts_with("-J") && !arguments.has_fortran_sources()) continue;
    if (refused.match(argument.word)) {
      throw std::runtime_error(argument.word +
                               " changes what the program means, and flang has nothing like it: leave it out "
                               "if the program does not need it, or build with mpif90, which lapse-run can "
                               "time with its measured clock");
    }
    if (argument.word == "-fno-openmp") {
      std::erase_if(adapted, [](const Argument& earlier) { return earlier.word == "-fopenmp"; });
    } else {
      for (Argument& word : respelt(argument)) adapted.push_back(std::move(word));
    }
  }
  arguments.list = std::move(adapted);
}

}  // namespace lapse::compiler
