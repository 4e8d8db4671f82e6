lapse_test(host_list_test SOURCES gate_test.cpp host_list_test.cpp LINKS host host_list)
lapse_test(cluster_test SOURCES cluster_test.cpp mpirun_options_test.cpp NEEDS lapse-run lapse-cc TIMEOUT 400)
