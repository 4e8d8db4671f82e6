// A program that links this symbol has arrays of int where NX has arrays of long.
const char nx_int = 1;
