/* libhkperc: percolation and cluster labelling on any periodic lattice.
 *
 * No function prints or exits. One that fails returns a status other than HK_OK, and
 * hk_last_error() then names the cause. A handle serves one thread at a time; different handles
 * are independent. Every *_free function accepts NULL.
 *
 * Unless "backend" is "cpu", computing may start CUDA, which a child of fork() then cannot use. */
#ifndef HKPERC_H
#define HKPERC_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define HK_API __attribute__((visibility("default")))
#else
#define HK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Later releases may add statuses: treat any but HK_OK as a failure. */
typedef enum {
  HK_OK = 0,
  HK_FAILED = 1,      /* the system or a device failed */
  HK_BAD_INPUT = 2,   /* an argument or a file is wrong, or past a limit */
  HK_MISMATCH = 3,    /* two engines disagree */
  HK_NO_MEMORY = 4,   /* the job does not fit its memory */
  HK_UNAVAILABLE = 5, /* this machine or build lacks the back end asked for */
  HK_STOPPED = 6      /* the work was stopped before its end */
} hk_status;

/* Returns the library's version, such as "0.4.0". */
HK_API const char *hk_version(void);

/* Returns one line on this thread's latest failure. It is valid until the thread's next call into
 * the library. */
HK_API const char *hk_last_error(void);

/* The kinds of events that a long computation reports on its way. Later releases may add kinds. */
typedef enum { HK_PROGRESS = 0, HK_NOTE = 1, HK_WARNING = 2 } hk_event;

/* Receives events on the caller's own thread, with progress several times a second. `seconds_left`
 * is 0 where it is unknown, and progress with an empty line has ended. Returning non-zero stops
 * the call, with HK_STOPPED. */
typedef int hk_callback(void *context, hk_event kind, const char *line, double seconds_left);

/* A *net*: any periodic lattice, as the vertices of a unit cell and the edges between cells. It
 * never changes, so threads may share it. */
typedef struct hk_net hk_net;

/* Creates the one net that `lattice` gives as --lattice does: a name, FILE, FILE:NAME or a Systre
 * key. `dim` is 0 for the net's usual dimension. */
HK_API hk_status hk_net_open(const char *lattice, int dim, hk_net **net);
/* Creates a net of 2 to 16 dimensions from `count` edges of dim + 2 numbers each. The edge u, v,
 * s1,
 * ..., sd joins vertex u of every cell to vertex v of the cell s further on. Vertices count from 0.
 * `name` may be NULL. */
HK_API hk_status hk_net_create(const char *name, int dim, size_t vertices, const int32_t *edges,
                               size_t count, hk_net **net);
/* Creates a net from the `dim` vectors of a unit cell and `count` positions, each `dim` Cartesian
 * coordinates. It links the sites that are at most `cutoff` apart, or if that is 0 the nearest
 * ones. `name` may be NULL. */
HK_API hk_status hk_net_from_points(const char *name, int dim, const double *cell,
                                    const double *positions, size_t count, double cutoff,
                                    hk_net **net);
/* Creates the net that links other shells of a named net, or of one from points. `neighbours` is as
 * for --neighbours, such as "1-3". Shell 1 is the net's own edges. */
HK_API hk_status hk_net_choose_shells(hk_net *net, const char *neighbours, hk_net **chosen);
/* Frees a net. A job or a labeller that has been given it keeps it for as long as it needs it. */
HK_API void hk_net_free(hk_net *net);
/* Returns a net's name, and finds its size. Each pointer may be NULL. */
HK_API const char *hk_net_describe(const hk_net *net, int *dim, size_t *vertices, size_t *edges);
/* Writes all edges as hk_net_create takes them, sorted, and each in one direction. */
HK_API hk_status hk_net_edges(const hk_net *net, int32_t *edges);
/* Writes a net to a file as a PERIODIC_GRAPH block of Systre. */
HK_API hk_status hk_net_save(const hk_net *net, const char *path);

