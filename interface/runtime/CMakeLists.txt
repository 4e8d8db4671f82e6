target_sources(interface PRIVATE
  brood.cpp computation_clock.cpp crash.cpp executable.cpp footprint.cpp output_pipes.cpp pack.cpp packed_streams.cpp
  private_state.cpp process.cpp rank.cpp rank_time.cpp sampler.cpp segments.cpp sites.cpp slices.cpp stacks.cpp stopwatch.cpp
  threads.cpp turns.cpp uncounted.cpp warmer.cpp)
target_link_libraries(interface PRIVATE Boost::context ${CMAKE_DL_LIBS})

add_library(heap_watcher MODULE heap_watcher.cpp)
set_target_properties(heap_watcher PROPERTIES OUTPUT_NAME heap LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
target_compile_options(heap_watcher PRIVATE -fno-builtin)
add_dependencies(interface heap_watcher)
