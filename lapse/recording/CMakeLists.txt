add_library(recording STATIC lifelines.cpp names.cpp profile.cpp recording.cpp replay.cpp routes.cpp traffic.cpp)
target_link_libraries(recording PUBLIC appsim source fmt::fmt nlohmann_json::nlohmann_json)
lapse_precompile(recording nlohmann/json.hpp)
