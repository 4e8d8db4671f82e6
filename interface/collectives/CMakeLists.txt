# The schedules know nothing of MPI, so that they can be tested alone.
file(GLOB algorithms CONFIGURE_DEPENDS algorithms/*.cpp)
lapse_core_library(schedules SOURCES ${algorithms} choice.cpp choice_of_movement.cpp choice_of_reduction.cpp)
set_target_properties(schedules PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
set_target_properties(schedules_checked PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

target_link_libraries(interface PRIVATE schedules)
target_sources(interface PRIVATE
  executor.cpp movements.cpp neighborhoods.cpp nonblocking.cpp reductions.cpp services.cpp signature.cpp
  storage.cpp)
