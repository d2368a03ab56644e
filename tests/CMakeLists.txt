enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

if(hkperc_has_cuda)
  add_subdirectory(ptx)
  add_subdirectory(emulator)
endif()

add_library(shim OBJECT support/shim.c)
target_include_directories(shim PUBLIC support)
target_link_libraries(shim PUBLIC hk_common)

if(HKPERC_SANITIZE MATCHES "fuzzer")
  add_custom_target(fuzzers)
  foreach(target options results nets graph description volume matrix metaimage mrc nifti npy nrrd zip)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/${target}.c)
      add_executable(fuzz_${target} fuzz/${target}.c)
    else()
      add_executable(fuzz_${target} fuzz/volume.c)
      target_compile_definitions(fuzz_${target} PRIVATE FUZZ_OPEN=hk_${target}_open)
    endif()
    target_link_libraries(fuzz_${target} PRIVATE shim hk_program hk_core hk_cpu hk_gpu)
    target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${target})
  endforeach()
  return()
endif()

add_executable(print_options support/print_options.c $<FILTER:$<TARGET_OBJECTS:hk_commands>,EXCLUDE,/main\\.c>)
target_link_libraries(print_options PRIVATE hk_ranks hk_program hk_core hk_cpu hk_gpu)

find_package(GTest)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h)
if(NOT GTest_FOUND OR NOT RANDOM123_INCLUDE_DIR)
  message(WARNING "The unit tests need GoogleTest and Random123, and are left out")
  return()
endif()

add_library(harness OBJECT support/harness.cpp support/oracle.cpp)
target_include_directories(harness PUBLIC support)
target_include_directories(harness SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(harness PRIVATE HK_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(harness PUBLIC hk_common GTest::GTest GTest::Main)

set(slowdown 1)
if(HKPERC_SANITIZE)
  set(slowdown 4)
endif()

include(GoogleTest)
add_executable(unit_tests
  unit/analysis_test.cpp unit/api_test.cpp unit/array_test.cpp unit/engine_test.cpp
  unit/field_test.cpp unit/files_test.cpp unit/gpu_growth_test.cpp unit/growth_test.cpp
  unit/invasion_test.cpp unit/job_test.cpp
  unit/net_test.cpp unit/parsing_test.cpp unit/results_test.cpp unit/pilot_run_test.cpp unit/share_test.cpp
  unit/split_test.cpp unit/torus_test.cpp unit/volume_test.cpp)
target_compile_definitions(unit_tests PRIVATE SLOWDOWN=${slowdown})
target_link_libraries(unit_tests PRIVATE harness shim hk_program hk_core hk_cpu hk_gpu)
gtest_discover_tests(unit_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)

if(hkperc_has_cuda)
  add_executable(emulated_tests
    unit/array_test.cpp unit/engine_test.cpp unit/gpu_growth_test.cpp unit/invasion_test.cpp unit/split_test.cpp
    unit/torus_test.cpp unit/volume_test.cpp
    gpu/emulator_test.cpp gpu/fault_test.cpp gpu/ptx_test.cpp gpu/wide_index_test.cpp)
  target_compile_definitions(emulated_tests PRIVATE HK_EMULATED "SLOWDOWN=(8 * ${slowdown})")
  set_source_files_properties(gpu/emulator_test.cpp PROPERTIES COMPILE_OPTIONS -fsanitize-coverage=trace-pc)
  target_link_libraries(emulated_tests PRIVATE harness shim hk_program hk_core hk_cpu hk_gpu_emulated emulator)
  gtest_discover_tests(emulated_tests TEST_PREFIX emulated. NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
  add_executable(emulated_counts gpu/counts.cpp)
  target_link_libraries(emulated_counts PRIVATE shim hk_program hk_core hk_cpu hk_gpu_emulated emulator)
endif()

if(hkperc_has_mpi)
  add_executable(relay support/relay.c)
  target_link_libraries(relay PRIVATE hk_ranks hk_program hk_core hk_cpu hk_gpu)
endif()

# The program on a second MPI. Debian installs MPICH beside Open MPI.
find_package(PkgConfig QUIET)
if(PkgConfig_FOUND AND NOT HKPERC_SANITIZE)
  pkg_check_modules(mpich QUIET mpich)
endif()
if(mpich_FOUND)
  add_executable(hkperc-mpich ../src/parallel/launch/mpi.c)
  target_include_directories(hkperc-mpich SYSTEM PRIVATE ${mpich_INCLUDE_DIRS})
  list(GET mpich_LINK_LIBRARIES 0 mpich_library)
  target_link_libraries(hkperc-mpich PRIVATE hk_commands hk_program hk_core hk_cpu hk_gpu ${mpich_library})
endif()

# The whole program, as a user runs it. These take longest, so a cost starts them first.
set(HKPERC_PYTHON "" CACHE FILEPATH "A Python with tests/requirements.txt, for the program's tests")
if(HKPERC_PYTHON)
  file(GLOB modules CONFIGURE_DEPENDS program/test_*.py)
  foreach(module IN LISTS modules)
    get_filename_component(name ${module} NAME_WE)
    add_test(NAME program.${name} COMMAND ${HKPERC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${module})
    set_tests_properties(program.${name} PROPERTIES ENVIRONMENT HKPERC_BUILD=${PROJECT_BINARY_DIR}
                         SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in" TIMEOUT 900 COST 30)
  endforeach()
endif()
