cmake_minimum_required(VERSION 3.22)
project(lapse VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(LAPSE_WERROR "Treat warnings as errors" OFF)
option(LAPSE_TESTS "Build the tests" OFF)

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${LAPSE_WERROR}>:-Werror>)
include_directories(${PROJECT_SOURCE_DIR})

# Commands go to bin/. What they load or start goes to lib/lapse/, where they find it by relative
# path and where it never shadows the system's Open MPI.
set(LAPSE_BIN_DIR ${PROJECT_BINARY_DIR}/bin)
set(LAPSE_LIB_DIR ${PROJECT_BINARY_DIR}/lib/lapse)

include(cmake/dependencies.cmake)
include(cmake/precompile.cmake)
include(cmake/whole_program.cmake)
include(cmake/core_library.cmake)

add_subdirectory(whoa)
add_subdirectory(netsim)
add_subdirectory(appsim)
add_subdirectory(interface)
add_subdirectory(lapse)
lapse_optimise_across_files(whoa netsim appsim host lapse-host interface schedules)
add_subdirectory(packaging)

if(LAPSE_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
