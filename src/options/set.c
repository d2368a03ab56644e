/* Sets options by name, with input hints for ways of writing numbers that users bring from
 * elsewhere: 10,000; 0,5; and MATLAB's min:step:max. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/spelling.h"
#include "options/table.h"

static bool is_called(const char *flag, const char *bare_name) {
  flag = flag ? flag + 1 + (flag[1] == '-') : NULL;
  return flag && *flag == *bare_name && strcmp(flag, bare_name) == 0;
}

hk_status hk_option_find(const char *name, uint32_t commands, const char *owner,
                         const hk_option **option) {
  hk_near_miss miss = {.typed = name};
  const char *bare = name + strspn(name, "-");
  bool exists = false;
  for (const hk_option *row = hk_options; row->flag; row++) {
    const bool is_named = is_called(row->flag, bare) || is_called(row->alias, bare);
    if (is_named && row->commands & commands && !(row->traits & HK_PROGRAM_ONLY)) {
      *option = row;
      return HK_OK;
    }
    exists |= is_named;
  }
  if (exists)
    return hk_fail(HK_BAD_INPUT, "%s does not apply to %s", name, owner);
  for (const hk_option *row = hk_options; row->flag; row++)
    hk_near_miss_offer(&miss, row->commands & commands ? row->flag : NULL);
  return hk_fail(HK_BAD_INPUT, "there is no option '%.80s'%s%s%s", name,
                 miss.meant ? "; did you mean " : "", miss.meant ? miss.meant : "",
                 miss.meant ? "?" : "");
}

void hk_request_free(hk_request *request) {
  hk_grid_free(&request->grid);
  hk_net_list_free(&request->nets);
  hk_finite_graph_free(&request->graph);
  (void)hk_keep_copy(NULL, &request->wide_neighbours);
  for (const hk_option *option = hk_options; option->flag; option++)
    if (option->kind >= HK_TEXT_VALUE && option->kind <= HK_PATH_VALUE)
      (void)hk_value_types[option->kind].parse(option, NULL, request);
}

static const char digits[] = "0123456789";

static bool without_grouping(const char *text, char *out) {
  size_t group = strspn(text, digits);
  if (*text == '0' || group < 1 || group > 3 || text[group] != ',')
    return false;
  for (;; text += group + 1, group = 3) {
    if (strspn(text, digits) != group)
      return false;
    strncat(out, text, group);
    if (text[group] != ',')
      return !text[group];
  }
}

/* In a list such as 0,1,0,2 every second comma parts two numbers. */
static bool with_points(const char *text, char *out) {
  bool has_point = false;
  for (const char *c = text; *c; c++, out++) {
    *out = (char)(*c == ',' && !has_point ? '.' : *c);
    has_point = *out == '.' || (has_point && *c != ',' && *c != ':');
  }
  return strchr(text, ',') && !strchr(text, '.');
}

/* The middle number would fit between the other two, and the last is no use as a step. */
static bool with_step_last(const char *text, char *out, size_t size) {
  const char *second = strchr(text, ':'), *third = second ? strchr(second + 1, ':') : NULL;
  if (!third || strchr(text, ','))
    return false;
  const double low = strtod(text, NULL), middle = strtod(second + 1, NULL),
               last = strtod(third + 1, NULL);
  snprintf(out, size, "%.*s%s%.*s", (int)(second - text), text, third, (int)(third - second),
           second);
  return middle > 0 && last > middle && last > low && middle <= (last - low) * (1 + 1e-9);
}

static bool is_valid(const hk_option *option, const char *text) {
  hk_request trial = hk_request_defaults();
  const bool valid = hk_value_types[option->kind].parse(option, text, &trial) == HK_OK;
  hk_request_free(&trial);
  return valid;
}

enum { LONGEST_HINT = 128 };

/* Finds a valid value that `text` may have been meant as, or returns NULL. It takes more if the
 * text is `valid` as it is; the result then says what the text means as it stands. */
static const char *respell(const hk_option *option, const char *text, bool valid,
                           char meant[LONGEST_HINT]) {
  if (!text || !hk_value_types[option->kind].is_numeric || strlen(text) >= LONGEST_HINT)
    return NULL;
  if (!valid && without_grouping(text, memset(meant, 0, LONGEST_HINT)) && is_valid(option, meant))
    return "";
  if ((!valid || (*text == '0' && option->kind != HK_VALUES_VALUE)) &&
      with_points(text, memset(meant, 0, LONGEST_HINT)) && is_valid(option, meant))
    return "a list of whole numbers, since a fraction takes a decimal point";
  if (hk_value_types[option->kind].joint && with_step_last(text, meant, LONGEST_HINT) &&
      is_valid(option, meant))
    return "min:max:step, with the step last";
  return NULL;
}

hk_status hk_request_set(hk_request *request, const hk_option *option, const char *text) {
  const hk_status status = hk_value_types[option->kind].parse(option, text, request);
  const int own_dim = request->type.neighbourhood.dim;
  char reason[HK_MESSAGE_SIZE], meant[LONGEST_HINT];
  request->type.dim = request->dim ? request->dim
                      : own_dim    ? own_dim
                                   : hk_request_defaults().type.dim;
  if (status != HK_OK)
    snprintf(reason, sizeof reason, "%s", hk_last_error());
  const char *as_typed = respell(option, text, status == HK_OK, meant);
  if (status != HK_OK)
    return as_typed ? hk_fail(status, "%s; did you mean %s %s?", reason, option->flag, meant)
                    : hk_fail(status, "%s", reason);
  if (as_typed)
    hk_warn("%s %s is %s; did you mean %s %s?", option->flag, text, as_typed, option->flag, meant);
  return HK_OK;
}