/* A lattice, the way to label it, and the cluster statistics of the last one labelled. */
typedef struct hk_labeller hk_labeller;

/* Creates a labeller for a box with `dim` sides, 2 to 6 of them. The last axis is the fastest in
 * memory. A shape[0] of 0 leaves the length open, which only hk_push_slices accepts. */
HK_API hk_status hk_labeller_create(int dim, const uint64_t *shape, hk_labeller **labeller);
/* Creates a labeller for hk_label_values alone, on arrays as NumPy has them: 1 to 6 sides, any of
 * which may be 0, and for each axis the bytes from one value to the next. Labels are row-major all
 * the same. */
HK_API hk_status hk_labeller_create_strided(int dim, const uint64_t *shape, const int64_t *strides,
                                            hk_labeller **labeller);
/* Creates a labeller for hk_label_files alone. Its volume is one file, several files of slices, or
 * one folder, in any format that `hkperc label` reads. The paths are copied, and nothing is opened
 * yet. */
HK_API hk_status hk_labeller_create_for_files(const char *const *paths, size_t count,
                                              hk_labeller **labeller);
/* Creates a labeller for samples of a box of a net, whose sides count cells. Labels have one more
 * axis, the last, for the vertex. It does not take sites that are handed in. */
HK_API hk_status hk_labeller_create_for_net(hk_net *net, const uint64_t *shape,
                                            hk_labeller **labeller);
/* Frees a labeller. */
HK_API void hk_labeller_free(hk_labeller *labeller);

/* Sets the callback for labelling and for hk_sweep. Progress may start only after a fifth of a
 * second. */
HK_API void hk_labeller_watch(hk_labeller *labeller, hk_callback *callback, void *context);

/* Sets an option as the flag of that name does for `hkperc label`, such as "neighbours", "below",
 * "keep" or "backend"; or "model", for samples. The manual's page of options lists them all.
 * "threads" is 1 unless set, and "auto" is every core. A flag without a value, such as "phases",
 * takes "on" or "off". "off" also takes back "value", "above", "below", "wrap", "min-size", "keep",
 * "crop", "mask", "voxel-size" and the output files.
 *
 * "output", "table-file" and "sizes-file" name files for the labels, the table of clusters and the
 * size histogram. Five switches are the library's own: "table", for hk_get_column; "sizes", for
 * hk_get_sizes; "nan", for NaN to count as not zero, as in SciPy; "count-only", with which
 * HK_CLUSTERS is the only statistic sure to be found; and "zeroed", a promise that the array for
 * the labels holds zeros. The last two save time.
 *
 * It is refused between hk_push_slices and hk_finish. */
HK_API hk_status hk_labeller_set(hk_labeller *labeller, const char *name, const char *value);

/* Labels a whole array of one byte a site, non-zero where occupied. `labels` is NULL, or takes
 * one label a site, of `label_bytes` (4 or 8) each: 0 for empty, then clusters from 1 in the order
 * of their first site. */
HK_API hk_status hk_label_array(hk_labeller *labeller, const uint8_t *sites, void *labels,
                                size_t label_bytes);

/* Labels as hk_label_array does, for values of a type that NumPy calls `dtype`, such as "uint16"
 * or "float32". Both functions go by "value", "above" and "below" where those are set. */
HK_API hk_status hk_label_values(hk_labeller *labeller, const char *dtype, const void *values,
                                 void *labels, size_t label_bytes);

/* Opens a labeller's files, and finds the volume's `*dim` sides and the type of its values, as
 * NumPy spells it: "<u2". Both are valid until the next call of this function. The options that say
 * how to read, and those that name output files, must be set before. */
HK_API hk_status hk_open_files(hk_labeller *labeller, int *dim, const uint64_t **shape,
                               const char **dtype);
/* Labels a labeller's files as hk_label_array labels an array, opening them first if need be, and
 * closes them. Without `labels`, the volume may be larger than memory. */
