set(driver
  device/devices.cu device/queue.cu invasion/invader.cu invasion/probes.cu growth/grower.cu growth/tables.cu
  hoshen_kopelman/engine.cu hoshen_kopelman/events.cu hoshen_kopelman/plan.cu hoshen_kopelman/tiles.cu)
set(kernels
  growth/rounds.cu invasion/flood.cu hoshen_kopelman/bonds.cu hoshen_kopelman/fill.cu hoshen_kopelman/ghosts.cu
  hoshen_kopelman/labels.cu hoshen_kopelman/recycle.cu hoshen_kopelman/unite.cu)
add_library(hk_gpu OBJECT)
target_link_libraries(hk_gpu PUBLIC hk_common)

if(NOT hkperc_has_cuda)
  target_sources(hk_gpu PRIVATE absent.c)
  return()
endif()

target_sources(hk_gpu PRIVATE ${driver} ${kernels})
target_include_directories(hk_gpu SYSTEM PRIVATE ${hkperc_cuda_includes})
# The static runtime finds the driver when it is first used, so the program starts without one.
target_link_libraries(hk_gpu PRIVATE CUDA::cudart_static ${CMAKE_DL_LIBS})
set_target_properties(hk_gpu PROPERTIES CUDA_STANDARD 17 CUDA_RUNTIME_LIBRARY None
                      CUDA_VISIBILITY_PRESET hidden)
# Without exceptions or guarded statics, the host code needs no C++ library.
target_compile_options(hk_gpu PRIVATE -Xcompiler=-fno-exceptions,-fno-threadsafe-statics
                       -Xptxas=-warn-spills,-warn-lmem-usage)

foreach(part driver kernels)
  list(TRANSFORM ${part} PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  set(hkperc_cuda_${part} ${${part}} PARENT_SCOPE)
endforeach()
