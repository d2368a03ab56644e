#include "results/sizes_file.h"

#include <inttypes.h>

#include "base/number.h"

enum { SIZE, COUNT };
static const char *const names[] = {"size", "count"};
const hk_columns hk_size_columns = {names, HK_COUNT(names), HK_COUNT(names)};

/* Both columns are whole, so 1,000 and 1.000 are a thousand. */
static hk_status read_whole(const char *name, const char *cell, uint64_t low, uint64_t *value) {
  hk_i128 number;
  HK_TRY(hk_cell_integer(name, cell, &number));
  return hk_parse_count(name, hk_format_i128(number).text, low, UINT64_MAX, value);
}

hk_status hk_sizes_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_size_row *row) {
  const char *cell[HK_MOST_COLUMNS], *extra;
  HK_TRY(hk_csv_pick_cells(layout, cells, cell, &extra));
  HK_TRY(read_whole(names[SIZE], cell[SIZE], 1, &row->found.size));
  return read_whole(names[COUNT], cell[COUNT], 0, &row->found.count);
}

hk_status hk_sizes_write(const hk_census *census, hk_output *output) {
  FILE *file;
  hk_buffer list = {0};
  HK_TRY(hk_output_begin(output, &file));
  HK_TRY(hk_census_list(census, &list));
  const hk_size_count *rows = list.data;
  fprintf(file, "%s,%s\n", names[SIZE], names[COUNT]);
  for (size_t i = 0; i < list.size / sizeof *rows; i++)
    fprintf(file, "%" PRIu64 ",%" PRIu64 "\n", rows[i].size, rows[i].count);
  hk_buffer_release(&list, NULL);
  return hk_output_commit(output, false);
}
