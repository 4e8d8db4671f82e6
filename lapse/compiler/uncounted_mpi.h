/* Build systems that ask lapse-cc for its flags find this before Open MPI's own. They may then compile with
 * another compiler, which does not count. */
#pragma GCC system_header
#ifndef __LAPSE__
#pragma message("this is not compiled by lapse-cc, so it will not be counted; set CC=lapse-cc CXX=lapse-c++")
#endif
#include_next <mpi.h>
