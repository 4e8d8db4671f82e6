set(preset_entries "")
foreach(preset infiniband ethernet slingshot bgq paragon ipsc860 ideal)  # the first is the default
  file(READ presets/${preset}.jsonc text)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS presets/${preset}.jsonc)
  string(APPEND preset_entries "{\"${preset}\", R\"preset(${text})preset\"},\n")
endforeach()
configure_file(presets.cpp.in presets.cpp @ONLY)

lapse_core_library(machine
  SOURCES decimal.cpp field.cpp formats.cpp json.cpp keys.cpp layer.cpp lineage.cpp lists.cpp machine.cpp
          placement.cpp quantity.cpp schema.cpp text.cpp words.cpp ${CMAKE_CURRENT_BINARY_DIR}/presets.cpp
  USES netsim
  LINKS fmt::fmt nlohmann_json::nlohmann_json)

# Reading a machine takes little time, whereas compiling the reader takes much. So it is optimised
# lightly and built as one unit, except for the copy whose files the linter looks up one by one.
target_compile_options(machine PRIVATE -O1)
target_compile_options(machine_checked PRIVATE -O0)
set_target_properties(machine machine_checked PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(LAPSE_TESTS)
  set_target_properties(machine PROPERTIES UNITY_BUILD OFF)
endif()
