#include "results/schema.h"

#include <inttypes.h>
#include <math.h>

#define INTEGER(heading, from)                                                                     \
  { heading, HK_##from##_COLUMN, .type = HK_INTEGER_CELLS }
#define TEXT(heading, from)                                                                        \
  { heading, HK_##from##_COLUMN, .type = HK_TEXT_CELLS }
#define SUM(heading, index)                                                                        \
  { heading, HK_SUM_COLUMN, HK_INTEGER_CELLS, .sum = (index) }
#define PRODUCT(lag) SUM("product_" #lag, 1 + (lag))
#define FOUR_PRODUCTS(a, b, c, d) PRODUCT(a), PRODUCT(b), PRODUCT(c), PRODUCT(d)
#define OF_NET(heading, from, cells)                                                               \
  { heading, HK_##from##_COLUMN, cells, .applies = hk_is_net }
#define NET_COLUMNS                                                                                \
  OF_NET("lattice", LATTICE, HK_TEXT_CELLS), OF_NET("vertices", VERTICES, HK_INTEGER_CELLS),       \
      OF_NET("edges", EDGES, HK_INTEGER_CELLS), OF_NET("fingerprint", FINGERPRINT, HK_TEXT_CELLS)
#define CHECK_COLUMN                                                                               \
  {                                                                                                \
    "check", HK_DERIVED_COLUMN, HK_INTEGER_CELLS,                                                  \
        .derive = checksum,                                                                        \
        .if_wrong = "the row's numbers do not match its check: they were changed, or have lost "   \
                    "digits, as when a spreadsheet has rounded them; use the original file"        \
  }
#define CUBE_COLUMNS                                                                               \
  INTEGER("dim", DIM), TEXT("neighbours", NEIGHBOURS), TEXT("boundary", BOUNDARY),                 \
      INTEGER("L", SIDE), INTEGER("seed", SEED), INTEGER("first_sample", FIRST),                   \
      INTEGER("samples", SAMPLES), {                                                               \
    "p", HK_POINT_COLUMN, .type = HK_REAL_CELLS                                                    \
  }
#define CUBE_NET_COLUMNS                                                                           \
  NET_COLUMNS, OF_NET("period", PERIOD, HK_INTEGER_CELLS),                                         \
      OF_NET("anisotropy", ANISOTROPY, HK_REAL_CELLS)
#define OBSERVABLE_COLUMNS(heading, index)                                                         \
  SUM(heading, 1 + 3 * (index)), SUM(heading "_squares", 2 + 3 * (index)),                         \
      SUM(heading "_occupied", 3 + 3 * (index))
#define COLUMNS(list) list, HK_COUNT(list)

void hk_wilson_interval(double spanning, double samples, double *low, double *high) {
  const double z = 1.959963984540054;
  const double middle = (spanning + z * z / 2) / (samples + z * z);
  const double half =
      z * sqrt(spanning * (samples - spanning) / samples + z * z / 4) / (samples + z * z);
  *low = spanning == 0 ? 0 : middle - half;
  *high = spanning == samples ? 1 : middle + half;
}

static double spanning_share(const hk_row *row) {
  return (double)row->sums[0] / (double)row->series->samples;
}

static double lowest_share(const hk_row *row) {
  double low, high;
  hk_wilson_interval((double)row->sums[0], (double)row->series->samples, &low, &high);
  return low;
}

static double highest_share(const hk_row *row) {
  double low, high;
  hk_wilson_interval((double)row->sums[0], (double)row->series->samples, &low, &high);
  return high;
}

/* The means are split into whole numbers and rests, so that all large terms cancel exactly. */
double hk_covariance_of(hk_i128 products, hk_i128 x, hk_i128 y, uint64_t samples) {
  const hk_i128 count = samples, x_rest = x % count, y_rest = y % count;
  const hk_u128 whole = (hk_u128)(x / count) * (hk_u128)y + (hk_u128)(y / count) * (hk_u128)x_rest;
  return ((double)(hk_i128)((hk_u128)products - whole) -
          (double)x_rest * (double)y_rest / (double)samples) /
         (double)(samples - 1);
}

double hk_sites_of(const hk_series *series) {
  double sites = hk_vertices_of(&series->type);
  for (int axis = 0; axis < series->type.dim; axis++)
    sites *= series->side;
  return sites;
}

hk_mean hk_curve_mean(const hk_row *row, hk_curve_kind kind) {
  const hk_curve_sums *sums = (const hk_curve_sums *)row->sums;
  const uint64_t samples = row->series->samples;
  const double sites = hk_sites_of(row->series);
  const hk_i128 others = (hk_i128)((hk_u128)sums->sum_squares - (hk_u128)sums->largest_squares);
  const struct {
    hk_i128 sum, squares;
    double total, unit;
  } all[] = {{sums->largest, sums->largest_squares, (double)sums->largest / sites, sites},
             {sums->scaled_size, sums->scaled_size_squares, (double)others / sites, HK_SIZE_SCALE},
             {sums->spanning, sums->spanning, (double)sums->spanning, 1}},
    own = all[kind];
  const double variance =
      samples > 1 ? fmax(hk_covariance_of(own.squares, own.sum, own.sum, samples), 0) : NAN;
  return (hk_mean){own.total / (double)samples, sqrt(variance / (double)samples) / own.unit};
}

#define MEAN_FUNCTIONS(name, kind)                                                                 \
  static double name(const hk_row *row) {                                                          \
    return hk_curve_mean(row, kind).mean;                                                          \
  }                                                                                                \
  static double name##_error(const hk_row *row) {                                                  \
    return hk_curve_mean(row, kind).error;                                                         \
  }
MEAN_FUNCTIONS(strength, HK_STRENGTH)
MEAN_FUNCTIONS(mean_size, HK_MEAN_SIZE)
MEAN_FUNCTIONS(share, HK_SPANNING_SHARE)
#define MEAN_COLUMNS(heading, name)                                                                \
  {heading, HK_DERIVED_COLUMN, HK_REAL_CELLS, .derive = (name), .digits = 10}, {                   \
    heading "_error", HK_DERIVED_COLUMN, HK_REAL_CELLS, .derive = name##_error, .digits = 4        \
  }

/* A checksum of a row's numbers from `samples` on. Its nine digits are safe in any spreadsheet. */
static double checksum(const hk_row *row) {
  const hk_i128 prime = 999999937, base = 1000003;
  hk_i128 check = (row->series->samples * base + (hk_i128)row->point) % prime;
  for (size_t i = 0; i < hk_schemas[row->series->kind].sum_count; i++)
    check = (check * base + row->sums[i] % prime) % prime;
  return (double)((check + prime) % prime);
}

static bool has_bonds(const hk_lattice_type *type) {
  return type->model == HK_BOND;
}

static bool is_torus(const hk_lattice_type *type) {
  return type->boundary == HK_TORUS;
}

static hk_status check_count(const hk_row *row) {
  if (row->sums[0] > row->series->samples)
    return hk_fail(HK_BAD_INPUT, "spanning: %s is outside 0 to %" PRIu64,
                   hk_format_i128(row->sums[0]).text, row->series->samples);
  return HK_OK;
}

/* A sample only fills up as p rises. */
static hk_status check_counts_rise(const hk_row *before, const hk_row *row) {
  if (!before || row->series->provenance == HK_FOREIGN_COUNTS)
    return HK_OK;
  const bool alike = before->series->provenance == row->series->provenance;
  const double rounding = alike ? 0 : (double)row->series->samples / 1000;
  if ((double)row->sums[0] + rounding < (double)before->sums[0])
    return hk_fail(HK_BAD_INPUT,
                   "fewer samples span than at the lower p of %s:%zu, which cannot be; one of the "
                   "rows is damaged",
                   before->file, before->line);
  return HK_OK;
}

static hk_status check_mass(const hk_row *row) {
  int exponent;
  if (frexp(row->point, &exponent) != 0.5 || exponent > HK_MASSES)
    return hk_fail(HK_BAD_INPUT,
                   "mass: %.0f is not a power of two up to 2^32; was it rounded in a spreadsheet?",
                   row->point);
  return HK_OK;
}

static hk_status check_masses_double(const hk_row *before, const hk_row *row) {
  const double expected = before ? 2 * before->point : 1;
  if (row->point != expected)
    return hk_fail(
        HK_BAD_INPUT,
        "its samples have no row for mass %.0f, which the errors need; use the whole file",
        expected);
  return HK_OK;
}

static hk_status check_width(const hk_row *row) {
  if (row->point > HK_MOST_WIDTHS)
    return hk_fail(HK_BAD_INPUT, "n: %.0f is outside 1 to %d", row->point, HK_MOST_WIDTHS);
  return HK_OK;
}

static hk_status check_widths_follow(const hk_row *before, const hk_row *row) {
  const double last = before ? before->point : 0;
  if (row->point > last + 1)
    return hk_fail(HK_BAD_INPUT,
                   "its lattice has no row for n = %.0f, which the fit needs; use the whole file",
                   last + 1);
  if (!before)
    return HK_OK;
  const hk_root_cells *a = (const hk_root_cells *)before->sums,
                      *b = (const hk_root_cells *)row->sums;
  if (a->direction[0] != b->direction[0] || a->direction[1] != b->direction[1])
    return hk_fail(HK_BAD_INPUT, "its cylinder has another direction than that of %s:%zu",
                   before->file, before->line);
  if (row->point == last && fabs((double)(a->p - b->p)) > HK_ROOT_TOLERANCE)
    return hk_fail(HK_BAD_INPUT, "its p differs from that of %s:%zu, for the same n", before->file,
                   before->line);
  return HK_OK;
}

static hk_status check_curve(const hk_row *row) {
  const hk_row counts = {row->series, .sums = &((const hk_curve_sums *)row->sums)->spanning};
  return check_count(&counts);
}

static hk_status check_size(const hk_row *row) {
  if (row->sums[0] < 0)
    return hk_fail(HK_BAD_INPUT, "count: %s is negative", hk_format_i128(row->sums[0]).text);
  return HK_OK;
}

static const hk_column spanning_columns[] = {
    CUBE_COLUMNS,
    SUM("spanning", 0),
    {"W", HK_DERIVED_COLUMN, HK_REAL_CELLS, .derive = spanning_share,
     .if_wrong = "spanning / samples is not"},
    {"W_low", HK_DERIVED_COLUMN, HK_REAL_CELLS, .derive = lowest_share},
    {"W_high", HK_DERIVED_COLUMN, HK_REAL_CELLS, .derive = highest_share},
    {"model", HK_MODEL_COLUMN, HK_TEXT_CELLS, .applies = has_bonds},
    CUBE_NET_COLUMNS};

static const hk_column curve_columns[] = {CUBE_COLUMNS,
                                          SUM("occupied", 0),
                                          SUM("clusters", 1),
                                          SUM("largest", 2),
                                          SUM("sum_squares", 3),
                                          SUM("second", 4),
                                          SUM("spanning", 5),
                                          MEAN_COLUMNS("strength", strength),
                                          MEAN_COLUMNS("mean_size", mean_size),
                                          MEAN_COLUMNS("W", share),
                                          SUM("largest_squares", 6),
                                          SUM("scaled_size", 7),
                                          SUM("scaled_size_squares", 8),
                                          CHECK_COLUMN,
                                          TEXT("model", MODEL),
                                          CUBE_NET_COLUMNS};

static const hk_column critical_columns[] = {CUBE_COLUMNS,
                                             SUM("occupied", 0),
                                             OBSERVABLE_COLUMNS("wound_axes", HK_WOUND_AXES),
                                             OBSERVABLE_COLUMNS("largest", HK_LARGEST_CLUSTER),
                                             OBSERVABLE_COLUMNS("scaled_moment", HK_SECOND_MOMENT),
                                             CHECK_COLUMN,
                                             TEXT("model", MODEL),
                                             CUBE_NET_COLUMNS};

static const hk_column growth_columns[] = {INTEGER("dim", DIM),
                                           TEXT("neighbours", NEIGHBOURS),
                                           TEXT("model", MODEL),
                                           INTEGER("seed", SEED),
                                           INTEGER("first_sample", FIRST),
                                           INTEGER("samples", SAMPLES),
                                           INTEGER("mass", POINT),
                                           SUM("tested", 0),
                                           CHECK_COLUMN,
                                           FOUR_PRODUCTS(0, 1, 2, 3),
                                           FOUR_PRODUCTS(4, 5, 6, 7),
                                           FOUR_PRODUCTS(8, 9, 10, 11),
                                           FOUR_PRODUCTS(12, 13, 14, 15),
                                           FOUR_PRODUCTS(16, 17, 18, 19),
                                           FOUR_PRODUCTS(20, 21, 22, 23),
                                           FOUR_PRODUCTS(24, 25, 26, 27),
                                           FOUR_PRODUCTS(28, 29, 30, 31),
                                           PRODUCT(32),
                                           NET_COLUMNS};

static const hk_column transfer_columns[] = {INTEGER("dim", DIM),
                                             TEXT("neighbours", NEIGHBOURS),
                                             TEXT("model", MODEL),
                                             SUM("direction_0", 0),
                                             SUM("direction_1", 1),
                                             INTEGER("n", POINT),
                                             {"p", HK_SUM_COLUMN, HK_REAL_CELLS, .sum = 2},
                                             CHECK_COLUMN,
                                             NET_COLUMNS};

static const hk_column size_columns[] = {INTEGER("size", POINT), SUM("count", 0)};

static const hk_column statistics_columns[] = {
    INTEGER("sample", POINT),
    SUM("occupied", 0),
    SUM("clusters", 1),
    SUM("largest", 2),
    SUM("sum_squares", 3),
    SUM("spanning", 4),
    {"wrapping_any", HK_SUM_COLUMN, HK_INTEGER_CELLS, 5, .applies = is_torus},
    {"wrapping_all", HK_SUM_COLUMN, HK_INTEGER_CELLS, 6, .applies = is_torus}};

const hk_schema hk_schemas[HK_RESULT_KINDS] = {
    [HK_SPANNING_COUNTS] = {"spanning counts", COLUMNS(spanning_columns), .sum_count = 1,
                            .required = 9, .pools = true, .has_fractions = true,
                            .sorted_by_point = true, .check_row = check_count,
                            .check_order = check_counts_rise},
    [HK_GROWTH_SUMS] = {"growth", COLUMNS(growth_columns), .sum_count = 1 + HK_MASSES,
                        .required = 10, .pools = true, .check_row = check_mass,
                        .check_order = check_masses_double},
    [HK_TRANSFER_ROOTS] = {"the roots of a transfer matrix", COLUMNS(transfer_columns),
                           .sum_count = 3, .required = 8, .pools = true, .is_exact = true,
                           .check_row = check_width, .check_order = check_widths_follow},
    [HK_CURVE_SUMS] = {"curves", COLUMNS(curve_columns), .sum_count = 9, .required = 25,
                       .pools = true, .sorted_by_point = true, .check_row = check_curve},
    [HK_CRITICAL_SUMS] = {"sums at the threshold", COLUMNS(critical_columns), .sum_count = 10,
                          .required = 20, .pools = true},
    [HK_CLUSTER_SIZES] = {"cluster sizes", COLUMNS(size_columns), .sum_count = 1, .required = 2,
                          .check_row = check_size},
    [HK_SAMPLE_STATISTICS] = {"cluster statistics", COLUMNS(statistics_columns), .sum_count = 7,
                              .required = 6}};
