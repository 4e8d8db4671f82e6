# lapse_optimise_across_files(TARGET...)
#
# For what every simulated message passes through. Inlining between its small files saves a good part of its time.
include(CheckIPOSupported)
check_ipo_supported(RESULT LAPSE_HAS_IPO LANGUAGES CXX)

function(lapse_optimise_across_files)
  set_target_properties(${ARGN} PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ${LAPSE_HAS_IPO})
  if(NOT LAPSE_HAS_IPO OR NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    return()
  endif()
  # GCC's own limits on inlining are used up before it gets to the paths that matter.
  foreach(target ${ARGN})
    target_link_options(${target} PRIVATE --param=inline-unit-growth=200 --param=large-function-growth=400)
  endforeach()
endfunction()
