# lapse_precompile(TARGET [more headers])
#
# Parsing the standard library is most of a build. The project's own headers stay out, since they change.
function(lapse_precompile target)
  set(headers algorithm array atomic chrono functional list map memory optional span stdexcept string
              unordered_map vector ${ARGN})
  list(TRANSFORM headers REPLACE ".+" "$<$<COMPILE_LANGUAGE:CXX>:<\\0$<ANGLE-R>>")
  target_precompile_headers(${target} PRIVATE ${headers})
endfunction()
