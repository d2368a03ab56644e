cmake_minimum_required(VERSION 3.18)
project(hkperc VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Percolation and cluster labelling in 2 to 6 dimensions")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
set(HKPERC_MPI AUTO CACHE STRING "Share samples among MPI ranks: AUTO, ON or OFF")
set(HKPERC_CUDA AUTO CACHE STRING "Build the CUDA engine: AUTO, ON or OFF")
set(HKPERC_TIFF AUTO CACHE STRING "Read TIFF stacks: AUTO, ON or OFF")
set(HKPERC_PNG AUTO CACHE STRING "Read PNG images: AUTO, ON or OFF")
set(HKPERC_ZLIB AUTO CACHE STRING "Read gzip, zip and .npz: AUTO, ON or OFF")
set(HKPERC_TESTS OFF CACHE BOOL "Build the tests and benchmarks, which need GoogleTest")
set(HKPERC_STRICT OFF CACHE BOOL "Treat warnings as errors")
set(HKPERC_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)

# Sets `found` for an option that is AUTO, ON or OFF.
macro(hkperc_optional_package option package)
  set(found FALSE)
  if(${option} STREQUAL "AUTO")
    find_package(${package} ${ARGN})
    set(found ${${package}_FOUND})
  elseif(${option})
    find_package(${package} REQUIRED ${ARGN})
    set(found TRUE)
  endif()
endmacro()

find_package(Threads REQUIRED)
include(cuda/toolkit.cmake)

# What every part of the project is compiled with.
add_library(hk_common INTERFACE)
target_include_directories(hk_common INTERFACE src src/include cpu cuda)
target_compile_definitions(hk_common INTERFACE _GNU_SOURCE HK_VERSION="${PROJECT_VERSION}")
target_link_libraries(hk_common INTERFACE m Threads::Threads)
# A fused multiply-add would change the last digit of an interval from one machine to another.
target_compile_options(hk_common INTERFACE $<$<COMPILE_LANGUAGE:C>:-ffp-contract=off>)
if(NOT CMAKE_BUILD_TYPE)
  target_compile_options(hk_common INTERFACE -O3)
endif()
if(HKPERC_STRICT)
  target_compile_options(hk_common INTERFACE
    "$<$<COMPILE_LANGUAGE:C>:-Wall;-Wextra;-Wconversion;-Wshadow;-Wpedantic;-Werror>"
    "$<$<COMPILE_LANGUAGE:CUDA>:-Werror=all-warnings;-Xcompiler=-Wall,-Wextra,-Wconversion,-Werror>")
endif()
if(HKPERC_SANITIZE)
  add_compile_options(-fsanitize=${HKPERC_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${HKPERC_SANITIZE})
endif()

add_subdirectory(cpu)
add_subdirectory(cuda)
add_subdirectory(src)
include(src/package/install.cmake)

if(HKPERC_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
