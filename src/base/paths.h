/* The parts of a file's path. */
#ifndef HK_PATHS_H
#define HK_PATHS_H

#include <stdbool.h>

const char *hk_base_name(const char *path);
/* `extensions` have no dots and are parted by bars: "tif|tiff". Letter case is ignored. */
bool hk_has_extension(const char *path, const char *extensions);
/* As people order names: scan9 comes before scan10, and letter case counts last. */
int hk_compare_naturally(const char *a, const char *b);

#endif
