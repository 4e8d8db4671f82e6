/* A loop that vectorises, for linear.c. */
__attribute__((visibility("default"))) void scale(float* values, int length) {
  for (int i = 0; i < length; i++) values[i] = 2 * values[i] + 1;
}
