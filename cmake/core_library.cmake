# lapse_core_library(NAME SOURCES ... [USES core libraries] [LINKS outside libraries])
#
# Declares a static library and its twin NAME_checked, built with the address and undefined-behaviour
# sanitizers. The unit tests link the twins.
set(LAPSE_SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)

function(lapse_core_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;USES;LINKS" ${ARGN})
  add_library(${name} STATIC ${arg_SOURCES})
  target_link_libraries(${name} PUBLIC ${arg_USES} ${arg_LINKS})

  add_library(${name}_checked STATIC EXCLUDE_FROM_ALL ${arg_SOURCES})
  list(TRANSFORM arg_USES APPEND _checked)
  target_link_libraries(${name}_checked PUBLIC ${arg_USES} ${arg_LINKS})
  target_compile_options(${name}_checked PUBLIC ${LAPSE_SANITIZERS} -O1 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  target_link_options(${name}_checked PUBLIC ${LAPSE_SANITIZERS})
  set_target_properties(${name}_checked PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

  list(LENGTH arg_SOURCES count)
  if(count GREATER 5)
    lapse_precompile(${name})
    lapse_precompile(${name}_checked)
  endif()
endfunction()
