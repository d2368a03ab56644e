/* A *queue* is one CUDA stream on one device, with its memory. It is all that the host asks of
 * CUDA. */
#ifndef HK_CUDA_DEVICE_QUEUE_CUH
#define HK_CUDA_DEVICE_QUEUE_CUH

#include <cuda_runtime.h>

#include "gpu.h"

#define HK_CUDA(call)                                                                              \
  do {                                                                                             \
    const cudaError_t error_ = (call);                                                             \
    if (error_ != cudaSuccess)                                                                     \
      return hk_cuda_failure(error_, #call);                                                       \
  } while (0)

/* Fails with CUDA's message for an error of `call`: with HK_NO_MEMORY if memory ran out, and
 * otherwise with HK_FAILED. */
hk_status hk_cuda_failure(cudaError_t error, const char *call);

/* Finds a function of the driver as CUDA 11.4 has it, so that the driver need not be linked. */
hk_status hk_driver_function(const char *name, void **function);

enum { HK_MAX_ALLOCATIONS = 24 };

typedef struct {
  int device, processors;
  int has_watchdog; /* it drives a display, and kills a kernel that runs for some seconds */
  cudaStream_t stream;
  void *allocations[HK_MAX_ALLOCATIONS];
  int allocation_count;
  hk_buffer staging;
  void *get_context, *set_context, *callers_context;
} hk_queue;

/* Opens a zeroed queue on a device. Close it also after a failure. */
hk_status hk_queue_open(hk_queue *queue, int device);
/* Frees the queue's stream and memory. */
void hk_queue_close(hk_queue *queue);

/* Makes the queue's device current. All other work goes between this and hk_queue_leave, so that
 * the calling thread keeps its own device. */
hk_status hk_queue_enter(hk_queue *queue);
/* Gives the calling thread its own device back, and returns `status`. */
hk_status hk_queue_leave(hk_queue *queue, hk_status status);

/* Finds what may be allocated: this process's share of a cap and of the device, which so many
 * processes divide. */
hk_status hk_queue_budget(uint64_t cap, uint32_t sharers, double *bytes);

/* Allocates, or with `queue` NULL only adds up the bytes. */
typedef struct {
  hk_queue *queue;
  double bytes;
  cudaError_t error;
} hk_allocator;

/* Returns device memory for `count` elements of `width` bytes. A failure is left in the
 * allocator's `error`. */
void *hk_allocate(hk_allocator *from, double count, size_t width);
/* Frees all allocations. Returns false if the device refuses, as it does after a fault. */
bool hk_queue_release(hk_queue *queue);
/* Frees all allocations, and fails if the device refuses. */
hk_status hk_queue_empty(hk_queue *queue);
/* Sets `*fits` to whether all of an allocator's allocations succeeded, and otherwise frees them. It
 * fails for any reason but a lack of memory. */
hk_status hk_allocator_settle(const hk_allocator *from, bool *fits);

/* Returns how many rounds of a kernel's loop make the next launch last 25 ms, after `rounds` took
 * `seconds`. The host can then be stopped in time, and no display's watchdog kills the kernel. */
uint32_t hk_next_rounds(uint32_t rounds, double seconds);

/* Queues a kernel with one parameter, in an NVTX range of this `name`. */
hk_status hk_queue_launch(hk_queue *queue, const char *name, const void *kernel, void *parameter,
                          uint32_t blocks, uint32_t threads, size_t shared_bytes);
/* Queues the zeroing of device memory. */
hk_status hk_queue_clear(hk_queue *queue, void *memory, size_t bytes);
/* Copies bytes to the device and waits, which also brings out any kernel's failure. */
hk_status hk_queue_upload(hk_queue *queue, const void *to, const void *from, size_t bytes);
/* Copies bytes from the device into `staging` and waits, which also brings out any kernel's
 * failure. */
hk_status hk_queue_download(hk_queue *queue, const void *from, size_t bytes);

#endif
