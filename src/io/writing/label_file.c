#include "io/writing/label_file.h"

#include "base/paths.h"
#include "io/packing.h"

enum { GZIP_PIECE_BYTES = 1 << 22 };
/* From RFC 1952: deflate, with no name, no time and no system. An empty block ends the others. */
static const uint8_t gzip_start[] = {0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff}, last_block[] = {3, 0};

static hk_status make_header(hk_label_file *file, const hk_file_form *form) {
  file->header.size = 0;
  switch (file->format) {
  case HK_TIFF_FILE:
    HK_TRY(hk_tiff_stack_plan(&file->tiff, form, file->packed));
    return hk_tiff_stack_header(&file->tiff, &file->header);
  case HK_NRRD_FILE:
    return hk_nrrd_header(form, file->packed, &file->header);
  case HK_NIFTI_FILE:
    return hk_nifti_header(form, &file->header);
  default:
    return hk_npy_header(form, &file->header);
  }
}

hk_status hk_label_file_plan(hk_label_file *file, hk_output *output, const hk_file_form *form,
                             hk_compression compression, bool are_labels) {
  const char *name = hk_output_name(output);
  const bool is_gzip = hk_has_extension(name, "gz"), can_seek = hk_output_file(output);
  file->output = output;
  file->element_bytes = form->dtype.bytes;
  file->format = hk_has_extension(name, "tif|tiff")         ? HK_TIFF_FILE
                 : hk_has_extension(name, "nrrd")           ? HK_NRRD_FILE
                 : is_gzip || hk_has_extension(name, "nii") ? HK_NIFTI_FILE
                                                            : HK_NPY_FILE;
  const bool can_pack =
      is_gzip || file->format == HK_NRRD_FILE || (file->format == HK_TIFF_FILE && can_seek);
  file->packed = compression == HK_AUTO_COMPRESSION
                     ? can_pack && !(file->format == HK_TIFF_FILE && are_labels)
                     : compression == HK_DEFLATE;
  if (file->packed ? !can_pack : is_gzip)
    return hk_fail(HK_BAD_INPUT,
                   "%s: --compression chooses only for .nrrd and for a .tif that is no pipe; "
                   "NIfTI is compressed if its name ends in .nii.gz",
                   name);
  return make_header(file, form);
}

/* Packs what waits as one strip of a TIFF, or as blocks of the one member of gzip: not all readers
 * take several. */
static hk_status pack_waiting(hk_label_file *file) {
  const bool is_tiff = file->format == HK_TIFF_FILE;
  file->piece.size = 0;
  HK_TRY(hk_pack(file->waiting.data, file->waiting.size, is_tiff ? HK_AS_ZLIB : HK_AS_BLOCKS,
                 &file->piece));
  file->gzip_end[0] =
      is_tiff ? 0 : hk_crc32(file->gzip_end[0], file->waiting.data, file->waiting.size);
  file->gzip_end[1] += (uint32_t)file->waiting.size;
  file->waiting.size = 0;
  file->packed_bytes += file->piece.size;
  if (is_tiff)
    HK_TRY(hk_buffer_append(&file->tiff.strip_ends, &file->packed_bytes, sizeof(uint64_t)));
  return hk_output_write(file->output, file->piece.data, file->piece.size);
}

hk_status hk_label_file_begin(hk_label_file *file, const hk_file_form *form, bool scattered) {
  const double bytes = hk_file_form_bytes(form);
  HK_TRY(hk_output_begin(file->output, &file->stream));
  if (!file->packed)
    hk_output_expect(file->output, (double)file->header.size + bytes);
  if (file->packed && file->format == HK_NIFTI_FILE)
    HK_TRY(hk_buffer_append(&file->waiting, file->header.data, file->header.size));
  else
    fwrite(file->header.data, 1, file->header.size, file->stream);
  if (file->packed && file->format != HK_TIFF_FILE)
    fwrite(gzip_start, 1, sizeof gzip_start, file->stream);
  if (scattered && !file->packed && hk_output_file(file->output) && fflush(file->stream) == 0) {
    file->start = file->header.size;
    file->end = file->start + (uint64_t)bytes;
  }
  return hk_output_check(file->output);
}

hk_status hk_label_file_write(hk_label_file *file, uint64_t first, const void *elements,
                              size_t count) {
  const size_t bytes = count * file->element_bytes;
  if (file->start)
    return hk_output_write_at(file->output, file->start + first * file->element_bytes, elements,
                              bytes);
  if (!file->packed)
    return hk_output_write(file->output, elements, bytes);
  for (size_t done = 0, now; done < bytes; done += now) {
    const size_t full =
        file->format == HK_TIFF_FILE ? hk_tiff_next_strip(&file->tiff) : GZIP_PIECE_BYTES;
    now = HK_MIN(bytes - done, full - file->waiting.size);
    HK_TRY(hk_buffer_append(&file->waiting, (const char *)elements + done, now));
    if (file->waiting.size == full)
      HK_TRY(pack_waiting(file));
  }
  return HK_OK;
}

hk_status hk_label_file_end(hk_label_file *file) {
  if (file->waiting.size > 0)
    HK_TRY(pack_waiting(file));
  HK_TRY(hk_output_drain(file->output));
  if (file->end && fseeko(file->stream, (off_t)file->end, SEEK_SET) != 0)
    return hk_fail(HK_FAILED, "cannot seek in %s", hk_output_name(file->output));
  if (file->format == HK_TIFF_FILE)
    hk_tiff_stack_end(&file->tiff, file->stream);
  if (file->format != HK_TIFF_FILE && file->packed) {
    fwrite(last_block, 1, sizeof last_block, file->stream);
    fwrite(file->gzip_end, 1, sizeof file->gzip_end, file->stream);
  }
  if (file->format == HK_TIFF_FILE && file->packed && fflush(file->stream) == 0) {
    file->header.size = 0;
    HK_TRY(hk_tiff_stack_header(&file->tiff, &file->header));
    HK_TRY(hk_output_write_at(file->output, 0, file->header.data, file->header.size));
  }
  return hk_output_check(file->output);
}

void hk_label_file_free(hk_label_file *file) {
  hk_buffer_release(&file->tiff.strip_ends, NULL);
  hk_buffer_release(&file->header, NULL);
  hk_buffer_release(&file->waiting, NULL);
  hk_buffer_release(&file->piece, NULL);
}
