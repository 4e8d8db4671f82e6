# These step in front of the C library. In a process that is not a rank they only pass the call on.
target_sources(interface PRIVATE
  clocks.cpp deadlines.cpp files.cpp getopt.cpp hidden_state.cpp sleeping.cpp start_and_exit.cpp streams.cpp
  threads.cpp)
# Fortified headers would define some of them inline.
target_compile_options(interface PRIVATE -U_FORTIFY_SOURCE)
