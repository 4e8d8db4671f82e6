// getopt for packed ranks. Its place in a scan is hidden and has no re-entrant twin, so when a rank
// finds that another has used it meanwhile, its own calls are made again, on copies and in silence.
#include <getopt.h>
#include <unistd.h>

#include <utility>

#include "interface/runtime/original.hpp"
#include "interface/runtime/pack.hpp"

using namespace lapse::interface;

namespace {

int call_original(int argc, char* const* argv, const char* letters, const option* words, int* index,
                  bool long_only) {
  if (words == nullptr) return LAPSE_ORIGINAL(getopt)(argc, argv, letters);
  if (long_only) return LAPSE_ORIGINAL(getopt_long_only)(argc, argv, letters, words, index);
  return LAPSE_ORIGINAL(getopt_long)(argc, argv, letters, words, index);
}

void replay(const OptionScan& scan, char* name) {
  const auto variables = std::tuple(optind, optarg, std::exchange(opterr, 0));
  optind = 0;
  LAPSE_ORIGINAL(getopt)(1, &name, scan.first_letters->c_str());
  for (OptionScan::Call call : scan.calls) {
    optind = call.index;
    call_original(static_cast<int>(call.arguments.size()), call.arguments.data(), call.letters.c_str(),
                  call.words.empty() ? nullptr : call.words.data(), nullptr, call.long_only);
  }
  std::tie(optind, optarg, opterr) = variables;
}

std::vector<option> without_flags(const option* words) {
  std::vector<option> copies;
  for (; words != nullptr && (copies.empty() || copies.back().name != nullptr); ++words) {
    copies.push_back(*words);
    copies.back().flag = nullptr;
  }
  return copies;
}

int next_option(int argc, char* const* argv, const char* letters, const option* words, int* index,
                bool long_only) {
  if (pack() == nullptr || argc < 1) return call_original(argc, argv, letters, words, index, long_only);
  OptionScan& scan = pack()->hidden_state().options;
  if (optind == 0) scan.calls.clear();
  if (optind == 0 || !scan.first_letters) scan.first_letters = std::string(letters).substr(0, 1);
  if (std::exchange(pack()->scanning, &scan) != &scan) replay(scan, argv[0]);

  scan.calls.push_back({optind, {argv, argv + argc}, letters, without_flags(words), long_only});
  const int result = call_original(argc, argv, letters, words, index, long_only);
  if (result == '?' || result == ':') scan.last_error = optopt;
  optopt = scan.last_error;
  if (result == -1) scan.calls = std::vector<OptionScan::Call>();
  return result;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int getopt(int argc, char* const* argv, const char* letters) noexcept {
  return next_option(argc, argv, letters, nullptr, nullptr, false);
}

int getopt_long(int argc, char* const* argv, const char* letters, const option* words, int* index) noexcept {
  return next_option(argc, argv, letters, words, index, false);
}

int getopt_long_only(int argc, char* const* argv, const char* letters, const option* words,
                     int* index) noexcept {
  return next_option(argc, argv, letters, words, index, true);
}

// What a program that asks for strict POSIX calls. It stops at the first word that is no option.
int __posix_getopt(int argc, char* const* argv, const char* letters) noexcept {
  const bool has_order = letters[0] == '+' || letters[0] == '-';
  return getopt(argc, argv, has_order ? letters : ('+' + std::string(letters)).c_str());
}
}
#pragma GCC visibility pop
