#include "io/reading/slices.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/arith.h"
#include "base/log.h"
#include "base/paths.h"
#include "base/spelling.h"

/* By extension. A folder's slices are of one kind; the last is all else but what scanners and
 * systems leave beside them. */
enum { TIFF, PNG, OTHER, NO_SLICE };

static int kind_of(const char *path) {
  const char *name = hk_base_name(path);
  return *name == '.'                         ? NO_SLICE
         : hk_has_extension(name, "tif|tiff") ? TIFF
         : hk_has_extension(name, "png")      ? PNG
         : hk_has_extension(name, "log|ini|db|xml|json|info|md|pdf|pca|pcr|pcj|xtekct|ang|vgi|vgl")
             ? NO_SLICE
             : OTHER;
}

static hk_status add(hk_slice_files *files, const char *folder, const char *name) {
  char *path;
  const bool parted = !*folder || folder[strlen(folder) - 1] == '/';
  HK_TRY(hk_buffer_reserve(&files->paths, (files->count + 1) * sizeof path, NULL));
  if (asprintf(&path, "%s%s%s", folder, parted ? "" : "/", name) < 0)
    return hk_out_of_memory();
  ((char **)files->paths.data)[files->count++] = path;
  return HK_OK;
}

static hk_status add_folder(hk_slice_files *files, const char *path) {
  DIR *folder = opendir(path);
  if (!folder)
    return hk_fail(HK_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
  hk_status status = HK_OK;
  for (const struct dirent *entry; status == HK_OK && (entry = readdir(folder));)
    status = add(files, path, entry->d_name);
  closedir(folder);
  return status;
}

static int compare_paths(const void *a, const void *b) {
  return hk_compare_naturally(*(char *const *)a, *(char *const *)b);
}

/* The kinds to keep, a bit each. */
static hk_status choose_kinds(const size_t counts[NO_SLICE + 1], const char *folder, bool raw,
                              unsigned *kinds) {
  const bool images = counts[TIFF] + counts[PNG] > 0 && !(raw && counts[OTHER] > 0);
  *kinds = !images  ? 1U << OTHER
           : folder ? 1U << (counts[PNG] > counts[TIFF] ? PNG : TIFF)
                    : 1U << TIFF | 1U << PNG;
  if (!images && counts[OTHER] == 0)
    return hk_fail(HK_BAD_INPUT, "%s%s no slices: only logs, hidden files or other folders",
                   folder ? folder : "the files given are", folder ? " is a directory with" : "");
  if (images && folder && counts[TIFF] == counts[PNG])
    return hk_fail(HK_BAD_INPUT,
                   "%s has as many TIFF as PNG files; name those that you mean, as in *.tif",
                   folder);
  if (images && folder && counts[TIFF] > 0 && counts[PNG] > 0)
    hk_warn("%s has %zu TIFF and %zu PNG files; only the %s files are read", folder, counts[TIFF],
            counts[PNG], *kinds == 1U << PNG ? "PNG" : "TIFF");
  return HK_OK;
}

/* Notes and tables are slices only where nothing else is. */
static bool is_note(const char *path) {
  return hk_has_extension(path, "txt|csv");
}

static hk_status keep_slices(hk_slice_files *files, const char *folder, bool raw) {
  char **paths = files->paths.data;
  size_t counts[NO_SLICE + 1] = {0}, notes = 0, kept = 0, skipped = 0;
  unsigned kinds;
  for (size_t i = 0; i < files->count; i++) {
    if (folder && hk_is_among(hk_base_name(paths[i]), "zarr.json|.zarray|.zgroup"))
      return hk_fail(HK_BAD_INPUT,
                     "%s is a Zarr store; the Python package reads it in slabs, as in "
                     "hkperc.summary(zarr.open(path))",
                     folder);
    if (hk_is_folder(paths[i]) && !folder)
      return hk_fail(HK_BAD_INPUT, "%s is a folder; give one folder, or files", paths[i]);
    if (hk_is_folder(paths[i]))
      *paths[i] = '\0';
    counts[*paths[i] ? kind_of(paths[i]) : NO_SLICE]++;
    notes += kind_of(paths[i]) == OTHER && is_note(paths[i]);
  }
  HK_TRY(choose_kinds(counts, folder, raw, &kinds));
  for (size_t i = 0; i < files->count; i++) {
    const int kind = *paths[i] ? kind_of(paths[i]) : NO_SLICE;
    if (kinds >> kind & 1 && !(is_note(paths[i]) && notes < counts[OTHER])) {
      paths[kept++] = paths[i];
      continue;
    }
    if (kind == OTHER && !is_note(paths[i]) && skipped++ == 0)
      hk_warn("%s is skipped, as is any other file that is neither TIFF nor PNG", paths[i]);
    free(paths[i]);
  }
  files->count = kept;
  return HK_OK;
}

hk_status hk_slice_files_list(const char *const *paths, size_t count, bool raw,
                              hk_slice_files *files) {
  const char *folder =
      count == 1 && strcmp(paths[0], "-") != 0 && hk_is_folder(paths[0]) ? paths[0] : NULL;
  for (size_t i = 0; i < count; i++) {
    if (count > 1 && strcmp(paths[i], "-") == 0)
      return hk_fail(HK_BAD_INPUT, "standard input cannot be one of several files");
    HK_TRY(folder ? add_folder(files, folder) : add(files, "", paths[i]));
  }
  if (count == 1 && !folder)
    return HK_OK;
  if (files->count > 1)
    qsort(files->paths.data, files->count, sizeof(char *), compare_paths);
  return keep_slices(files, folder, raw);
}

/* How far the one number in which two names differ rises; -1 if they differ otherwise. */
static long double step_between(const char *a, const char *b) {
  size_t same = 0;
  char *rest, *other_rest;
  while (a[same] && tolower((unsigned char)a[same]) == tolower((unsigned char)b[same]))
    same++;
  while (same > 0 && isdigit((unsigned char)a[same - 1]))
    same--;
  if (!isdigit((unsigned char)a[same]) || !isdigit((unsigned char)b[same]))
    return -1;
  const long double step =
      (long double)strtoull(b + same, &other_rest, 10) - strtoull(a + same, &rest, 10);
  const size_t stem = strcspn(rest, ".");
  return stem == strcspn(other_rest, ".") && strncasecmp(rest, other_rest, stem) == 0 ? step : -1;
}

void hk_slice_files_check(const hk_slice_files *files) {
  size_t first[2] = {0}, count[2] = {0}; /* of gaps, and of names that do not go on */
  for (size_t i = 1; i < files->count; i++) {
    const long double step = step_between(hk_slice_file(files, i - 1), hk_slice_file(files, i));
    if (step != 1 && count[step < 1]++ == 0)
      first[step < 1] = i;
  }
  if (count[0] > 0)
    hk_warn(
        "the slices' numbers have %zu gap%s between %s and %s, which are read as if they touched",
        count[0], count[0] > 1 ? "s, the first" : "",
        hk_base_name(hk_slice_file(files, first[0] - 1)),
        hk_base_name(hk_slice_file(files, first[0])));
  if (count[1] > 0)
    hk_warn("%s is read after %s, though its name does not count on from that; check that all are "
            "slices of one stack, and of one channel",
            hk_base_name(hk_slice_file(files, first[1])),
            hk_base_name(hk_slice_file(files, first[1] - 1)));
}

bool hk_differ_only_in_numbers(const char *path, const char *other) {
  const char *a = hk_base_name(path), *b = hk_base_name(other);
  while (*a || *b) {
    const size_t in_a = strspn(a, "0123456789"), in_b = strspn(b, "0123456789");
    if ((in_a == 0 || in_b == 0) && tolower((unsigned char)*a) != tolower((unsigned char)*b))
      return false;
    a += HK_MAX(in_a, 1);
    b += HK_MAX(in_b, 1);
  }
  return true;
}

/* The files are sorted, so a majority has the one in the middle. */
static bool is_like_the_middle(const hk_slice_files *files, size_t index) {
  return hk_differ_only_in_numbers(hk_slice_file(files, index),
                                   hk_slice_file(files, files->count / 2));
}

bool hk_slice_files_are_numbered(const hk_slice_files *files) {
  size_t alike = 0;
  for (size_t i = 0; i < files->count; i++)
    alike += is_like_the_middle(files, i);
  return 2 * alike > files->count;
}

size_t hk_first_numbered_file(const hk_slice_files *files) {
  size_t first = 0;
  if (hk_slice_files_are_numbered(files))
    while (!is_like_the_middle(files, first))
      first++;
  return first;
}

void hk_slice_files_drop(hk_slice_files *files, size_t index) {
  char **paths = files->paths.data;
  free(paths[index]);
  memmove((void *)(paths + index), (void *)(paths + index + 1),
          (--files->count - index) * sizeof *paths);
}

void hk_slice_files_free(hk_slice_files *files) {
  for (size_t i = 0; i < files->count; i++)
    free(((char **)files->paths.data)[i]);
  hk_buffer_release(&files->paths, NULL);
  files->count = 0;
}
