// Throws out of loops, through destructors and across frames.
extern "C" void probe();

namespace {

volatile long sink;

struct Guard {
  int work;
  ~Guard() {
    for (int i = 0; i < work; i++) sink = i;
    if (work % 2 == 0) probe();
  }
};

[[gnu::noinline]] void fail_at(int limit, int n) {
  for (int i = 0; i < n; i++) {
    sink = i;
    if (i == limit) throw i;
  }
}

[[gnu::noinline]] void pass_through(int limit, int n) {
  const Guard guard{n};
  for (int i = 0; i < n; i++) fail_at(limit, i);
}

[[gnu::noinline]] void translate(int limit, int n) {
  try {
    pass_through(limit, n);
  } catch (int at) {
    for (int i = 0; i < at; i++) sink = i;
    if (at % 2 == 0) throw;
    throw 1.0;
  }
}

}  // namespace

int main() {
  for (int n = 0; n < 40; n += 3) {
    try {
      translate(n * 7 % 23, n);
    } catch (int) {
      probe();
    } catch (...) {
      sink = n;
    }
    probe();
  }
}
