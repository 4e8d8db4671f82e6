# lapse_optimise_across_files(TARGET...)
#
# For what every simulated message passes through. Inlining between its small files saves a good part of its time.
include(CheckIPOSupported)
check_ipo_supported(RESULT LAPSE_HAS_IPO LANGUAGES CXX)

function(lapse_optimise_across_files)
  set_target_properties(${ARGN} PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ${LAPSE_HAS_IPO})
endfunction()
