#include "solver/verify/gpus.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { SELF_CHECK_CASES = 7, WIDE_CASES = 2, CHECK_MEMORY = 64 << 20 };

size_t hk_gpu_choices(const hk_settings *settings, int device,
                      hk_engine_choice choices[HK_GPU_CHOICES]) {
  const hk_method last = settings->method == HK_METHOD_LABEL ? HK_METHOD_LABEL : HK_METHOD_INVADE;
  size_t count = 0;
  for (int wide = 0; wide < 2; wide++)
    for (hk_method method = HK_METHOD_LABEL; method <= last; method++)
      choices[count++] = (hk_engine_choice){{.backend = HK_BACKEND_CUDA,
                                             .method = method,
                                             .memory = settings->memory,
                                             .narrow = !wide},
                                            device};
  return count;
}

/* Every case is tried narrowly, and the first ones also as work is. */
static hk_status compare_with_cpu(const hk_settings *settings, int device) {
  hk_engine_choice all[1 + HK_GPU_CHOICES] = {
      {{.method = HK_METHOD_LABEL, .simd = settings->simd}, HK_CPU}};
  const size_t count = hk_gpu_choices(&(hk_settings){.method = settings->method}, device, all + 1);
  hk_case check;
  for (size_t i = 0; i < SELF_CHECK_CASES && hk_builtin_case(i, &check); i++)
    HK_TRY(
        hk_crosscheck(all, 1 + (i < WIDE_CASES ? count : count / 2), &check, CHECK_MEMORY, NULL));
  return HK_OK;
}

/* A device that has passed is not asked again in this process. */
static hk_status check_gpu(const hk_settings *settings, int device) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static struct {
    hk_gpu gpu;
    bool labels, invades;
  } passed[HK_MAX_GPUS];
  const bool invades = settings->method != HK_METHOD_LABEL;
  hk_gpu gpus[HK_MAX_GPUS];
  int count;
  HK_TRY(hk_gpu_list(gpus, &count));
  pthread_mutex_lock(&lock);
  const bool known = memcmp(passed[device].gpu.uuid, gpus[device].uuid, sizeof gpus->uuid) == 0 &&
                     (invades ? passed[device].invades : passed[device].labels);
  const hk_status status = known ? HK_OK : compare_with_cpu(settings, device);
  if (!known) {
    passed[device].gpu = gpus[device];
    passed[device].labels = status == HK_OK;
    passed[device].invades = status == HK_OK && invades;
  }
  pthread_mutex_unlock(&lock);
  return status;
}

hk_status hk_check_gpus(const hk_settings *settings, int *devices, int *count, hk_reason *no_gpu) {
  int usable = 0;
  for (int i = 0; i < *count; i++) {
    const hk_status status = check_gpu(settings, devices[i]);
    if (status == HK_OK)
      devices[usable++] = devices[i];
    else if (status == HK_MISMATCH || settings->backend == HK_BACKEND_CUDA)
      return status;
    else
      snprintf(no_gpu->text, sizeof no_gpu->text, "%.*s", (int)strcspn(hk_last_error(), ";"),
               hk_last_error());
  }
  *count = usable;
  return HK_OK;
}

hk_status hk_find_gpus(const hk_settings *settings, hk_gpu gpus[HK_MAX_GPUS], int *count,
                       hk_reason *no_gpu) {
  *count = 0;
  no_gpu->text[0] = '\0';
  if (settings->backend == HK_BACKEND_CPU || hk_gpu_list(gpus, count) == HK_OK)
    return HK_OK;
  if (settings->backend == HK_BACKEND_CUDA)
    return hk_fail(HK_UNAVAILABLE, "--backend cuda: %s", hk_last_error());
  snprintf(no_gpu->text, sizeof no_gpu->text, "%.*s", (int)sizeof no_gpu->text - 1,
           hk_last_error());
  return HK_OK;
}

hk_status hk_solver_create_alone(const hk_settings *settings, hk_stop *stop, hk_solver **solver,
                                 hk_reason *no_gpu) {
  hk_gpu gpus[HK_MAX_GPUS];
  int count, device = HK_CPU, usable = 0;
  HK_TRY(hk_find_gpus(settings, gpus, &count, no_gpu));
  while (usable == 0 && ++device < count) {
    usable = 1;
    HK_TRY(hk_check_gpus(settings, &device, &usable, no_gpu));
  }
  if (usable > 0)
    no_gpu->text[0] = '\0';
  return hk_solver_create(settings, usable > 0 ? device : HK_CPU,
                          hk_settings_host_memory(settings, 1), stop, solver);
}