HK_API hk_status hk_label_files(hk_labeller *labeller, void *labels, size_t label_bytes);

/* Returns how many more times hk_label_files is to be called, each for the next time point, if the
 * option "frame" is "all". */
HK_API uint64_t hk_frames_left(const hk_labeller *labeller);
/* Finds the sides that the labels of an array will have, after the option "crop". */
HK_API hk_status hk_get_cropped_shape(const hk_labeller *labeller, uint64_t *shape);

/* Gives the values of one or more slices from slice `first` on, in row-major order, and sets
 * `*count` to their number. They must stay valid until the next call. Returning non-zero stops the
 * labelling, with HK_STOPPED. */
typedef int hk_slab_reader(void *context, uint64_t first, const void **values, uint64_t *count);
/* Takes the next `count` labels in row-major order, of `bytes` each, or what the option "write"
 * puts in their place. `clusters` is the last label. Calls come one at a time, but from any
 * thread. Returning non-zero stops the labelling, with HK_STOPPED. */
typedef int hk_slab_writer(void *context, const void *labels, size_t bytes, size_t count,
                           uint64_t clusters);

/* Labels as hk_label_values does, with values from a function, in the memory of a few slices. */
HK_API hk_status hk_label_slabs(hk_labeller *labeller, const char *dtype, hk_slab_reader *reader,
                                void *context, void *labels, size_t label_bytes);
/* Sets a function that gives a mask with `dim` sides and a byte for each site, as the option "mask"
 * names a file; the sample lies within both. A `reader` of NULL takes it back. */
HK_API hk_status hk_labeller_set_mask(hk_labeller *labeller, int dim, const uint64_t *shape,
                                      hk_slab_reader *reader, void *context);
/* Sets a function that gets the labels of each volume, or with NULL takes it back. */
HK_API hk_status hk_labeller_set_writer(hk_labeller *labeller, hk_slab_writer *writer,
                                        void *context);

/* Labels one sample of the random field, occupied with probability `p`, as hk_label_array labels
 * an array. Only samples can be of bonds. */
HK_API hk_status hk_label_sample(hk_labeller *labeller, uint64_t seed, uint64_t sample, double p,
                                 void *labels, size_t label_bytes);

/* Takes the next `count` slices of a lattice, one byte a site. Without "table" and "output",
 * memory does not grow with their number. A failure abandons the lattice. The options "crop" and
 * "critical", and writing "values", need hk_label_slabs instead. */
HK_API hk_status hk_push_slices(hk_labeller *labeller, const uint8_t *sites, uint64_t count);
/* Takes slices as hk_push_slices does, of values of the type `dtype`. */
HK_API hk_status hk_push_values(hk_labeller *labeller, const char *dtype, const void *values,
                                uint64_t count);
/* Ends a lattice of pushed slices, and makes its statistics available. The next push starts
 * another lattice. */
HK_API hk_status hk_finish(hk_labeller *labeller);

typedef enum {
  HK_OCCUPIED = 0, /* sites, or open bonds */
  HK_CLUSTERS = 1,
  HK_LARGEST = 2,
  HK_SUM_SQUARES_LOW = 3, /* of cluster sizes: the low and high halves of 128 bits */
  HK_SUM_SQUARES_HIGH = 4,
  HK_WRAPPING_ANY = 5, /* the clusters that wind along some axis of a torus, and along every one */
  HK_WRAPPING_ALL = 6,
  HK_SAMPLE_SITES = 7 /* all sites, or those within the mask */
} hk_statistic;

/* Returns a statistic of the last lattice labelled, or 0 before the first. */
HK_API uint64_t hk_get(const hk_labeller *labeller, hk_statistic statistic);

/* Returns how many clusters of the last lattice touch both ends of `axis`; 0 for an axis that
 * wraps. */
HK_API uint64_t hk_get_spanning(const hk_labeller *labeller, int axis);

/* Returns how many clusters wind along `axis`; 0 unless the boundary is a torus, or "wrap" names
 * the axis. */
