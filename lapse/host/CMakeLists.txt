lapse_core_library(host
  SOURCES applications.cpp coroner.cpp crowding.cpp descendants.cpp gate.cpp input.cpp link.cpp neighbours.cpp output.cpp pacer.cpp places.cpp recorder.cpp snapshot.cpp
          spawn.cpp spinner.cpp supervisor.cpp surroundings.cpp tether.cpp trader.cpp trial.cpp turn_watch.cpp
  USES appsim text
  LINKS ${LAPSE_SODIUM})

add_executable(lapse-host main.cpp service.cpp)
target_link_libraries(lapse-host PRIVATE host machine ${CMAKE_DL_LIBS})
add_dependencies(lapse-host whoa_mpi)
set_target_properties(lapse-host PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
