lapse_test(workloads_test SOURCES workloads_test.cpp NEEDS lapse-run lapse-cc TIMEOUT 300)

lapse_test(run_test SOURCES command_line_test.cpp failures_test.cpp ranks_test.cpp
  NEEDS lapse-run lapse-cc lapse-cxx TIMEOUT 300)
