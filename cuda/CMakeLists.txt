set(sources bonds.cu devices.cu engine.cu events.cu fill.cu ghosts.cu labels.cu plan.cu recycle.cu
            tiles.cu unite.cu)
add_library(hk_gpu OBJECT)
target_link_libraries(hk_gpu PUBLIC hk_common)

if(NOT hkperc_has_cuda)
  target_sources(hk_gpu PRIVATE absent.c)
  return()
endif()

target_sources(hk_gpu PRIVATE ${sources})
# The static runtime finds the driver when it is first used, so the program starts without one.
target_link_libraries(hk_gpu PRIVATE CUDA::cudart_static ${CMAKE_DL_LIBS})
set_target_properties(hk_gpu PROPERTIES CUDA_STANDARD 17 CUDA_RUNTIME_LIBRARY None
                      CUDA_VISIBILITY_PRESET hidden)
# Without exceptions or guarded statics, the host code needs no C++ library.
target_compile_options(hk_gpu PRIVATE -Xcompiler=-fno-exceptions,-fno-threadsafe-statics
                       -Xptxas=-warn-spills,-warn-lmem-usage)

list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(hkperc_cuda_sources ${sources} PARENT_SCOPE)
