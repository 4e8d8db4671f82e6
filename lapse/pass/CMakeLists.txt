include(${PROJECT_SOURCE_DIR}/cmake/use_llvm.cmake)

# LLVM's symbols come from the compiler that loads the pass.
add_library(lapse-pass MODULE array_calls.cpp pauses.cpp plugin.cpp placement.cpp processor.cpp sites.cpp
  stalls.cpp trips.cpp weight.cpp)
set_target_properties(lapse-pass PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
# Higher levels spend long on LLVM's headers, for a pass that is a tiny part of any compilation.
target_compile_options(lapse-pass PRIVATE -O1)
