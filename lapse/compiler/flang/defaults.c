// Takes the place of setenv and getenv in flang's runtime. At its start that turns -fconvert into a default
// for an environment variable, so every program would import setenv, and none could be packed.
#include <stdlib.h>
#include <string.h>

// There is only that one option, and its strings are the program's constants.
static const char* default_name;
static const char* default_value;

int lapse_flang_set_default(const char* name, const char* value, int overwrite) {
  if (default_name != NULL || overwrite) return -1;
  default_name = name;
  default_value = value;
  return 0;
}

const char* lapse_flang_get_variable(const char* name) {
  const char* value = getenv(name);
  return value == NULL && default_name != NULL && strcmp(name, default_name) == 0 ? default_value : value;
}
