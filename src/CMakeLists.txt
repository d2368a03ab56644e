# The library, apart from its engines. A part that may be missing is added where it is looked for.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(cli|parallel/launch|io/packing|io/formats/(inflate|png|tiff))")
add_library(hk_core OBJECT ${sources})
target_link_libraries(hk_core PUBLIC hk_common)

add_library(hkperc SHARED)
add_library(hkperc::hkperc ALIAS hkperc)
target_link_libraries(hkperc PRIVATE hk_core hk_cpu hk_gpu)
target_include_directories(hkperc INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(hkperc PROPERTIES LINKER_LANGUAGE C LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT SKBUILD) # a wheel has no links
  set_target_properties(hkperc PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
endif()
if(NOT APPLE) # the CUDA runtime's symbols are not hidden by our compiler flags
  target_link_options(hkperc PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/package/exports.map)
endif()

# What the program adds to the library.
add_library(hk_program OBJECT cli/arguments.c cli/signals.c parallel/launch/launcher.c)
target_link_libraries(hk_program PUBLIC hk_common)

add_library(hk_ranks OBJECT)
target_link_libraries(hk_ranks PUBLIC hk_common)
hkperc_optional_package(HKPERC_MPI MPI COMPONENTS C)
if(found)
  target_sources(hk_ranks PRIVATE parallel/launch/mpi.c)
  target_link_libraries(hk_ranks PRIVATE MPI::MPI_C)
else()
  target_sources(hk_ranks PRIVATE parallel/launch/mpi_absent.c)
endif()
set(hkperc_has_mpi ${found} PARENT_SCOPE)

# A reader that needs a library has a stand-in, NAME_absent.c, for builds without it.
macro(optional_reader package name)
  hkperc_optional_package(HKPERC_${package} ${package} ${ARGN})
  if(found)
    target_sources(hk_core PRIVATE io/formats/${name}.c)
    target_link_libraries(hk_core PUBLIC ${package}::${package})
  else()
    target_sources(hk_core PRIVATE io/formats/${name}_absent.c)
  endif()
endmacro()

optional_reader(ZLIB inflate 1.2.9)
target_sources(hk_core PRIVATE io/packing$<$<NOT:$<BOOL:${found}>>:_absent>.c)
optional_reader(PNG png 1.6)
optional_reader(TIFF tiff 4.1)
if(found)
  target_sources(hk_core PRIVATE io/formats/tiff_page.c io/formats/tiff_tags.c io/formats/tiff_twins.c)
endif()

file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER sources EXCLUDE REGEX "cli/(arguments|signals).c$")
add_library(hk_commands OBJECT ${sources})
target_link_libraries(hk_commands PUBLIC hk_common)

add_executable(hkperc_program)
add_executable(hkperc::program ALIAS hkperc_program)
target_link_libraries(hkperc_program PRIVATE hk_commands hk_ranks hk_program hk_core hk_cpu hk_gpu)
set_target_properties(hkperc_program PROPERTIES OUTPUT_NAME hkperc EXPORT_NAME program
                      LINKER_LANGUAGE C RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)
