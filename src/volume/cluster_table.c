#include "volume/cluster_table.h"

typedef struct {
  uint32_t low, high;
} extent;

hk_status hk_cluster_table_start(hk_cluster_table *table, int dim, const uint64_t *shape,
                                 hk_boundary boundary, uint64_t clusters) {
  *table = (hk_cluster_table){.dim = dim, .boundary = boundary, .clusters = clusters};
  for (int axis = 0; axis < dim; axis++)
    table->side[axis] = (uint32_t)shape[axis];
  HK_TRY(hk_buffer_zero(&table->sizes, clusters * sizeof(uint64_t), NULL));
  return hk_buffer_zero(&table->boxes, clusters * (size_t)dim * sizeof(extent), NULL);
}

/* `length` sites of the current row, from the current site on. */
static void add_run(hk_cluster_table *table, uint64_t label, uint32_t length) {
  uint64_t *size = (uint64_t *)table->sizes.data + (label - 1);
  extent *box = (extent *)table->boxes.data + (label - 1) * (size_t)table->dim;
  for (int axis = 0; axis < table->dim; axis++) {
    const uint32_t low = table->at[axis], high = axis == table->dim - 1 ? low + length - 1 : low;
    box[axis] = (extent){*size ? HK_MIN(box[axis].low, low) : low, HK_MAX(box[axis].high, high)};
  }
  *size += length;
}

static uint64_t label_at(const void *labels, size_t label_bytes, size_t index) {
  return label_bytes == sizeof(uint32_t) ? ((const uint32_t *)labels)[index]
                                         : ((const uint64_t *)labels)[index];
}

void hk_cluster_table_add(hk_cluster_table *table, const void *labels, size_t label_bytes,
                          size_t count) {
  const int last = table->dim - 1;
  for (size_t site = 0; site < count;) {
    const uint64_t label = label_at(labels, label_bytes, site);
    const size_t most = HK_MIN(count - site, table->side[last] - table->at[last]);
    uint32_t length = 1;
    while (length < most && label_at(labels, label_bytes, site + length) == label)
      length++;
    if (label != 0)
      add_run(table, label, length);
    site += length;
    table->at[last] += length;
    for (int axis = last; axis > 0 && table->at[axis] == table->side[axis]; axis--) {
      table->at[axis] = 0;
      table->at[axis - 1]++;
    }
  }
}

/* With millions of rows, printf would take longer than the labelling. */
static char *put_cell(char *out, uint64_t value) {
  char digits[20];
  int count = 0;
  do {
    digits[count++] = (char)('0' + value % 10);
  } while ((value /= 10) > 0);
  while (count > 0)
    *out++ = digits[--count];
  *out++ = ',';
  return out;
}

void hk_cluster_table_write(const hk_cluster_table *table, FILE *file) {
  fputs("label,size", file);
  for (int axis = 0; axis < table->dim; axis++)
    fprintf(file, ",min_%d,max_%d", axis, axis);
  for (int axis = 0; axis < table->dim; axis++)
    fprintf(file, ",spans_%d", axis);
  fputc('\n', file);
  const extent *box = table->boxes.data;
  for (uint64_t i = 0; i < table->clusters && !ferror(file); i++, box += table->dim) {
    char row[256];
    char *end = put_cell(put_cell(row, i + 1), ((const uint64_t *)table->sizes.data)[i]);
    for (int axis = 0; axis < table->dim; axis++)
      end = put_cell(put_cell(end, box[axis].low), box[axis].high);
    for (int axis = 0; axis < table->dim; axis++)
      if (hk_boundary_wraps(table->boundary, axis))
        *end++ = ',';
      else
        end = put_cell(end, box[axis].low == 0 && box[axis].high == table->side[axis] - 1);
    end[-1] = '\n';
    fwrite(row, 1, (size_t)(end - row), file);
  }
}

void hk_cluster_table_free(hk_cluster_table *table) {
  hk_buffer_release(&table->sizes, NULL);
  hk_buffer_release(&table->boxes, NULL);
}
