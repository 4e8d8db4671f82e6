target_sources(interface PRIVATE
  brood.cpp computation_clock.cpp crash.cpp executable.cpp output_pipes.cpp pack.cpp packed_streams.cpp private_state.cpp
  process.cpp rank.cpp rank_time.cpp sampler.cpp segments.cpp sites.cpp slices.cpp stacks.cpp stopwatch.cpp threads.cpp
  turns.cpp uncounted.cpp)
target_link_libraries(interface PRIVATE Boost::context ${CMAKE_DL_LIBS})
