"""What instructions weigh, by default and as the user has it."""
import random

from scratch import Scratch, mutations

# It prints what 1,000 more trips of the loop count.
LOOP = """
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
extern __thread volatile uint64_t __lapse_count;
volatile double in = 3, out;
volatile long whole = 7, trips;
char from[4096], to[4096];
int main(void) {
  uint64_t counts[2];
  for (int round = 0; round < 2; round++) {
    trips += 1000;
    double sum = 0;
    const uint64_t before = __lapse_count;
    for (long i = 0, n = trips; i < n; i++) BODY;
    counts[round] = __lapse_count - before;
    out = sum;
  }
  printf("%lu\\n", (counts[1] - counts[0]) / 1000);
}"""


class Weights(Scratch):
    def trip(self, body, flags=""):
        self.write("loop.c", LOOP.replace("BODY", body))
        return int(self.output_of(f"lapse-cc -O1 {flags} loop.c -o loop -lm && ./loop"))

    def test_dear_operations_weigh_more(self):
        addition = self.trip("out = in + in")
        self.assertGreater(self.trip("out = in / in"), addition + 8)
        self.assertEqual(self.trip("whole = 1000 / whole"), self.trip("whole = 1000 - whole") + 31)
        self.assertEqual(self.trip("out = exp(in)"), self.trip("out = in") + 70)

    def test_a_copy_weighs_by_its_size_even_as_a_call(self):
        self.assertEqual(
            self.trip("memcpy(to, from, 807 + whole % 2)", "-fno-builtin")
            - self.trip("memcpy(to, from, 7 + whole % 2)", "-fno-builtin"),
            100,
        )

    def test_a_chain_of_dependent_operations_stalls(self):
        self.assertEqual(self.trip("sum = sum * 0.5 + in"), 2 * 3 * 4)

    def test_another_processor_has_other_weights(self):
        weights = {
            self.trip("out = in / in", f"--count-for {name}") for name in ("core2", "skylake", "neoverse-n1")
        }
        self.assertEqual(len(weights), 3)
        self.assertRefused("lapse-cc --count-for=z80 -c loop.c", "no processor called z80", 1)

    def test_a_table_overrides_instructions_and_functions(self):
        self.write("costs", "# mine\nname,cost\nFDiv = 500\nexp() 9000\n")
        plain = self.trip("out = in")
        self.assertEqual(self.trip("out = exp(3 / in)", "--count-costs costs"), plain + 9500)
        for text, words in [
            ("fdiv 1\nfdvi 2", 'did you mean "fdiv"?); a function is written as in exp() [line 2]'),
            ("fdiv -1", "[line 1]"),
            ("fdiv", "a name and a whole number"),
            ("add 1\nadd 2", "two costs"),
            ("", "no costs"),
        ]:
            self.write("costs", text)
            self.assertRefused("lapse-cc --count-costs=costs -c loop.c", words, 1)

    def test_no_table_crashes_the_wrapper(self):
        for text in mutations(
            random.Random(1), "name;cost\nfdiv;20\nexp() = 90 # c\n", '()\n\0=,;#9é/"', 150
        ):
            self.write("costs", text)
            self.assertIn(self.shell("lapse-cc --count-costs=costs --showme").returncode, (0, 1), text)
