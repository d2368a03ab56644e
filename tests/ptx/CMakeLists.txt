# The kernels as nvcc compiles them for an A100, in one file.
add_library(hk_gpu_ptx OBJECT ${hkperc_cuda_kernels})
target_link_libraries(hk_gpu_ptx PRIVATE hk_common)
target_include_directories(hk_gpu_ptx SYSTEM PRIVATE ${hkperc_cuda_includes})
set_target_properties(hk_gpu_ptx PROPERTIES CUDA_STANDARD 17 CUDA_PTX_COMPILATION ON
                      CUDA_ARCHITECTURES 80-virtual)
set(file ${PROJECT_BINARY_DIR}/tests/kernels.ptx)
add_custom_command(OUTPUT ${file} COMMAND ${CMAKE_COMMAND} -E cat $<TARGET_OBJECTS:hk_gpu_ptx> > ${file}
                   DEPENDS hk_gpu_ptx $<TARGET_OBJECTS:hk_gpu_ptx> COMMAND_EXPAND_LISTS
                   COMMENT "Building kernels.ptx")
add_custom_target(kernels_ptx DEPENDS ${file})

add_library(ptx STATIC arithmetic.cpp flow.cpp parse.cpp run.cpp)
add_dependencies(ptx kernels_ptx)
target_include_directories(ptx PUBLIC .)
target_compile_definitions(ptx PUBLIC HK_KERNELS_PTX="${file}")
target_link_libraries(ptx PRIVATE hk_common)
