target_sources(interface PRIVATE accesses.cpp disk_file.cpp file.cpp file_functions.cpp view.cpp)
