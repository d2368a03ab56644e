# The library, apart from its engines.
add_library(hk_core OBJECT
  base/buffer.c base/format.c base/machine.c base/map.c base/news.c base/number.c base/output.c
  base/paged.c base/paths.c base/pipe.c base/scratch.c base/spelling.c base/spool.c base/status.c base/text.c
  lattice/anisotropy.c lattice/census.c lattice/family.c lattice/grid.c lattice/lattice.c lattice/ledger.c
  lattice/links.c lattice/names.c lattice/neighbourhood.c lattice/registry.c lattice/seams.c
  lattice/segment.c lattice/sieve.c lattice/sublattice.c
  solver/bisection.c solver/bracket.c solver/cases.c solver/crosscheck.c solver/devices.c
  solver/growing.c solver/pass.c solver/settings.c solver/solver.c solver/stream.c solver/verify.c
  analysis/counts.c analysis/curves.c analysis/design.c analysis/estimate.c analysis/growth_fit.c
  analysis/lambda.c analysis/scaling.c analysis/scout.c analysis/statistics.c analysis/sums.c
  results/assemble.c results/claim.c results/columns.c results/csv.c results/estimates.c results/growth_file.c
  results/paper.c results/read.c results/report.c results/sizes_file.c results/write.c
  volume/array.c volume/cluster_table.c volume/destination.c volume/elements.c volume/form.c
  volume/label_file.c volume/label_tiff.c volume/labelling.c volume/occupancy.c volume/question.c
  volume/selector.c volume/summary.c volume/transpose.c
  campaign/checkpoint.c campaign/crew.c campaign/dispatch.c campaign/revisit.c campaign/share.c
  campaign/shelf.c campaign/split.c campaign/workers.c campaign/world.c
  jobs/clusters.c jobs/connectedness.c jobs/counting.c jobs/gathering.c jobs/grow.c jobs/habits.c jobs/record.c
  jobs/request.c jobs/sampler.c jobs/search_growth.c jobs/search_spanning.c jobs/segments.c
  jobs/splitting.c jobs/summing.c jobs/sweep.c jobs/teamwork.c jobs/threshold.c
  api/figures.c api/job.c api/labeller.c api/results.c api/samples.c api/spanning.c api/texts.c
  api/volumes.c api/watch.c)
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
add_library(hk_program OBJECT
  base/input.c
  volume/survey.c
  volume/formats/foreign.c volume/formats/header.c volume/formats/matrix.c volume/formats/metaimage.c
  volume/formats/nifti.c volume/formats/npy.c volume/formats/nrrd.c volume/formats/ome.c
  volume/formats/open.c volume/formats/plain.c volume/formats/reader.c volume/formats/stack.c
  volume/formats/stack_description.c volume/formats/zip.c
  volume/reading/ahead.c volume/reading/choose.c volume/reading/layer.c volume/reading/parts.c
  volume/reading/scale.c volume/reading/series.c volume/reading/slices.c
  figure/figure.c figure/gnuplot.c figure/growth_panels.c figure/plot.c figure/script.c
  figure/sizes.c figure/spanning_panels.c
  jobs/label.c
  launch/launcher.c launch/signals.c
  cli/operands.c cli/options.c)
target_link_libraries(hk_program PUBLIC hk_common)

add_library(hk_ranks OBJECT)
target_link_libraries(hk_ranks PUBLIC hk_common)
hkperc_optional_package(HKPERC_MPI MPI COMPONENTS C)
if(found)
  target_sources(hk_ranks PRIVATE launch/mpi.c)
  target_link_libraries(hk_ranks PRIVATE MPI::MPI_C)
else()
  target_sources(hk_ranks PRIVATE launch/mpi_absent.c)
endif()
set(hkperc_has_mpi ${found} PARENT_SCOPE)

# A reader that needs a library has a stand-in, NAME_absent.c, for builds without it.
macro(optional_reader package name)
  hkperc_optional_package(HKPERC_${package} ${package} ${ARGN})
  if(found)
    target_sources(hk_program PRIVATE volume/formats/${name}.c)
    target_link_libraries(hk_program PRIVATE ${package}::${package})
  else()
    target_sources(hk_program PRIVATE volume/formats/${name}_absent.c)
  endif()
endmacro()

optional_reader(ZLIB inflate 1.2.9)
optional_reader(PNG png 1.6)
optional_reader(TIFF tiff 4.1)
if(found)
  target_sources(hk_program PRIVATE volume/formats/tiff_page.c volume/formats/tiff_twins.c)
endif()

add_library(hk_commands OBJECT
  cli/clusters.c cli/console.c cli/estimate.c cli/grow.c cli/info.c cli/label.c cli/main.c cli/paper.c
  cli/plot.c cli/sweep.c cli/threshold.c cli/verify.c)
target_link_libraries(hk_commands PUBLIC hk_common)

add_executable(hkperc_program)
add_executable(hkperc::program ALIAS hkperc_program)
target_link_libraries(hkperc_program PRIVATE hk_commands hk_ranks hk_program hk_core hk_cpu hk_gpu)
set_target_properties(hkperc_program PROPERTIES OUTPUT_NAME hkperc EXPORT_NAME program
                      LINKER_LANGUAGE C RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)
