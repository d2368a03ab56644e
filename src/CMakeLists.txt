# The library, apart from its engines.
add_library(hk_core OBJECT
  base/buffer.c base/machine.c base/number.c base/spool.c base/status.c
  lattice/grid.c lattice/lattice.c lattice/ledger.c lattice/neighbourhood.c
  solver/bisection.c solver/crosscheck.c solver/pass.c solver/settings.c solver/solver.c solver/stream.c
  api/hkperc.c)
target_link_libraries(hk_core PUBLIC hk_common)

add_library(hkperc SHARED)
add_library(hkperc::hkperc ALIAS hkperc)
target_link_libraries(hkperc PRIVATE hk_core hk_cpu hk_gpu)
target_include_directories(hkperc INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(hkperc PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0 LINKER_LANGUAGE C
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT APPLE) # the CUDA runtime's symbols are not hidden by our compiler flags
  target_link_options(hkperc PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/package/exports.map)
endif()

# What the program adds to the library.
add_library(hk_program OBJECT
  analysis/counts.c analysis/curves.c analysis/design.c analysis/estimate.c analysis/lambda.c
  analysis/scaling.c analysis/statistics.c
  campaign/campaign.c campaign/crew.c campaign/dispatch.c campaign/launcher.c campaign/placement.c
  campaign/pool.c campaign/progress.c campaign/roster.c campaign/signals.c campaign/threshold.c
  campaign/worker.c
  volume/cluster_table.c figure/figure.c figure/gnuplot.c volume/formats/npy.c volume/occupancy.c base/output.c results/csv.c
  results/paper.c results/read.c results/write.c volume/formats/stack_description.c base/text.c
  volume/transpose.c volume/form.c volume/labelling.c volume/label_file.c volume/formats/open.c volume/formats/plain.c
  cli/options.c)
target_link_libraries(hk_program PUBLIC hk_common)

hkperc_optional_package(HKPERC_MPI MPI COMPONENTS C)
if(found)
  target_sources(hk_program PRIVATE campaign/world_mpi.c)
  target_link_libraries(hk_program PRIVATE MPI::MPI_C)
else()
  target_sources(hk_program PRIVATE campaign/world_alone.c)
endif()
set(hkperc_has_mpi ${found} PARENT_SCOPE)

hkperc_optional_package(HKPERC_TIFF TIFF 4.1)
if(found)
  target_sources(hk_program PRIVATE volume/formats/tiff.c)
  target_link_libraries(hk_program PRIVATE TIFF::TIFF)
else()
  target_sources(hk_program PRIVATE volume/formats/tiff_absent.c)
endif()

add_library(hk_commands OBJECT
  cli/clusters.c cli/estimate.c cli/info.c cli/label.c cli/main.c cli/paper.c cli/plot.c cli/sweep.c
  cli/threshold.c cli/verify.c)
target_link_libraries(hk_commands PUBLIC hk_common)

add_executable(hkperc_program)
add_executable(hkperc::program ALIAS hkperc_program)
target_link_libraries(hkperc_program PRIVATE hk_commands hk_program hk_core hk_cpu hk_gpu)
set_target_properties(hkperc_program PROPERTIES OUTPUT_NAME hkperc EXPORT_NAME program
                      LINKER_LANGUAGE C RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)
