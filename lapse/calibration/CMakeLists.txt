add_library(calibration STATIC
  calibrate.cpp draft.cpp figures.cpp fit.cpp jobs.cpp options.cpp pieces.cpp revision.cpp subject.cpp validate.cpp)
target_link_libraries(calibration PUBLIC cluster command_line output_file text)
file(RELATIVE_PATH private_folder ${LAPSE_BIN_DIR} ${LAPSE_LIB_DIR})
target_compile_definitions(calibration PRIVATE LAPSE_MPIRUN="${MPIEXEC_EXECUTABLE}"
  LAPSE_PROBE="${private_folder}/lapse-probe" LAPSE_TIMER="${private_folder}/libtimer.so"
  LAPSE_LOCK_STEP="${private_folder}/liblock_step.so" LAPSE_READER="${private_folder}/libreader.so")
# It only waits for other programs.
target_compile_options(calibration PRIVATE -O0)
add_dependencies(calibration lapse-probe native_timer native_lock_step native_reader)

add_custom_command(OUTPUT kernels.o
  COMMAND lapse-cc -O2 -fPIC -c ${CMAKE_CURRENT_SOURCE_DIR}/probe/kernels.c -o kernels.o
  DEPENDS probe/kernels.c probe/kernels.h lapse-cc lapse-pass VERBATIM)
add_executable(lapse-probe probe/limits.cpp probe/local.cpp probe/main.cpp probe/messages.cpp kernels.o)
target_link_libraries(lapse-probe PRIVATE MPI::MPI_CXX)
target_compile_options(lapse-probe PRIVATE -O2)
set_target_properties(lapse-probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})

add_library(native_timer MODULE timer.c)
add_library(native_lock_step MODULE timer.c lock_step.c)
add_library(native_reader MODULE timer.c reader.c)
foreach(name timer lock_step reader)
  target_include_directories(native_${name} SYSTEM PRIVATE ${MPI_CXX_INCLUDE_DIRS})
  target_link_libraries(native_${name} PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(native_${name} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${LAPSE_LIB_DIR})
endforeach()
