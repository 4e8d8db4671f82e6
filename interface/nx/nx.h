/* Intel's NX message passing, as on the Paragon and the iPSC. The manual's page "NX" has the details.
 *
 * A call that fails ends the run. Its twin with an underscore returns -1 instead, and sets errno. */
#ifndef LAPSE_NX_H
#define LAPSE_NX_H

#ifdef __cplusplus
extern "C" {
typedef void (*nx_handler)(long type, long count, long node, long ptype);
typedef long (*nx_combiner)(char* x, char* work);
#else
/* Old programs declare the parameters in many ways. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wstrict-prototypes"
typedef void (*nx_handler)();
typedef long (*nx_combiner)();
#pragma GCC diagnostic pop
#endif

/* The elements of integer arrays. The reference to nx_int is what tells the library. */
#ifdef NX_INT
typedef int nx_integer;
extern const char nx_int;
static const char* const nx_int_wanted __attribute__((used)) = &nx_int;
#else
typedef long nx_integer;
#endif

#define FORCE_TYPE 0x40000000L

/* The type, length, node and process type of the last message that was received or probed. */
extern long msginfo[8];

#define LAPSE_NX(result, name, parameters) \
  result name parameters;                  \
  long _##name parameters

LAPSE_NX(void, csend, (long type, const void* buffer, long count, long node, long ptype));
LAPSE_NX(long, isend, (long type, const void* buffer, long count, long node, long ptype));
LAPSE_NX(void, gsendx, (long type, const void* buffer, long count, const nx_integer* nodes, long n));
LAPSE_NX(void, crecv, (long typesel, void* buffer, long count));
LAPSE_NX(long, irecv, (long typesel, void* buffer, long count));
LAPSE_NX(void, crecvx, (long typesel, void* buffer, long count, long nodesel, long ptypesel, void* info));
LAPSE_NX(long, irecvx, (long typesel, void* buffer, long count, long nodesel, long ptypesel, void* info));
LAPSE_NX(long, csendrecv,
         (long type, const void* buffer, long count, long node, long ptype, long typesel, void* reply,
          long reply_count));
LAPSE_NX(void, hrecv, (long typesel, void* buffer, long count, nx_handler handler));
LAPSE_NX(long, masktrap, (long state));

LAPSE_NX(void, cprobe, (long typesel));
LAPSE_NX(long, iprobe, (long typesel));
LAPSE_NX(void, cprobex, (long typesel, long nodesel, long ptypesel, void* info));
LAPSE_NX(long, iprobex, (long typesel, long nodesel, long ptypesel, void* info));
LAPSE_NX(long, infotype, (void));
LAPSE_NX(long, infocount, (void));
LAPSE_NX(long, infonode, (void));
LAPSE_NX(long, infoptype, (void));
LAPSE_NX(long, infopid, (void));

LAPSE_NX(void, msgwait, (long id));
LAPSE_NX(long, msgdone, (long id));
LAPSE_NX(void, msgignore, (long id));
LAPSE_NX(void, msgcancel, (long id));
LAPSE_NX(long, msgmerge, (long id, long other));

LAPSE_NX(void, gsync, (void));
LAPSE_NX(void, gdsum, (double* x, long n, double* work));
LAPSE_NX(void, gdprod, (double* x, long n, double* work));
LAPSE_NX(void, gdhigh, (double* x, long n, double* work));
LAPSE_NX(void, gdlow, (double* x, long n, double* work));
LAPSE_NX(void, gssum, (float* x, long n, float* work));
LAPSE_NX(void, gsprod, (float* x, long n, float* work));
LAPSE_NX(void, gshigh, (float* x, long n, float* work));
LAPSE_NX(void, gslow, (float* x, long n, float* work));
LAPSE_NX(void, gisum, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, giprod, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, gihigh, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, gilow, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, giand, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, gior, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, gland, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, glor, (nx_integer * x, long n, nx_integer* work));
LAPSE_NX(void, gcol, (const void* x, long xlen, void* y, long ylen, nx_integer* total));
LAPSE_NX(void, gcolx, (const void* x, const nx_integer* xlens, void* y));
LAPSE_NX(void, gopf, (void* x, long xlen, void* work, nx_combiner function));

LAPSE_NX(long, mynode, (void));
LAPSE_NX(long, numnodes, (void));
LAPSE_NX(long, nodedim, (void));
LAPSE_NX(long, myhost, (void));
LAPSE_NX(long, myptype, (void));
LAPSE_NX(long, mypid, (void));
LAPSE_NX(void, setptype, (long ptype));
LAPSE_NX(long, gray, (long i));
LAPSE_NX(long, ginv, (long i));
LAPSE_NX(void, flick, (void));
LAPSE_NX(unsigned long, mclock, (void));
double dclock(void);
double _dclock(void);

#undef LAPSE_NX

#ifdef __cplusplus
}
#endif
#endif
