lapse_core_library(reference_network SOURCES reference_network.cpp USES netsim)

# Built as a user would build them, with nothing of ours but the one header.
set(examples ${PROJECT_SOURCE_DIR}/examples/plugin)
foreach(source ${examples}/dumbbell.c ${examples}/store_and_forward.c faulty.c outdated.c)
  cmake_path(GET source STEM name)
  add_library(netsim_plugin_${name} MODULE ${source})
  set_target_properties(netsim_plugin_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} C_STANDARD 99 C_VISIBILITY_PRESET hidden
    INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/include)
  list(APPEND plugins netsim_plugin_${name})
endforeach()

lapse_test(netsim_test
  SOURCES descriptions_test.cpp random_traffic_test.cpp routes_test.cpp timing_test.cpp traffic.cpp
  LINKS reference_network_checked
  NEEDS ${plugins})
target_compile_definitions(netsim_test PRIVATE LAPSE_PLUGIN_DIR="${CMAKE_CURRENT_BINARY_DIR}")
