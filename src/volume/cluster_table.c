#include "volume/cluster_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/map.h"
#include "io/elements.h"

typedef struct {
  uint32_t low, high;
  uint64_t sum_low, sum_high; /* of the sites' coordinates */
} extent;

typedef struct {
  uint64_t size, element;
  extent along[];
} row;

static size_t row_bytes(const hk_cluster_table *table) {
  return sizeof(row) + (size_t)table->form.dim * sizeof(extent);
}

static const row *row_of(const hk_cluster_table *table, uint64_t label) {
  return hk_paged_get(&table->rows, label - 1);
}

hk_status hk_cluster_table_start(hk_cluster_table *table, const hk_volume_form *form,
                                 const hk_lattice_type *type, bool phases, double voxel_volume,
                                 uint64_t clusters) {
  hk_cluster_table_free(table);
  table->form = *form;
  table->phases = phases;
  table->voxel_volume = voxel_volume;
  for (int axis = 0; axis < form->dim; axis++)
    table->wraps |= (uint32_t)hk_lattice_type_wraps(type, axis) << axis;
  table->rows.budget = &table->budget;
  HK_TRY(hk_paged_zero(&table->rows, clusters, row_bytes(table)));
  table->clusters = clusters;
  return HK_OK;
}

/* `length` sites along the last axis, from the current site on. */
static void add_run(const hk_cluster_table *table, row *cluster, uint64_t length) {
  for (int axis = 0; axis < table->form.dim; axis++) {
    extent *own = &cluster->along[axis];
    const uint32_t low = table->at[axis],
                   high = axis == table->form.dim - 1 ? low + (uint32_t)length - 1 : low;
    own->low = cluster->size ? HK_MIN(own->low, low) : low;
    own->high = HK_MAX(own->high, high);
    own->sum_high += __builtin_add_overflow(own->sum_low, (low + high) * length / 2, &own->sum_low);
  }
  cluster->size += length;
}

static uint64_t label_at(const void *labels, size_t label_bytes, size_t index) {
  return label_bytes == sizeof(uint32_t) ? ((const uint32_t *)labels)[index]
                                         : ((const uint64_t *)labels)[index];
}

void hk_cluster_table_add(hk_cluster_table *table, uint64_t first, const void *labels,
                          size_t label_bytes, const void *values, size_t count) {
  const int last = table->form.dim - 1;
  const size_t bytes = table->form.dtype.bytes;
  for (int axis = last; axis >= 0; first /= table->form.shape[axis--])
    table->at[axis] = (uint32_t)(first % table->form.shape[axis]);
  for (size_t site = 0; site < count;) {
    const uint64_t label = label_at(labels, label_bytes, site);
    const size_t most = HK_MIN(count - site, table->form.shape[last] - table->at[last]);
    uint32_t length = 1;
    while (length < most && label_at(labels, label_bytes, site + length) == label)
      length++;
    if (label != 0) {
      row *cluster = hk_paged_at(&table->rows, label - 1);
      if (table->phases && cluster->size == 0)
        memcpy(&cluster->element, (const char *)values + site * bytes, bytes);
      add_run(table, cluster, length);
    }
    site += length;
    table->at[last] += length;
    for (int axis = last; axis > 0 && table->at[axis] == table->form.shape[axis]; axis--) {
      table->at[axis] = 0;
      table->at[axis - 1]++;
    }
  }
}

typedef enum { LABEL, SIZE, MIN, MAX, SPANS, CENTRE, VALUE, AREA, VOLUME } column_kind;

typedef struct {
  column_kind kind;
  int axis;
} column;

enum { MOST_COLUMNS = 4 + 4 * HK_MAX_DIM };

static size_t list_columns(const hk_cluster_table *table, column columns[MOST_COLUMNS]) {
  const size_t dim = (size_t)table->form.dim;
  columns[0] = (column){LABEL, 0};
  columns[1] = (column){SIZE, 0};
  for (size_t axis = 0; axis < dim; axis++) {
    columns[2 + 2 * axis] = (column){MIN, (int)axis};
    columns[3 + 2 * axis] = (column){MAX, (int)axis};
    columns[2 + 2 * dim + axis] = (column){SPANS, (int)axis};
    columns[2 + 3 * dim + axis] = (column){CENTRE, (int)axis};
  }
  size_t count = 2 + 4 * dim;
  if (table->phases)
    columns[count++] = (column){VALUE, 0};
  if (table->voxel_volume > 0)
    columns[count++] = (column){dim == 2 ? AREA : VOLUME, 0};
  return count;
}

static hk_text heading_of(column own) {
  static const char *const names[] = {"label",  "size",  "min",  "max",   "spans",
                                      "centre", "value", "area", "volume"};
  hk_text heading;
  snprintf(heading.text, sizeof heading.text,
           own.kind >= MIN && own.kind <= CENTRE ? "%s_%d" : "%s", names[own.kind], own.axis);
  return heading;
}

static double cell_of(const hk_cluster_table *table, uint64_t label, column own) {
  const row *cluster = row_of(table, label);
  const extent *along = &cluster->along[own.axis];
  double value;
  switch (own.kind) {
  case LABEL:
    return (double)label;
  case SIZE:
    return (double)cluster->size;
  case MIN:
    return along->low;
  case MAX:
    return along->high;
  case SPANS:
    if (table->wraps >> own.axis & 1)
      return NAN;
    return along->low == 0 && along->high == table->form.shape[own.axis] - 1;
  case CENTRE:
    return (0x1p64 * (double)along->sum_high + (double)along->sum_low) / (double)cluster->size;
  case AREA:
  case VOLUME:
    return (double)cluster->size * table->voxel_volume;
  default:
    hk_elements_to_doubles(table->form.dtype, &cluster->element, 1, &value);
    return value;
  }
}

