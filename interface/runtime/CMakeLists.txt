target_sources(interface PRIVATE
  computation_clock.cpp executable.cpp hidden_state.cpp pack.cpp private_state.cpp process.cpp rank.cpp stacks.cpp takeover.cpp)
target_link_libraries(interface PRIVATE Boost::context ${CMAKE_DL_LIBS})
