#include "results/claim.h"

#include <string.h>
#include <sys/stat.h>

#include "base/paths.h"
#include "results/read.h"

#define LABEL_FORMATS "npy|tif|tiff|nrrd|nii"
#define TEXT_FORMATS "csv|tsv|txt|json|xml|html|yaml|yml|raw"
#define OTHER_FORMATS                                                                              \
  "png|jpg|jpeg|jp2|bmp|gif|webp|pbm|pgm|ppm|svg|pdf|eps|avi|mp4|"                                 \
  "zarr|n5|h5|hdf|hdf5|he5|nc|mat|npz|pkl|pickle|pt|parquet|feather|xls|xlsx|ods|fits|"            \
  "cif|hdr|img|nhdr|mha|mhd|mrc|dcm|ims|czi|lsm|lif|nd2|vtk|vti|vtu|xdmf|stl|ply|obj|"             \
  "gz|bz2|xz|zst|zip|tar|tgz|7z"

static bool is_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* A damaged file counts too, if rows come before the damage. */
static bool holds_checkpoint(const char *path) {
  hk_rows_read rows = {0};
  if (is_file(path))
    (void)hk_rows_load(&path, 1, &rows);
  const bool found = rows.can_be_continued;
  hk_rows_free(&rows);
  return found;
}

static hk_status check_name(hk_output_kind kind, const char *path) {
  const char *nifti = strcasestr(path, ".nii.gz");
  if (kind == HK_LABELS_OUTPUT && hk_has_extension(path, TEXT_FORMATS "|" OTHER_FORMATS) &&
      !(nifti && !nifti[strlen(".nii.gz")]))
    return hk_fail(
        HK_BAD_INPUT,
        "%s: labels cannot be written as %s; end the name in .npy, .tif, .nrrd, .nii or .nii.gz",
        path, strrchr(path, '.'));
  const bool is_text = kind == HK_TEXT_OUTPUT || kind == HK_CHECKPOINT_OUTPUT;
  if (is_text && hk_has_extension(path, LABEL_FORMATS "|" OTHER_FORMATS) && !holds_checkpoint(path))
    return hk_fail(HK_BAD_INPUT,
                   "%s: this output is text, which cannot be written as %s; end the "
                   "name in .csv or .txt",
                   path, strrchr(path, '.'));
  return HK_OK;
}

hk_status hk_claim_for(hk_output_kind kind, const char *path, hk_stop *stop, hk_output **output) {
  if (path)
    HK_TRY(check_name(kind, path));
  HK_TRY(hk_output_claim(path, stop, output));
  if (kind == HK_CHECKPOINT_OUTPUT || !path || !hk_output_file(*output) || !holds_checkpoint(path))
    return HK_OK;
  hk_output_release(*output);
  *output = NULL;
  return hk_fail(HK_BAD_INPUT,
                 "%s holds results that a command can continue, which would be "
                 "lost; choose another name, or remove the file",
                 path);
}