/* With millions of rows, printf would take longer than the labelling. */
static char *put_digits(char *out, uint64_t value, int fewest) {
  char digits[20];
  int count = 0;
  do {
    digits[count++] = (char)('0' + value % 10);
  } while ((value /= 10) > 0 || count < fewest);
  while (count > 0)
    *out++ = digits[--count];
  return out;
}

/* Rounded to nine decimals, without trailing zeros. */
static char *put_centre(char *out, double centre) {
  enum { DECIMALS = 9, UNIT = 1000000000 };
  const uint64_t whole = (uint64_t)centre;
  const uint64_t fraction = (uint64_t)llrint((centre - (double)whole) * UNIT);
  out = put_digits(out, whole + fraction / UNIT, 1);
  if (fraction % UNIT == 0)
    return out;
  *out++ = '.';
  for (out = put_digits(out, fraction, DECIMALS); out[-1] == '0';)
    out--;
  return out;
}

static char *put_cell(char *out, const hk_cluster_table *table, uint64_t label, column own) {
  const row *cluster = row_of(table, label);
  if (own.kind == VALUE)
    return stpcpy(out, hk_element_text(table->form.dtype, &cluster->element).text);
  if (own.kind == SIZE)
    return put_digits(out, cluster->size, 1);
  const double cell = cell_of(table, label, own);
  if (own.kind >= AREA)
    return out + sprintf(out, "%.12g", cell);
  return own.kind == CENTRE ? put_centre(out, cell)
         : isnan(cell)      ? out
                            : put_digits(out, (uint64_t)cell, 1);
}

hk_status hk_cluster_table_write(const hk_cluster_table *table, FILE *file, hk_stop *stop) {
  column columns[MOST_COLUMNS];
  const size_t count = list_columns(table, columns);
  for (size_t i = 0; i < count; i++)
    fprintf(file, "%s%c", heading_of(columns[i]).text, i + 1 < count ? ',' : '\n');
  for (uint64_t label = 1; label <= table->clusters && !ferror(file); label++) {
    if (label % 4096 == 0)
      HK_TRY(hk_stop_check(stop));
    char line[MOST_COLUMNS * sizeof(hk_text)], *end = line;
    for (size_t i = 0; i < count; i++) {
      end = put_cell(end, table, label, columns[i]);
      *end++ = i + 1 < count ? ',' : '\n';
    }
    fwrite(line, 1, (size_t)(end - line), file);
  }
  return hk_paged_check(&table->rows);
}

hk_status hk_cluster_table_column(const hk_cluster_table *table, const char *heading,
                                  double *cells) {
  column columns[MOST_COLUMNS] = {0};
  const size_t count = list_columns(table, columns);
  for (size_t i = 0; i < count; i++)
    if (strcmp(heading, heading_of(columns[i]).text) == 0) {
      for (uint64_t label = 1; label <= table->clusters; label++)
        cells[label - 1] = cell_of(table, label, columns[i]);
      return hk_paged_check(&table->rows);
    }
  return hk_fail(HK_BAD_INPUT, "the table has no column '%.80s'", heading);
}

hk_status hk_cluster_table_values(const hk_cluster_table *table, void *values) {
  const size_t bytes = table->form.dtype.bytes;
  for (uint64_t label = 1; label <= table->clusters; label++)
    memcpy((char *)values + (label - 1) * bytes, &row_of(table, label)->element, bytes);
  return hk_paged_check(&table->rows);
}

static int compare_phases(const void *left, const void *right) {
  const hk_phase *a = left, *b = right;
  return a->value != b->value ? HK_COMPARE(a->value, b->value) : HK_COMPARE(a->element, b->element);
}

static hk_status add_to_phase(const hk_cluster_table *table, uint64_t label, hk_map *numbers,
                              hk_buffer *phases) {
  const hk_phase fresh = {row_of(table, label)->element,
                          .value = cell_of(table, label, (column){VALUE, 0})};
  hk_cluster cluster = {.size = row_of(table, label)->size};
  uint64_t *number;
  for (int axis = 0; axis < table->form.dim; axis++)
    cluster.faces |= cell_of(table, label, (column){SPANS, axis}) == 1 ? HK_BOTH_FACES(axis) : 0;
  HK_TRY(hk_map_enter(numbers, fresh.element, &number));
  if (*number == 0) {
    *number = numbers->count;
    HK_TRY(hk_buffer_append(phases, &fresh, sizeof fresh));
  }
  hk_statistics_add_cluster(&((hk_phase *)phases->data)[*number - 1].statistics, table->form.dim,
                            &cluster);
  return HK_OK;
}

hk_status hk_cluster_table_phases(const hk_cluster_table *table, hk_buffer *phases) {
  __attribute__((cleanup(hk_map_free))) hk_map numbers = {0};
  for (uint64_t label = 1; label <= table->clusters; label++)
    HK_TRY(add_to_phase(table, label, &numbers, phases));
  if (phases->size > 0)
    qsort(phases->data, phases->size / sizeof(hk_phase), sizeof(hk_phase), compare_phases);
  return hk_paged_check(&table->rows);
}

void hk_cluster_table_free(hk_cluster_table *table) {
  hk_paged_free(&table->rows);
  *table = (hk_cluster_table){.budget = table->budget};
}
