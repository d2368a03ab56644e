/* The parts of a file's path. */
#ifndef HK_BASE_PATHS_H
#define HK_BASE_PATHS_H

#include <stdbool.h>

/* Returns what follows the last slash of a path. */
const char *hk_base_name(const char *path);
/* Returns whether a path ends in one of `extensions`, which have no dots and are parted by bars:
 * "tif|tiff". Letter case is ignored. */
bool hk_has_extension(const char *path, const char *extensions);
/* Returns whether a path leads to a folder. */
bool hk_is_folder(const char *path);
/* Orders two names as people do: scan9 comes before scan10, and letter case counts last. */
int hk_compare_naturally(const char *a, const char *b);

#endif
