#include <cudaTypedefs.h>
#include <math.h>
#include <nvtx3/nvToolsExt.h>
#include <string.h>

#include "device/queue.cuh"

hk_status hk_cuda_failure(cudaError_t error, const char *call) {
  (void)cudaGetLastError(); /* reported now, so that a later call is not blamed */
  const hk_status status = error == cudaErrorMemoryAllocation ? HK_NO_MEMORY : HK_FAILED;
  return hk_fail(status, "CUDA: %s in %.*s", cudaGetErrorString(error), (int)strcspn(call, "("),
                 call);
}

/* The call without a version asks for the runtime's own, which an older driver refuses. */
hk_status hk_driver_function(const char *name, void **function) {
#if CUDART_VERSION >= 12050
  HK_CUDA(cudaGetDriverEntryPointByVersion(name, function, 11040, cudaEnableDefault));
#else
  HK_CUDA(cudaGetDriverEntryPoint(name, function, cudaEnableDefault));
#endif
  return *function ? HK_OK : hk_fail(HK_FAILED, "CUDA: the driver has no %s", name);
}

/* Going back with cudaSetDevice would open a context on device 0 for a thread that never used it,
 * and lose one that the caller made itself. */
hk_status hk_queue_enter(hk_queue *queue) {
  CUcontext context;
  if (((PFN_cuCtxGetCurrent_v4000)queue->get_context)(&context) != CUDA_SUCCESS)
    return hk_fail(HK_FAILED, "CUDA: the driver cannot be used here, as after a fork");
  queue->callers_context = context;
  const cudaError_t error = cudaSetDevice(queue->device);
  return error == cudaSuccess ? HK_OK
                              : hk_queue_leave(queue, hk_cuda_failure(error, "cudaSetDevice"));
}

hk_status hk_queue_leave(hk_queue *queue, hk_status status) {
  const CUresult result =
      ((PFN_cuCtxSetCurrent_v4000)queue->set_context)((CUcontext)queue->callers_context);
  if (result != CUDA_SUCCESS && status == HK_OK)
    return hk_fail(HK_FAILED, "CUDA: cannot return to the caller's context");
  return status;
}

static hk_status start(hk_queue *queue) {
  HK_CUDA(
      cudaDeviceGetAttribute(&queue->processors, cudaDevAttrMultiProcessorCount, queue->device));
  HK_CUDA(
      cudaDeviceGetAttribute(&queue->has_watchdog, cudaDevAttrKernelExecTimeout, queue->device));
  HK_CUDA(cudaStreamCreateWithFlags(&queue->stream, cudaStreamNonBlocking));
  return HK_OK;
}

hk_status hk_queue_open(hk_queue *queue, int device) {
  queue->device = device;
  HK_TRY(hk_driver_function("cuCtxGetCurrent", &queue->get_context));
  HK_TRY(hk_driver_function("cuCtxSetCurrent", &queue->set_context));
  HK_TRY(hk_queue_enter(queue));
  return hk_queue_leave(queue, start(queue));
}

/* Every result was checked when it was fetched, so a failure here has nobody to tell. */
void hk_queue_close(hk_queue *queue) {
  if (queue->stream && hk_queue_enter(queue) == HK_OK) {
    if (!hk_queue_release(queue) || cudaStreamDestroy(queue->stream) != cudaSuccess)
      (void)cudaGetLastError();
    (void)hk_queue_leave(queue, HK_FAILED);
  }
  hk_buffer_release(&queue->staging, NULL);
}

hk_status hk_queue_budget(uint64_t cap, uint32_t sharers, double *bytes) {
  size_t free_bytes, total_bytes;
  HK_CUDA(cudaMemGetInfo(&free_bytes, &total_bytes));
  const double whole = fmin((double)cap, 0.9 * (double)total_bytes);
  *bytes = fmin(whole / HK_MAX(sharers, 1U), 0.9 * (double)free_bytes);
  return HK_OK;
}

void *hk_allocate(hk_allocator *from, double count, size_t width) {
  void *memory = NULL;
  from->bytes += count * (double)width;
  if (from->queue && count > 0 && from->error == cudaSuccess)
    from->error = cudaMalloc(&memory, (size_t)count * width);
  if (from->queue && memory)
    from->queue->allocations[from->queue->allocation_count++] = memory;
  return memory;
}

bool hk_queue_release(hk_queue *queue) {
  bool released = true;
  for (; queue->allocation_count > 0; queue->allocation_count--)
    released &= cudaFree(queue->allocations[queue->allocation_count - 1]) == cudaSuccess;
  return released;
}

hk_status hk_queue_empty(hk_queue *queue) {
  return hk_queue_release(queue)
             ? HK_OK
             : hk_fail(HK_FAILED, "CUDA: device %d does not free its memory", queue->device);
}

hk_status hk_allocator_settle(const hk_allocator *from, bool *fits) {
  *fits = from->error == cudaSuccess;
  if (*fits)
    return HK_OK;
  const hk_status status = hk_cuda_failure(from->error, "cudaMalloc");
  return hk_queue_release(from->queue) && status == HK_NO_MEMORY ? HK_OK : status;
}

uint32_t hk_next_rounds(uint32_t rounds, double seconds) {
  return (uint32_t)fmin(fmax(rounds * fmin(0.025 / seconds, 2), 1), 1 << 20);
}

hk_status hk_queue_launch(hk_queue *queue, const char *name, const void *kernel, void *parameter,
                          uint32_t blocks, uint32_t threads, size_t shared_bytes) {
  nvtxRangePushA(name);
  const cudaError_t error = cudaLaunchKernel(kernel, dim3(blocks), dim3(threads), &parameter,
                                             shared_bytes, queue->stream);
  nvtxRangePop();
  return error == cudaSuccess ? HK_OK : hk_cuda_failure(error, name);
}

hk_status hk_queue_clear(hk_queue *queue, void *memory, size_t bytes) {
  HK_CUDA(cudaMemsetAsync(memory, 0, bytes, queue->stream));
  return HK_OK;
}

/* CUDA does not promise to have read pageable memory when the call returns. */
hk_status hk_queue_upload(hk_queue *queue, const void *to, const void *from, size_t bytes) {
  if (bytes == 0)
    return HK_OK;
  HK_CUDA(cudaMemcpyAsync((void *)to, from, bytes, cudaMemcpyHostToDevice, queue->stream));
  HK_CUDA(cudaStreamSynchronize(queue->stream));
  return HK_OK;
}

hk_status hk_queue_download(hk_queue *queue, const void *from, size_t bytes) {
  HK_TRY(hk_buffer_reserve(&queue->staging, bytes, NULL));
  HK_CUDA(cudaMemcpyAsync(queue->staging.data, from, bytes, cudaMemcpyDeviceToHost, queue->stream));
  HK_CUDA(cudaStreamSynchronize(queue->stream));
  return HK_OK;
}
