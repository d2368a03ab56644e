#include "io/formats/reader.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/output.h"
#include "base/paths.h"

hk_status hk_contents_add_axis(hk_contents *contents, uint64_t side, hk_axis_role role) {
  hk_volume_form *form = &contents->form;
  if (form->dim == HK_MAX_DIM)
    return hk_fail(HK_BAD_INPUT, "it has more than 6 dimensions");
  contents->roles[form->dim] = role;
  form->shape[form->dim++] = side;
  return HK_OK;
}

static hk_status open_path(const hk_reading *reading, const char *path, hk_input **input) {
  for (size_t i = 0; i < HK_COUNT(reading->outputs); i++)
    HK_TRY(hk_require_different_files(reading->outputs[i], path, "the input"));
  return hk_input_open(path, reading->stop, input);
}

hk_status hk_source_open(hk_source *source) {
  return open_path(source->reading, source->path, &source->input);
}

hk_status hk_source_switch(hk_source *source, const char *name) {
  const int folder = *name == '/' ? 0 : (int)(hk_base_name(source->path) - source->path);
  char path[2 * PATH_MAX];
  hk_input *data;
  /* Alone, "-" would be standard input. */
  snprintf(path, sizeof path, "%.*s%s%s", folder, source->path, strcmp(name, "-") ? "" : "./",
           name);
  const hk_status status = open_path(source->reading, path, &data);
  if (status != HK_OK)
    return hk_fail(status, "its data file %.300s: %s", path, hk_last_error());
  hk_input_close(source->input);
  source->input = data;
  return HK_OK;
}

void hk_check_palette(hk_palette *palette, const void *context, size_t count) {
  for (size_t index = 0; index < count; index++) {
    unsigned colour[3];
    palette(context, index, colour);
    if (colour[0] != index || colour[1] != index || colour[2] != index) {
      hk_warn("the image has a palette, so viewers show other values than it stores: %zu shows as "
              "red %u, green %u, blue %u; --value, --above and --below go by the stored ones",
              index, colour[0], colour[1], colour[2]);
      return;
    }
  }
}
