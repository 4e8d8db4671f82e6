// Arguments that depend on the number of ranks.
#include "lapse/sweep/formula.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace lapse::sweep {
namespace {

constexpr std::size_t longest_formula = 200;

bool is_word_letter(char letter) {
  return std::isalpha(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

bool is_formula(std::string_view text) {
  bool has_n = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!is_word_letter(text[at]) &&
        std::string_view("0123456789.+-*/^() ").find(text[at]) == std::string::npos)
      return false;
    has_n = has_n || (text[at] == 'n' && (at == 0 || !is_word_letter(text[at - 1])) &&
                      (at + 1 == text.size() || !is_word_letter(text[at + 1])));
  }
  return has_n;
}

class Formula {
 public:
  Formula(std::string_view text, std::size_t ranks) : text_(text), rest_(text), ranks_(ranks) {}

  double value() {
    if (text_.size() > longest_formula)
      refuse(fmt::format("it is longer than {} characters", longest_formula));
    const double result = sum();
    if (skip_spaces(); !rest_.empty()) refuse(fmt::format("\"{}\" does not follow", rest_));
    if (!(std::abs(result) < 0x1p53)) refuse(fmt::format("it has no value within range for n = {}", ranks_));
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const {
    throw std::runtime_error(
        fmt::format("{{{}}}: {}; a formula has n, numbers, + - * / ^, brackets, sqrt, cbrt and log2",
                    text_.substr(0, longest_formula), problem));
  }

  void skip_spaces() { rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size())); }
  bool take(std::string_view word) {
    skip_spaces();
    const bool found = rest_.starts_with(word);
    if (found) rest_.remove_prefix(word.size());
    return found;
  }

  double sum() {
    for (double result = product();;) {
      const bool adds = take("+");
      if (!adds && !take("-")) return result;
      result += adds ? product() : -product();
    }
  }

  double product() {
    for (double result = power();;) {
      const bool multiplies = take("*");
      if (!multiplies && !take("/")) return result;
      result = multiplies ? result * power() : result / power();
    }
  }

  double power() {
    if (take("-")) return -power();
    const double base = operand();
    return take("^") ? std::pow(base, power()) : base;
  }

  double operand() {
    if (take("n")) return static_cast<double>(ranks_);
    if (take("sqrt(")) return std::sqrt(bracketed());
    if (take("cbrt(")) return std::cbrt(bracketed());
    if (take("log2(")) return std::log2(bracketed());
    if (take("(")) return bracketed();
    double number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc())
      refuse(rest_.empty() ? "it ends too soon" : fmt::format("\"{}\" is not understood", rest_));
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return number;
  }

  double bracketed() {
    const double result = sum();
    if (!take(")")) refuse("a bracket is not closed");
    return result;
  }

  std::string_view text_;
  std::string_view rest_;
  std::size_t ranks_;
};

}  // namespace

Expansion expand(std::string_view argument, std::size_t ranks) {
  Expansion expansion;
  for (std::size_t close = 0; (close = argument.find('}')) != std::string::npos;
       argument.remove_prefix(close + 1)) {
    const std::size_t open = argument.rfind('{', close);
    const std::string_view inside =
        open == std::string::npos ? "" : argument.substr(open + 1, close - open - 1);
    // ${n} is a shell's.
    if (!is_formula(inside) || (open > 0 && argument[open - 1] == '$')) {
      expansion.text += argument.substr(0, close + 1);
      continue;
    }
    expansion.values.push_back(Formula(inside, ranks).value());
    expansion.text += fmt::format("{}{}", argument.substr(0, open), std::llround(expansion.values.back()));
  }
  expansion.text += argument;
  return expansion;
}

}  // namespace lapse::sweep
