lapse_test(nx_test SOURCES nx_test.cpp NEEDS lapse-run lapse-cc lapse-cxx TIMEOUT 300)
if(TARGET lapse-fc)
  add_dependencies(nx_test lapse-fc)
endif()
