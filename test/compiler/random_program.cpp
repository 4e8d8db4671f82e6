// Writes C programs with random control flow.
#include "test/compiler/random_program.hpp"

#include <fmt/format.h>

#include <random>

namespace lapse::test {
namespace {

class Writer {
 public:
  explicit Writer(unsigned seed) : random_(seed) {}

  // Jumps to the label make cycles that are not loops, and each uses up fuel.
  std::string function(int number) {
    function_ = number;
    const std::string before = block(0, false);
    return fmt::format(
        "__attribute__((noinline)) unsigned f{}(unsigned x, int n) {{\n"
        "int fuel = 3, i0 = 0, i1 = 0, i2 = 0;\n{}if (x & 1) {{ x += a[3]; again: x ^= 9; }}\n{}return "
        "x;\n}}\n",
        number, before, block(0, false));
  }

 private:
  unsigned below(unsigned limit) { return random_() % limit; }

  std::string block(int depth, bool in_loop) {
    std::string text;
    for (unsigned left = 1 + below(3); left > 0; --left) {
      text += (depth < 3 && below(2) == 0 ? compound(depth, in_loop) : simple(depth, in_loop)) + "\n";
    }
    return text;
  }

  std::string simple(int depth, bool in_loop) {
    const std::string index = depth > 0 ? fmt::format("i{} & 255", below(depth)) : "x & 255";
    const std::string sometimes = fmt::format("if ((x ^ a[{}]) % {} == 0) ", index, 2 + below(20));
    const unsigned kind = below(14);
    if (kind == 0) return sometimes + "probe();";
    if (kind == 1) return sometimes + "return x + 1;";
    if (kind == 2) return sometimes + "if (fuel-- > 0) goto again;";
    if (kind == 3) return "__builtin_memset(b, x, x & 127);";
    if (kind == 4 && function_ > 0) return sometimes + fmt::format("return f{}(x, n / 2);", below(function_));
    if (kind <= 6 && in_loop) return sometimes + (kind == 5 ? "break;" : "continue;");
    if (kind <= 9) return fmt::format("a[{0}] += b[{0}] + 7;", index);
    return fmt::format("x = x * 5 + a[{}];", index);
  }

  std::string compound(int depth, bool in_loop) {
    const unsigned kind = below(9);
    const std::string body = block(depth + 1, in_loop || kind >= 2);
    if (kind == 0) return fmt::format("if (x & 4) {{\n{}}} else {{\n{}}}", body, block(depth + 1, in_loop));
    if (kind == 1) {
      return fmt::format("switch (x % 7) {{ case 0: case 3: x++; case 1: {} break; case 4: {} }}", body,
                         block(depth + 1, in_loop));
    }
    const char* const heads[] = {"{0} = 0; {0} < n; {0}++",
                                 "{0} = n; {0} > -3; {0} -= 2",
                                 "{0} = 0; {0} < 19; {0}++",
                                 "{0} = 1; {0} <= n; {0} += 3",
                                 "{0} = 0; {0} < n && a[{0}] % 11; {0}++",
                                 "{0} = n; {0} > 0; {0} /= 2",
                                 "{0} = 0; {0} < (i0 & 7); {0}++"};
    const std::string head = fmt::format(fmt::runtime(heads[kind - 2]), fmt::format("i{}", depth));
    return fmt::format("for ({}) {{\n{}}}", head, body);
  }

  std::mt19937 random_;
  int function_ = 0;
};

}  // namespace

std::string random_program(unsigned seed, int functions) {
  Writer writer(seed);
  std::string program = "void probe(void);\nunsigned a[256], b[256];\n";
  std::string calls;
  for (int number = 0; number < functions; ++number) {
    program += writer.function(number);
    calls += fmt::format("x = f{}(x + n, n); probe();\n", number);
  }
  return program + fmt::format(
                       "__attribute__((constructor)) void run(void) {{\nunsigned x = 1;\n"
                       "for (int i = 0; i < 256; i++) a[i] = i * i + 1;\n"
                       "for (int n = 0; n < 50; n += 1 + n / 2) {{\n{}}}\n}}\n",
                       calls);
}

}  // namespace lapse::test
