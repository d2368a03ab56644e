/* The kinds of results, each described by a schema: a list of typed columns.
 *
 * A row holds exact sums, over a range of samples of one lattice, at one point: a value of p, a
 * mass or a cluster size. Writing, reading, pooling, checkpoints and the public API all work from
 * the schema, so a new column is one line in schema.c, and a new kind of result is one schema. */
#ifndef HK_RESULTS_SCHEMA_H
#define HK_RESULTS_SCHEMA_H

#include "lattice/grid.h"
#include "lattice/growth.h"

typedef enum {
  HK_SPANNING_COUNTS,   /* of sweep; the points are values of p */
  HK_GROWTH_SUMS,       /* of grow; the points are masses */
  HK_TRANSFER_ROOTS,    /* of threshold --by transfer; the points are widths, from 1 on */
  HK_CURVE_SUMS,        /* of curves; the points are values of p */
  HK_CRITICAL_SUMS,     /* of exponents; the one point is a value of p close to p_c */
  HK_CLUSTER_SIZES,     /* of --sizes; the points are sizes */
  HK_SAMPLE_STATISTICS, /* of clusters; the points are sample numbers */
  HK_RESULT_KINDS
} hk_result_kind;

typedef enum {
  HK_EXACT_COUNTS,
  HK_ROUNDED_COUNTS, /* from W printed to three decimals */
  HK_FOREIGN_COUNTS  /* rounded, and from the program of Kotwica et al., which has no seed */
} hk_provenance;

/* The rows of one range of samples of one lattice. Members that the kind has no column for are 0.
 */
typedef struct {
  hk_result_kind kind;
  hk_lattice_type type;
  uint32_t side;
  uint64_t seed, first, samples;
  hk_provenance provenance;
  hk_grid grid;  /* the points */
  hk_i128 *sums; /* the schema's sum_count for each point in turn */
} hk_series;

typedef struct {
  const hk_series *series;
  double point;
  const hk_i128 *sums;
  const char *file; /* NULL, or where the row was read */
  size_t line;
} hk_row;

/* The sums in a row of HK_GROWTH_SUMS, whose mass is 2^k. With T(k) for the sites tested at that
 * mass, let D(k) = T(k) - 2 T(k - 1) and T(-1) = 0. D is far smaller than T, so its products stay
 * short and give covariances without cancellation. */
typedef struct {
  hk_i128 tested;
  hk_i128 products[HK_MASSES]; /* D(k) D(k - lag), by lag; 0 for a lag above k */
} hk_mass_sums;

/* The sums in a row of HK_CURVE_SUMS. The first six are those of the statistics of each sample. */
typedef struct {
  hk_i128 occupied, clusters, largest, sum_squares, second, spanning;
  hk_i128 largest_squares;
  hk_i128 scaled_size, scaled_size_squares; /* hk_scaled_size of all clusters but the largest */
} hk_curve_sums;

/* One observable's sums in a row of HK_CRITICAL_SUMS: of its values, their squares, and their
 * products with the number of occupied sites or open bonds. */
typedef struct {
  hk_i128 sum, squares, products;
} hk_observable_sums;

/* The observables are the number of axes along which some cluster winds, the size of the largest
 * cluster, and hk_scaled_size of all clusters. */
enum { HK_WOUND_AXES, HK_LARGEST_CLUSTER, HK_SECOND_MOMENT, HK_OBSERVABLES };
typedef struct {
  hk_i128 occupied;
  hk_observable_sums of[HK_OBSERVABLES];
} hk_critical_sums;

enum { HK_SIZE_SCALE = 1 << 16 };
/* Returns a sum of squared cluster sizes for each site, in units of 1 / HK_SIZE_SCALE and rounded
 * down. Unlike the sum itself, it can be squared within 128 bits. */
static inline hk_i128 hk_scaled_size(hk_u128 sum_squares, uint64_t sites) {
  return sum_squares >> 47 ? (hk_i128)(sum_squares / sites * HK_SIZE_SCALE +
                                       sum_squares % sites * HK_SIZE_SCALE / sites)
                           : (uint64_t)sum_squares * HK_SIZE_SCALE / sites;
}

