target_sources(interface PRIVATE
  communicator.cpp completion.cpp dims.cpp environment.cpp errhandler.cpp fortran_handles.cpp group.cpp
  point_to_point.cpp state.cpp)
