lapse_test(compiler_test SOURCES counting_test.cpp random_program.cpp wrapper_test.cpp
           NEEDS lapse-cc lapse-cxx TIMEOUT 300)
set_source_files_properties(counting_test.cpp wrapper_test.cpp
  PROPERTIES COMPILE_DEFINITIONS LAPSE_LLVM_VERSION=${LAPSE_LLVM_VERSION})
lapse_script_test(weights_test weights_test.py 120)
