lapse_test(workloads_test SOURCES backlog_test.cpp hosts_test.cpp shortcuts_test.cpp workloads_test.cpp NEEDS lapse-run lapse-cc TIMEOUT 300)

lapse_test(run_test
  SOURCES clocks_test.cpp command_line_test.cpp output_test.cpp ranks_test.cpp threads_test.cpp
  NEEDS lapse-run lapse-cc lapse-cxx TIMEOUT 300)

lapse_test(failures_test SOURCES deadlocks_test.cpp failures_test.cpp limits_test.cpp steering_test.cpp
  NEEDS lapse-run lapse-cc lapse-cxx TIMEOUT 300)

lapse_test(cores_test SOURCES crowding_test.cpp discount_test.cpp neighbours_test.cpp trader_test.cpp
  trial_test.cpp LINKS host)

lapse_test(kill_test SOURCES kill_test.cpp LINKS host NEEDS lapse-run lapse-cc TIMEOUT 400)