HK_API uint64_t hk_get_wrapping(const hk_labeller *labeller, int axis);

/* Returns the sites in the clusters that span `axis`, or wind along it. Divided by all sites, that
 * is the connected porosity. */
HK_API uint64_t hk_get_connected(const hk_labeller *labeller, int axis);

/* Writes one number for each cluster, from the column of `hkperc label --table` with that heading,
 * such as "size" or "centre_0". An empty cell is NaN. It needs the option "table". */
HK_API hk_status hk_get_column(const hk_labeller *labeller, const char *heading, double *cells);
/* Writes the column "value" of phases in the type that was labelled, since a double would round
 * large values. */
HK_API hk_status hk_get_values(const hk_labeller *labeller, void *cells);

/* Returns how many sizes the clusters have, or 0 without the option "sizes". `*pairs` is then each
 * size, rising, followed by its count. It is valid until the next lattice is labelled. */
HK_API size_t hk_get_sizes(const hk_labeller *labeller, const uint64_t **pairs);

/* Gives the summary as `hkperc label --json` prints it, valid until the next lattice is
 * labelled. */
HK_API hk_status hk_get_json(hk_labeller *labeller, const char **text);
/* Gives the summary in words, as `hkperc label` prints it, valid until the next lattice is
 * labelled. */
HK_API hk_status hk_get_summary(hk_labeller *labeller, const char **text);

/* Sets spanning[i] to how many of the samples span at p[i], or on a torus wind along axis 0. `p`
 * must rise. */
HK_API hk_status hk_sweep(hk_labeller *labeller, uint64_t seed, uint64_t first_sample,
                          uint64_t samples, const double *p, size_t points, uint64_t *spanning);

/* Finds the smallest v for which the sample's sites or bonds with a field value <= v span. Fails
 * with HK_BAD_INPUT where not even the full lattice spans. */
HK_API hk_status hk_critical_value(hk_labeller *labeller, uint64_t seed, uint64_t sample,
                                   uint32_t *value);

/* What a results file holds. */
typedef struct hk_results hk_results;

/* Reads and pools files, as `hkperc estimate` does. */
HK_API hk_status hk_results_read(const char *const *paths, size_t count, hk_results **results);
/* Pools results as hk_results_read does, where some are in memory. A `texts[i]` that is not NULL
 * is read in place of the file, and `paths[i]` then only names it in messages. */
HK_API hk_status hk_results_pool(const char *const *paths, const char *const *texts, size_t count,
                                 hk_results **results);
/* Gives the text of the results' file, valid until the results are freed. */
HK_API hk_status hk_results_csv(hk_results *results, const char **text);
/* How the cells of a column are laid out. Later releases may add types. */
typedef enum {
  HK_INTEGER_CELLS = 0, /* two uint64_t a cell: the low and high half of a signed 128-bit number */
  HK_REAL_CELLS = 1,    /* a double a cell */
  HK_TEXT_CELLS = 2     /* a const char * a cell */
} hk_cell_type;
/* Finds the size of one table of the results. Results have a table for each kind that they hold,
 * as in their CSV: a job's have one, unless it has used several methods, as "exponents" does. A
 * table past the last has no columns. */
HK_API hk_status hk_results_size(const hk_results *results, size_t table, size_t *rows,
                                 size_t *columns);
/* Finds the heading, the type and the cells of one column, which equal those in the CSV. The cells
 * are valid until the next call of this function on the same results. */
HK_API hk_status hk_results_column(hk_results *results, size_t table, size_t column,
                                   const char **heading, hk_cell_type *type, const void **cells);
/* Gives what `hkperc exponents --json` prints for the results of that command, valid until they are
 * freed. The callback, which may be NULL, gets a warning for each exponent that is missing or in
 * doubt. */
HK_API hk_status hk_results_exponents(hk_results *results, hk_callback *callback, void *context,
                                      const char **json);
/* Frees the results, with the text and the cells that they have given out. */
HK_API void hk_results_free(hk_results *results);

