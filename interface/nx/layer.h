// What the parts of the NX layer share. Its names are in the program's own space, hence their long prefix.
#pragma once

#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

#define NX(name) lapse_nx_##name

enum { any = -1, highest_type = 1999999999 };

// One of the program's own functions. Its parameters depend on its use and on its language.
typedef void (*Function)(void);

// The call that the program is making. The interface library reads the first two members.
typedef struct {
  const char* name;
  const void* caller;
  bool fortran;
  bool returns_errors;
} Call;

typedef struct {
  Call call;
  int number;
  int nodes;  // zero until MPI has started
  int ptype;
} Node;

extern Node NX(node);

void NX(start)(void);
// Ends the run with the reason, or returns -1 if the call wants that.
__attribute__((format(printf, 1, 2))) long NX(refuse)(const char* reason, ...);
// These return zero, or refuse.
long NX(check_buffer)(const void* buffer, long count);
long NX(check_node)(long node);
// As realloc, but never fails.
void* NX(resize)(void* memory, size_t bytes);

// Of the elements of the integer arrays that the call was given.
bool NX(has_ints)(void);
long NX(element)(const void* array, int place);
void NX(set_element)(void* array, bool ints, int place, long value);

// Runs the handlers that are due, and lets receives that MPI cannot match take their messages.
void NX(serve)(void);
// As MPI_Wait, but serves meanwhile.
int NX(wait)(MPI_Request* request, MPI_Status* status);
// A message id for something that is already done.
long NX(finished_id)(void);
void NX(drop_sends)(void);
void NX(drop_receives)(void);

// The calls. A parameter is a number N, an address A or a function F. A call is `pure` if it needs no MPI,
// and `serving` if handlers may run on entry.
#define NX_VECTOR (A, x), (N, n), (A, work)
#define NX_OUTGOING (N, type), (A, buffer), (N, count)
#define NX_INCOMING (N, typesel), (A, buffer), (N, count)
#define NX_SELECTING (N, nodesel), (N, ptypesel), (A, info)
#define NX_REDUCTIONS(X, letter)               \
  X(long, serving, g##letter##sum, NX_VECTOR)  \
  X(long, serving, g##letter##prod, NX_VECTOR) \
  X(long, serving, g##letter##high, NX_VECTOR) \
  X(long, serving, g##letter##low, NX_VECTOR)
#define NX_CALLS(X)                                                                                    \
  X(long, serving, csend, NX_OUTGOING, (N, node), (N, ptype))                                          \
  X(long, serving, isend, NX_OUTGOING, (N, node), (N, ptype))                                          \
  X(long, serving, gsendx, NX_OUTGOING, (A, nodes), (N, n))                                            \
  X(long, serving, crecv, NX_INCOMING)                                                                 \
  X(long, serving, irecv, NX_INCOMING)                                                                 \
  X(long, serving, crecvx, NX_INCOMING, NX_SELECTING)                                                  \
  X(long, serving, irecvx, NX_INCOMING, NX_SELECTING)                                                  \
  X(long, serving, csendrecv, NX_OUTGOING, (N, node), (N, ptype), (N, typesel), (A, reply), (N, room)) \
  X(long, serving, hrecv, NX_INCOMING, (F, handler))                                                   \
  X(long, plain, masktrap, (N, state))                                                                 \
  X(long, serving, cprobe, (N, typesel))                                                               \
  X(long, serving, iprobe, (N, typesel))                                                               \
  X(long, serving, cprobex, (N, typesel), NX_SELECTING)                                                \
  X(long, serving, iprobex, (N, typesel), NX_SELECTING)                                                \
  X(long, pure, infotype)                                                                              \
  X(long, pure, infocount)                                                                             \
  X(long, pure, infonode)                                                                              \
  X(long, pure, infoptype)                                                                             \
  X(long, pure, infopid)                                                                               \
  X(long, serving, msgwait, (N, id))                                                                   \
  X(long, serving, msgdone, (N, id))                                                                   \
  X(long, serving, msgignore, (N, id))                                                                 \
  X(long, serving, msgcancel, (N, id))                                                                 \
  X(long, plain, msgmerge, (N, id), (N, other))                                                        \
  X(long, serving, gsync)                                                                              \
  NX_REDUCTIONS(X, d)                                                                                  \
  NX_REDUCTIONS(X, s)                                                                                  \
  NX_REDUCTIONS(X, i)                                                                                  \
  X(long, serving, giand, NX_VECTOR)                                                                   \
  X(long, serving, gior, NX_VECTOR)                                                                    \
  X(long, serving, gland, NX_VECTOR)                                                                   \
  X(long, serving, glor, NX_VECTOR)                                                                    \
  X(long, serving, gcol, (A, x), (N, xlen), (A, y), (N, ylen), (A, total))                             \
  X(long, serving, gcolx, (A, x), (A, xlens), (A, y))                                                  \
  X(long, serving, gopf, (A, x), (N, xlen), (A, work), (F, function))                                  \
  X(long, plain, mynode)                                                                               \
  X(long, plain, numnodes)                                                                             \
  X(long, plain, nodedim)                                                                              \
  X(long, plain, myhost)                                                                               \
  X(long, plain, myptype)                                                                              \
  X(long, plain, mypid)                                                                                \
  X(long, plain, setptype, (N, ptype))                                                                 \
  X(long, pure, gray, (N, i))                                                                          \
  X(long, pure, ginv, (N, i))                                                                          \
  X(long, serving, flick)                                                                              \
  X(long, serving, mclock)                                                                             \
  X(double, serving, dclock)

// Applies `form` to each of up to eight parameters.
#define NX_EACH(form, ...) __VA_OPT__(NX_EACH_8(form, __VA_ARGS__))
#define NX_EACH_8(form, first, ...) form first __VA_OPT__(, NX_EACH_7(form, __VA_ARGS__))
#define NX_EACH_7(form, first, ...) form first __VA_OPT__(, NX_EACH_6(form, __VA_ARGS__))
#define NX_EACH_6(form, first, ...) form first __VA_OPT__(, NX_EACH_5(form, __VA_ARGS__))
#define NX_EACH_5(form, first, ...) form first __VA_OPT__(, NX_EACH_4(form, __VA_ARGS__))
#define NX_EACH_4(form, first, ...) form first __VA_OPT__(, NX_EACH_3(form, __VA_ARGS__))
#define NX_EACH_3(form, first, ...) form first __VA_OPT__(, NX_EACH_2(form, __VA_ARGS__))
#define NX_EACH_2(form, first, ...) form first __VA_OPT__(, form __VA_ARGS__)

#define NX_PARAMETER(kind, name) NX_TYPE_##kind name
#define NX_TYPE_N int
#define NX_TYPE_A void*
#define NX_TYPE_F Function

#define NX_DECLARE(result, when, name, ...) result NX(name)(NX_EACH(NX_PARAMETER, __VA_ARGS__));
NX_CALLS(NX_DECLARE)
