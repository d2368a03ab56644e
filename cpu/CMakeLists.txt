add_library(hk_cpu OBJECT
  kernels/choose.c kernels/portable.c kernels/spread_portable.c
  label/advance.c label/bonds.c label/fill.c label/labeller.c label/layout.c label/link.c
  label/notes.c label/number.c label/paint.c label/paint_runs.c label/phases.c label/prune.c
  label/room.c label/tie.c
  invade/bonds.c invade/invader.c invade/shore.c invade/sites.c invade/stencil.c invade/visited.c
  grow/bonds.c grow/grower.c grow/plain.c grow/stamping.c grow/tested.c)
target_link_libraries(hk_cpu PUBLIC hk_common)

# Only these files may use newer instructions; choose.c picks among them at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  set(avx512 ${avx2} -mavx512f -mavx512bw -mavx512cd -mavx512dq -mavx512vl)
  target_sources(hk_cpu PRIVATE kernels/avx2.c kernels/avx512.c kernels/spread_avx2.c kernels/spread_avx512.c)
  target_compile_definitions(hk_cpu PRIVATE HK_HAVE_X86_KERNELS)
  set_source_files_properties(kernels/avx2.c kernels/spread_avx2.c PROPERTIES COMPILE_OPTIONS "${avx2}")
  set_source_files_properties(kernels/avx512.c kernels/spread_avx512.c PROPERTIES COMPILE_OPTIONS "${avx512}")
endif()
