// The names that programs call: for each call its C form, its twin that returns errors, and its Fortran form.
// All are weak, so a program's own function of the same name wins, and the layer itself uses none of them.
#include "interface/nx/layer.h"

enum When { pure, plain, serving };

static void enter(enum When when, Call call) {
  NX(node).call = call;
  if (when != pure && NX(node).nodes == 0) NX(start)();
  if (when == serving) NX(serve)();
}

// A caller without a prototype passes an int, and the upper half of its register is then anything.
#define C_PARAMETER(kind, name) C_TYPE_##kind name
#define C_TYPE_N long
#define C_TYPE_A void*
#define C_TYPE_F Function
#define C_ARGUMENT(kind, name) (NX_TYPE_##kind)(name)

#define FORTRAN_PARAMETER(kind, name) FORTRAN_TYPE_##kind name
#define FORTRAN_TYPE_N const int*
#define FORTRAN_TYPE_A void*
#define FORTRAN_TYPE_F Function
#define FORTRAN_ARGUMENT(kind, name) FORTRAN_VALUE_##kind name
#define FORTRAN_VALUE_N *
#define FORTRAN_VALUE_A
#define FORTRAN_VALUE_F

#define FORM(symbol, language, fortran, returns_errors, result, when, name, ...)                           \
  __attribute__((weak, visibility("default"))) result symbol(NX_EACH(language##_PARAMETER, __VA_ARGS__)) { \
    enter(when, (Call){#name, __builtin_return_address(0), fortran, returns_errors});                      \
    const result outcome = NX(name)(NX_EACH(language##_ARGUMENT, __VA_ARGS__));                            \
    NX(node).call.caller = NULL;                                                                           \
    return outcome;                                                                                        \
  }

#define FORMS(result, when, name, ...)                           \
  FORM(name, C, false, false, result, when, name, __VA_ARGS__)   \
  FORM(_##name, C, false, true, result, when, name, __VA_ARGS__) \
  FORM(name##_, FORTRAN, true, false, result, when, name, __VA_ARGS__)

NX_CALLS(FORMS)
