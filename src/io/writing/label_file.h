/* Writes labels, or other elements of a volume, in the format that the file's name says: TIFF, NRRD
 * or NIfTI-1, and otherwise NumPy's .npy. */
#ifndef HK_IO_WRITING_LABEL_FILE_H
#define HK_IO_WRITING_LABEL_FILE_H

#include "base/output.h"
#include "io/writing/tiff_stack.h"

typedef enum { HK_AUTO_COMPRESSION, HK_DEFLATE, HK_NO_COMPRESSION } hk_compression;
typedef enum { HK_NPY_FILE, HK_TIFF_FILE, HK_NRRD_FILE, HK_NIFTI_FILE } hk_file_format;

/* Zero-initialise it. */
typedef struct {
  hk_output *output;
  FILE *stream;
  hk_file_format format;
  size_t element_bytes;
  bool packed;
  hk_tiff_stack tiff;
  hk_buffer header, waiting, piece; /* the last two are before and after packing */
  uint64_t packed_bytes;
  uint32_t gzip_end[2]; /* the CRC-32 of the data so far, and their bytes modulo 2^32 */
  uint64_t start, end;  /* of the elements, if they come in any order; else 0 */
} hk_label_file;

/* Returns the type of the labels of so many clusters: uint32, or uint64. */
static inline hk_dtype hk_label_dtype(uint64_t clusters) {
  return (hk_dtype){'u', clusters > UINT32_MAX ? 8 : 4, false};
}

/* Chooses the format, and fails if that cannot hold the form. Nothing is written yet. Left to
 * itself it compresses NRRD, .nii.gz, and TIFF unless `are_labels`, which people map into memory.
 */
hk_status hk_label_file_plan(hk_label_file *file, hk_output *output, const hk_file_form *form,
                             hk_compression compression, bool are_labels);
/* Begins the output of a planned file. With `scattered`, one that is not compressed and no stream
 * takes its elements from any thread and in any order; `start` then is not 0. */
hk_status hk_label_file_begin(hk_label_file *file, const hk_file_form *form, bool scattered);
/* Writes the elements of `count` sites from site `first` on. */
hk_status hk_label_file_write(hk_label_file *file, uint64_t first, const void *elements,
                              size_t count);
/* Ends the file after its last element. The caller commits the output. */
hk_status hk_label_file_end(hk_label_file *file);
/* Frees the buffers, and leaves the output to its owner. */
void hk_label_file_free(hk_label_file *file);

#endif
