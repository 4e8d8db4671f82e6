target_sources(interface PRIVATE folding.cpp notes.cpp skipping.cpp)
configure_file(lapse.h ${LAPSE_LIB_DIR}/include/lapse.h COPYONLY)

# Only --fold loads it, so that no other run pays for it.
add_library(folding_allocator MODULE allocator.cpp)
set_target_properties(folding_allocator PROPERTIES OUTPUT_NAME fold LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
target_compile_options(folding_allocator PRIVATE -fno-builtin)
add_dependencies(interface folding_allocator)