/* A command of the program that gives results, and its options. */
typedef struct hk_job hk_job;

/* Creates a job for the command "sweep", "grow", "threshold", "curves", "exponents" or "clusters".
 */
HK_API hk_status hk_job_create(const char *command, hk_job **job);
/* Frees a job. */
HK_API void hk_job_free(hk_job *job);

/* Sets an option as the command's flag of that name does: "dim", "neighbours", "L", "p", "n",
 * "mass", "by", "time", ... "output" names the file that is the checkpoint, or takes the rows.
 * "threads" is 1 unless set; "auto" is every core. */
HK_API hk_status hk_job_set(hk_job *job, const char *name, const char *value);

/* Adds a net to the job's lattices, after any of the option "lattice". */
HK_API hk_status hk_job_add_net(hk_job *job, hk_net *net);

/* Gives a job of "curves" a finite graph in place of a lattice: `count` edges of two vertices each,
 * which count from 0. They are copied. `name` may be NULL. */
HK_API hk_status hk_job_set_graph(hk_job *job, const char *name, size_t vertices,
                                  const uint32_t *edges, size_t count);

/* Sets the callback for the job's events. */
HK_API void hk_job_watch(hk_job *job, hk_callback *callback, void *context);

/* Runs the job. It sets `*results` with HK_OK, and with HK_STOPPED to those found so far;
 * otherwise to NULL. The caller frees them. */
HK_API hk_status hk_job_run(hk_job *job, hk_results **results);
/* Hands over the samples that a failed run had finished, as on a full disk, for the caller to
 * free. Returns NULL if there are none that can be trusted. */
HK_API hk_results *hk_job_salvage(hk_job *job);

/* The thresholds that results give, one for each lattice in them. */
typedef struct hk_estimates hk_estimates;

/* Estimates the threshold of each lattice in some results. */
HK_API hk_status hk_estimates_create(const hk_results *results, hk_estimates **estimates);
/* Frees the estimates. */
HK_API void hk_estimates_free(hk_estimates *estimates);
/* Returns the number of lattices. */
HK_API size_t hk_estimates_count(const hk_estimates *estimates);

/* Finds one number for one lattice. `key` is "p_c" or "error" for the estimate to quote, or a path
 * in the JSON such as "scaling.systematic" or "transfer.p_c". Fails with HK_BAD_INPUT, and the
 * reason, where the data do not support the number. */
HK_API hk_status hk_estimates_get(const hk_estimates *estimates, size_t lattice, const char *key,
                                  double *value);
/* Gives what `hkperc estimate --json` prints, valid until the estimates are freed. */
HK_API hk_status hk_estimates_json(hk_estimates *estimates, const char **text);
/* Gives the callback a warning for each estimate that is missing or in doubt. */
HK_API void hk_estimates_tell(const hk_estimates *estimates, hk_callback *callback, void *context);

/* The figure that `hkperc plot` draws, as data for any library of plots. */
typedef struct hk_plot hk_plot;

/* Creates the figure of some results, which are given as for hk_results_pool. `options` is NULL, or
 * pairs of a name and a value of `hkperc plot`, followed by NULL. */
HK_API hk_status hk_plot_create(const char *const *paths, const char *const *texts, size_t count,
                                const char *const *options, hk_plot **plot);
/* Returns the figure as JSON, valid until it is freed. The manual's page of the library has the
 * keys. */
HK_API const char *hk_plot_json(const hk_plot *plot);
/* Frees a figure. */
HK_API void hk_plot_free(hk_plot *plot);

/* Other names for the same types and functions. Programs may use either. */
typedef hk_event hk_news;
typedef hk_callback hk_watcher;
typedef hk_statistic hk_figure;
#define hk_labeller_set_callback hk_labeller_watch
#define hk_job_set_callback hk_job_watch
#define hk_estimates_warn hk_estimates_tell

#ifdef __cplusplus
}
#endif
#endif
