add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE Catch2::Catch2 fmt::fmt)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(test_settings INTERFACE support/catch3)
  target_link_libraries(test_settings INTERFACE Catch2::Catch2WithMain)
endif()
target_compile_options(test_settings INTERFACE -O0 -fPIE)
target_compile_definitions(test_settings INTERFACE
  LAPSE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" LAPSE_BIN_DIR="${LAPSE_BIN_DIR}" LAPSE_LIB_DIR="${LAPSE_LIB_DIR}")

# The tests that need no flags of their own share one precompiled Catch2.
add_library(test_headers OBJECT support/command.cpp)
target_link_libraries(test_headers PUBLIC test_settings)
lapse_precompile(test_headers catch2/catch.hpp filesystem fmt/format.h)

add_library(test_main STATIC support/main.cpp $<TARGET_OBJECTS:test_headers>)
target_link_libraries(test_main PUBLIC test_settings)

# lapse_test(NAME SOURCES ... [LINKS ...] [NEEDS targets that it runs] [TIMEOUT seconds])
function(lapse_test name)
  cmake_parse_arguments(arg "" "TIMEOUT" "SOURCES;LINKS;NEEDS" ${ARGN})
  if(NOT arg_TIMEOUT)
    set(arg_TIMEOUT 120)
  endif()
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE test_main ${arg_LINKS})
  if(NOT arg_LINKS)
    target_precompile_headers(${name} REUSE_FROM test_headers)
  endif()
  if(arg_NEEDS)
    add_dependencies(${name} ${arg_NEEDS})
  endif()
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${arg_TIMEOUT})
endfunction()

# lapse_script_test(NAME SCRIPT TIMEOUT) runs a file of unittest's cases, with the Python that has Debian's modules.
find_program(LAPSE_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
function(lapse_script_test name script timeout)
  add_test(NAME ${name} COMMAND ${LAPSE_TEST_PYTHON} -B -m unittest -v ${script} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${timeout}
    ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/test/support;LAPSE_BUILD=${PROJECT_BINARY_DIR}")
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
