/* Probes after 1024, 2048 and 3072 trips of a loop in another file. */
void probe(void);
void scale(float* values, int length);

static float values[3072];

int main(void) {
  probe();
  scale(values, 1024);
  probe();
  scale(values, 2048);
  probe();
  scale(values, 3072);
  probe();
  return values[0] != 7;
}
