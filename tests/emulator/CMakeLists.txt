add_library(emulator OBJECT fibre.cpp kernels.cpp runtime.cpp scheduler.cpp)
target_include_directories(emulator PUBLIC include .)
# After ours, so that the toolkit gives cuRAND and NVTX but not its runtime.
target_include_directories(emulator SYSTEM PUBLIC ${hkperc_cuda_includes})
target_link_libraries(emulator PUBLIC hk_common ptx ${CMAKE_DL_LIBS})

# The very sources of the CUDA engine, as C++.
add_library(hk_gpu_emulated OBJECT ${hkperc_cuda_driver} ${hkperc_cuda_kernels})
set_source_files_properties(${hkperc_cuda_driver} ${hkperc_cuda_kernels} PROPERTIES LANGUAGE CXX)
target_compile_options(hk_gpu_emulated PRIVATE -xc++ -Wno-unknown-pragmas -fsanitize-coverage=trace-pc)
target_link_libraries(hk_gpu_emulated PUBLIC emulator)

add_executable(hkperc-emulated)
target_link_libraries(hkperc-emulated PRIVATE hk_commands hk_ranks hk_program hk_core hk_cpu hk_gpu_emulated emulator)
set_target_properties(hkperc-emulated PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
