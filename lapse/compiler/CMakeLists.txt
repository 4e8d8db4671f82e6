include(${PROJECT_SOURCE_DIR}/cmake/use_llvm.cmake)

# The wrappers add the flags that the system's own mpicc and mpicxx add.
foreach(query incdirs libdirs)
  execute_process(COMMAND ${MPI_C_COMPILER} --showme:${query} OUTPUT_VARIABLE mpi_${query}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
execute_process(COMMAND ${MPI_CXX_COMPILER} --showme:libs OUTPUT_VARIABLE mpi_cxx_libs
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
# lapse-fc replaces parts of flang's runtime, which differs from version to version.
if(LAPSE_LLVM_VERSION EQUAL 19)
  find_program(LAPSE_FLANG NAMES flang-new flang PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH)
endif()
configure_file(uncounted_mpi.h ${LAPSE_LIB_DIR}/include/uncounted/mpi.h COPYONLY)
file(RELATIVE_PATH pass_folder ${LAPSE_BIN_DIR} ${LAPSE_LIB_DIR})

add_library(lapse_compiler STATIC
  arguments.cpp count_options.cpp gcc_flags.cpp gfortran_flags.cpp language.cpp mixing.cpp version_script.cpp wrapper.cpp)
# The archive alone: its CMake target also wants compression libraries, for parts that we do not use.
target_link_libraries(lapse_compiler PRIVATE $<TARGET_FILE:LLVMSupport> LLVMDemangle fmt::fmt machine
  $<TARGET_NAME_IF_EXISTS:Terminfo::terminfo>)
target_compile_options(lapse_compiler PRIVATE -O1)
target_compile_definitions(lapse_compiler PRIVATE
  LAPSE_CLANG="${LAPSE_CLANG}" LAPSE_CLANGXX="${LAPSE_CLANGXX}"
  LAPSE_FLANG="${LAPSE_FLANG}" LAPSE_FLANG_FOLDER="${pass_folder}/flang" LAPSE_LLVM_LIBDIR="${LLVM_LIBRARY_DIR}"
  LAPSE_PASS="${pass_folder}/$<TARGET_FILE_NAME:lapse-pass>"
  LAPSE_MPI_INCDIRS="${mpi_incdirs}" LAPSE_MPI_LIBDIRS="${mpi_libdirs}"
  LAPSE_MPI_CXX_LIBS="${mpi_cxx_libs}" LAPSE_MPI_VERSION="${LAPSE_MPI_VERSION}")

set(languages cc cxx)
if(LAPSE_FLANG)
  list(APPEND languages fc)
else()
  message(STATUS "Without LLVM 19 and its flang there will be no lapse-fc. Programs that mpif90 built still run.")
endif()

foreach(language ${languages})
  add_executable(lapse-${language} ${language}.cpp)
  target_link_libraries(lapse-${language} PRIVATE lapse_compiler)
  set_target_properties(lapse-${language} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LAPSE_BIN_DIR})
  add_dependencies(lapse-${language} lapse-pass nx)
endforeach()
set_target_properties(lapse-cxx PROPERTIES OUTPUT_NAME lapse-c++)

if(LAPSE_FLANG)
  add_subdirectory(flang)
  add_dependencies(lapse-fc lapse-cc flang_modules)
endif()
