# As any MPI program's might be. `make CC=lapse-cc` builds for LAPSE.
CC = mpicc
CFLAGS = -O2 -g

relax: relax.c
