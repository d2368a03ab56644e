#include "lattice/nets/choice.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/output.h"
#include "lattice/names.h"
#include "lattice/nets/catalogue.h"
#include "lattice/nets/files.h"

static hk_status read_file(const hk_net_choice *choice, const char *path, const char *wanted,
                           hk_net_list *list) {
  const size_t before = hk_net_count(list);
  for (size_t i = 0; i < HK_COUNT(choice->outputs); i++)
    HK_TRY(hk_require_different_files(choice->outputs[i], path, "the file of --lattice"));
  FILE *file = fopen(path, "rb");
  if (!file)
    return hk_fail(HK_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
  const hk_status status = hk_read_nets(file, path, wanted, list);
  fclose(file);
  HK_TRY(status);
  if (hk_net_count(list) - before > 1 && !choice->takes_archives)
    return hk_fail(HK_BAD_INPUT,
                   "%s has %zu nets; choose one, as in %s:%s, or give them all to "
                   "threshold",
                   path, hk_net_count(list) - before, path, hk_net_at(list, before)->type.net.name);
  return HK_OK;
}

static hk_status unknown_name(const char *name) {
  hk_near_miss miss = {.typed = name};
  hk_text nearest;
  hk_offer_catalogue(&miss, &nearest);
  if (miss.meant)
    return hk_fail(HK_BAD_INPUT, "there is no lattice or file '%.200s'; did you mean %s?", name,
                   miss.meant);
  return hk_fail(HK_BAD_INPUT,
                 "there is no lattice or file '%.200s'; hkperc lattices lists the names", name);
}

/* Returns the colon of FILE:NAME, or NULL. Either part may have colons of its own. */
static char *colon_after_file(char *item) {
  for (char *colon = item; (colon = strchr(colon, ':')); colon++) {
    *colon = '\0';
    const bool exists = access(item, F_OK) == 0;
    *colon = ':';
    if (exists)
      return colon;
  }
  return NULL;
}

static hk_status add_item(const hk_net_choice *choice, char *item, hk_net_list *list) {
  hk_net *net;
  if (hk_is_catalogued(item)) {
    HK_TRY(hk_catalogued_net(item, choice->dim, &net));
    return hk_net_list_add(list, net);
  }
  if (access(item, F_OK) == 0)
    return read_file(choice, item, NULL, list);
  char *colon = colon_after_file(item);
  if (!colon)
    return unknown_name(item);
  *colon = '\0';
  const hk_status status = read_file(choice, item, colon + 1, list);
  *colon = ':';
  return status;
}

/* A path or a net's name may have commas, so the whole text is tried as one item first. */
static hk_status add_items(const hk_net_choice *choice, char *text, hk_net_list *list) {
  if (access(text, F_OK) == 0 || !strchr(text, ','))
    return add_item(choice, text, list);
  if (colon_after_file(text) && add_item(choice, text, list) == HK_OK)
    return HK_OK;
  for (char *item; (item = strsep(&text, ","));) {
    item += strspn(item, " ");
    for (size_t length = strlen(item); length > 0 && item[length - 1] == ' ';)
      item[--length] = '\0';
    HK_TRY(add_item(choice, item, list));
  }
  return HK_OK;
}

hk_status hk_choose_nets(const hk_net_choice *choice, hk_net_list *list) {
  const size_t before = hk_net_count(list);
  HK_SCOPED hk_buffer copy = {0};
  HK_TRY(hk_buffer_append(&copy, choice->text, strlen(choice->text) + 1));
  char *text = copy.data;
  if (strpbrk(text, " \t\n") && !text[strspn(text, "0123456789+- \t\r\n")]) {
    hk_net *net;
    for (char *end = text; (end = strpbrk(end, "\r\n"));)
      *end = ' ';
    if (hk_net_of_key(text, &net) != HK_OK)
      return hk_fail(HK_BAD_INPUT, "--lattice: %s", hk_last_error());
    HK_TRY(hk_net_list_add(list, net));
  } else {
    HK_TRY(add_items(choice, text, list));
  }
  for (size_t i = before; choice->dim && i < hk_net_count(list); i++)
    if (hk_net_at(list, i)->graph.dim != choice->dim)
      return hk_fail(HK_BAD_INPUT, "%s has %d dimensions, not %d",
                     hk_lattice_name(&hk_net_at(list, i)->type), hk_net_at(list, i)->graph.dim,
                     choice->dim);
  return HK_OK;
}

hk_status hk_check_wide_neighbours(const char *text, bool is_list, int *dim) {
  HK_SCOPED hk_buffer edges = {0};
  hk_shell_set shells;
  *dim = 0;
  return is_list ? hk_wide_offsets_parse(text, dim, &edges)
                 : hk_shells_parse(text, HK_MOST_SHELLS, &shells);
}

/* The forward offsets whose steps are all 1 or -1, or for moore also 0. */
static hk_status list_touching(bool moore, hk_net_plan *plan) {
  const int base = moore ? 3 : 2;
  const double z = pow(base, plan->dim) - moore;
  if (z > HK_MAX_DEGREE)
    return hk_fail(HK_BAD_INPUT, "%s has %.0f neighbours in %d dimensions; the limit is %d",
                   plan->neighbours, z, plan->dim, HK_MAX_DEGREE);
  for (int code = (int)z / 2 + moore; code < z + moore; code++) {
    hk_edge edge = {0};
    for (int axis = plan->dim, rest = code; axis-- > 0; rest /= base)
      edge.shift[axis] = (int16_t)(rest % base * (moore ? 1 : 2) - 1);
    HK_TRY(hk_buffer_append(&plan->edges, &edge, sizeof edge));
  }
  return HK_OK;
}

hk_status hk_wide_hypercubic(const char *text, bool is_list, int dim, hk_net **net) {
  hk_net_plan plan = {hk_lattice_name(&(hk_lattice_type){.dim = dim}), text, dim, .vertices = 1};
  char name[sizeof(*net)->type.net.neighbours];
  if (hk_is_among(text, "moore|bcc"))
    return hk_net_make(list_touching(hk_is_among(text, "moore"), &plan), &plan, net);
  if (is_list) {
    hk_status status = hk_wide_offsets_parse(text, &plan.dim, &plan.edges);
    if (status == HK_OK && plan.dim != dim)
      status =
          hk_fail(HK_BAD_INPUT, "these neighbours are for %d dimensions, but the lattice has %d",
                  plan.dim, dim);
    if (status == HK_OK)
      hk_offsets_name(dim, plan.edges.data, plan.edges.size / sizeof(hk_edge), name, sizeof name);
    plan.neighbours = name;
    return hk_net_make(status, &plan, net);
  }
  hk_shell_set shells;
  hk_net *nearest;
  HK_TRY(hk_shells_parse(text, HK_MOST_SHELLS, &shells));
  HK_TRY(hk_catalogued_net("hypercubic", dim, &nearest));
  const hk_status status = hk_net_with_shells(nearest, &shells, net);
  hk_net_free(nearest);
  return status;
}