/* What a row of HK_TRANSFER_ROOTS has in the place of sums. */
typedef struct {
  hk_i128 direction[2]; /* one step round the cylinder, in cells */
  hk_i128 p;            /* p(n) times HK_ROOT_UNITS */
} hk_root_cells;
#define HK_ROOT_UNITS 1e15
/* Two roots are equal but for rounding if they differ by at most HK_ROOT_TOLERANCE units. */
enum { HK_MOST_WIDTHS = 32, HK_ROOT_TOLERANCE = 20 };

/* Where a column's cells come from: a member of the series, the row's point, one of its sums, or a
 * function of the row. */
typedef enum {
  HK_DIM_COLUMN,
  HK_NEIGHBOURS_COLUMN,
  HK_BOUNDARY_COLUMN,
  HK_MODEL_COLUMN,
  HK_LATTICE_COLUMN, /* from here to HK_ANISOTROPY_COLUMN, the members of the hk_net_id */
  HK_VERTICES_COLUMN,
  HK_EDGES_COLUMN,
  HK_FINGERPRINT_COLUMN,
  HK_PERIOD_COLUMN,
  HK_ANISOTROPY_COLUMN,
  HK_SIDE_COLUMN,
  HK_SEED_COLUMN,
  HK_FIRST_COLUMN,
  HK_SAMPLES_COLUMN,
  HK_POINT_COLUMN,
  HK_SUM_COLUMN,
  HK_DERIVED_COLUMN
} hk_column_role;

typedef struct {
  const char *name;
  hk_column_role role;
  hk_cell_type type;
  /* For HK_SUM_COLUMN, the index among the row's sums. A fraction is kept times HK_ROOT_UNITS. */
  size_t sum;
  /* For HK_DERIVED_COLUMN. Without `digits`, a derived fraction is a share with six decimals. */
  double (*derive)(const hk_row *row);
  /* NULL, or what to tell if a derived cell that is read differs from what the row gives. */
  const char *if_wrong;
  /* NULL, or a test that some lattice in the table must pass for the column to be written. */
  bool (*applies)(const hk_lattice_type *type);
  int digits; /* 0; or the significant digits of a derived number that is not read back */
} hk_column;

enum { HK_MOST_COLUMNS = 48 };
/* A fingerprint's cell is this and 16 hexadecimal digits, which no spreadsheet takes for a number.
 * Beside nets, the cell of a lattice that is none says so. */
#define HK_FINGERPRINT_START "net:"
#define HK_NO_FINGERPRINT "none"

typedef struct {
  const char *contents; /* for messages: "it holds ..." */
  const hk_column *columns;
  size_t column_count, sum_count;
  size_t required;      /* a file must have so many first columns */
  bool pools;           /* its rows name their lattice, so files can be pooled and continued */
  bool is_exact;        /* it has no samples, and of a row that is given twice one is kept */
  bool has_fractions;   /* else 1.000 in a sum or a point can only mean a thousand */
  bool sorted_by_point; /* the ranges of one lattice are interleaved when they are written */
  /* NULL, or fails for a row that cannot be true. */
  hk_status (*check_row)(const hk_row *row);
  /* NULL, or fails for a row that cannot follow `before`, which is the row at the next lower point
   * of the same samples, or NULL. For exact results it may also be at the same point. */
  hk_status (*check_order)(const hk_row *before, const hk_row *row);
} hk_schema;

extern const hk_schema hk_schemas[HK_RESULT_KINDS];

/* Returns the sample covariance of x and y from their exact sums, without cancellation. */
double hk_covariance_of(hk_i128 products, hk_i128 x, hk_i128 y, uint64_t samples);
/* Returns the number of sites in the cube of a series. */
double hk_sites_of(const hk_series *series);

/* A mean over samples, with its standard error. That is NaN for one sample. */
typedef struct {
  double mean, error;
} hk_mean;

typedef enum { HK_STRENGTH, HK_MEAN_SIZE, HK_SPANNING_SHARE, HK_CURVE_KINDS } hk_curve_kind;
/* Returns one of the means of a row of HK_CURVE_SUMS: the largest cluster's share of all sites; the
 * sum of the other clusters' squared sizes, for each site; or the share of samples that span. */
hk_mean hk_curve_mean(const hk_row *row, hk_curve_kind kind);

/* Finds the 95% Wilson interval of the share `spanning` / `samples`. */
void hk_wilson_interval(double spanning, double samples, double *low, double *high);

#endif
