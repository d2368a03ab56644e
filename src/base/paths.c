#include "base/paths.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "base/arith.h"
#include "base/spelling.h"

const char *hk_base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

bool hk_is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool hk_has_extension(const char *path, const char *extensions) {
  const char *dot = strrchr(hk_base_name(path), '.');
  return dot && hk_is_among(dot + 1, extensions);
}

int hk_compare_naturally(const char *a, const char *b) {
  int order = 0;
  for (const char *x = a, *y = b; order == 0 && (*x || *y);) {
    if (!isdigit((unsigned char)*x) || !isdigit((unsigned char)*y)) {
      order = tolower((unsigned char)*x++) - tolower((unsigned char)*y++);
      continue;
    }
    x += strspn(x, "0");
    y += strspn(y, "0");
    const size_t digits = strspn(x, "0123456789"), others = strspn(y, "0123456789");
    order = digits != others ? HK_COMPARE(digits, others) : strncmp(x, y, digits);
    x += digits;
    y += others;
  }
  return order ? order : strcmp(a, b);
}
