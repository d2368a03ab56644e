/* The command info: what this build and this machine offer, and the memory that a sweep needs. */
#include <inttypes.h>

#include "base/machine.h"
#include "cli/commands.h"
#include "gpu.h"
#include "io/formats/formats.h"
#include "io/formats/inflate.h"
#include "options/lattices.h"
#include "parallel/launch/ranks.h"

static void print_machine(void) {
  printf("version     %s\ncores       %d\nmemory      %s\nsimd       ", hk_version(),
         (int)hk_threads_meant(0), hk_format_bytes((double)hk_machine_memory()).text);
  const hk_simd_kernels *kernels;
  for (hk_simd simd = HK_SIMD_PORTABLE; simd <= HK_SIMD_AVX512; simd++)
    if (hk_simd_choose(simd, &kernels) == HK_OK)
      printf(" %s", hk_simd_names[simd]);
  printf("\nmpi         %s\nranks       %d\ntiff        %s\n",
         hk_mpi_library() ? hk_mpi_library() : "built without", hk_launcher_detect().copies,
         hk_tiff_available() ? "yes" : "built without");
  printf("png         %s\nzlib        %s\n", hk_png_available() ? "yes" : "built without",
         hk_zlib_available() ? "yes" : "built without");
  hk_gpu gpus[HK_MAX_GPUS];
  int count;
  if (hk_gpu_list(gpus, &count) != HK_OK)
    printf("cuda        no GPU: %s\n", hk_last_error());
  for (int device = 0; device < count; device++)
    printf("cuda:%-6d %s\n", device, gpus[device].name);
}

hk_status hk_info_command(const hk_arguments *arguments) {
  const hk_request *request = &arguments->request;
  HK_SCOPED_LATTICES lattices = {0};
  HK_TRY(hk_request_lattices(request, request->size_count > 0 ? HK_FOR_BOXES : 0, &lattices));
  const hk_lattice_type type = lattices.list->type;
  const uint64_t cutoff =
      request->grid.points ? hk_cutoff(request->grid.p[request->grid.points - 1]) : HK_FULL_CUTOFF;
  hk_lattice lattice;
  if (request->size_count > 0)
    HK_TRY(hk_lattice_cube(type, request->sizes[request->size_count - 1], &lattice));
  hk_request_warn_of_dimension(request);
  print_machine();
  printf("lattice     %s, z = %.6g\n", hk_lattice_type_name(&type).text,
         hk_coordination_number(&type));
  for (size_t i = 0; i < request->size_count; i++) {
    double least, best;
    HK_TRY(hk_lattice_cube(type, request->sizes[i], &lattice));
    HK_TRY(hk_solver_memory(&request->settings, &lattice, HK_GOAL_SPANNING, cutoff, &least, &best));
    printf("L = %-7" PRIu32 " %" PRIu64
           " sites; a thread of a sweep needs %s, and is fastest with %s\n",
           request->sizes[i], lattice.sites, hk_format_bytes(least).text,
           hk_format_bytes(best).text);
  }
  return HK_OK;
}
