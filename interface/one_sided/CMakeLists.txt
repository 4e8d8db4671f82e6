target_sources(interface PRIVATE
  creation.cpp memory.cpp operations.cpp origin.cpp synchronisation.cpp target.cpp type_description.cpp window.cpp)
