/* All that a user asks of a command, through the program's flags or the library's options. The
 * table in options/table.c fills it in. */
#ifndef HK_OPTIONS_REQUEST_H
#define HK_OPTIONS_REQUEST_H

#include "analysis/curves.h"
#include "figure/options.h"
#include "io/reading/crop.h"
#include "lattice/nets/finite.h"
#include "lattice/nets/net.h"
#include "parallel/world.h"
#include "solver/solver.h"
#include "volume/label_options.h"
#include "volume/outputs.h"

typedef enum {
  HK_BY_SPANNING,
  HK_BY_WRAPPING,
  HK_BY_GROWTH,
  HK_BY_TRANSFER,
  HK_BY_AUTO,
  HK_BY_DEFAULT
} hk_approach;

/* The request owns its grid and its strings. A string is NULL unless it was given. */
typedef struct {
  /* The lattice. */
  hk_lattice_type type; /* its dimension is `dim`, or else that of its offsets, or else 4 */
  int dim;              /* 0 unless given */
  const char *lattice;  /* as typed */
  const char *graph_path;
  hk_finite_graph graph; /* that the library's caller has set */
  hk_net_list nets;      /* that the library's caller has added */
  /* The neighbours as typed, if they pass the limits of a neighbourhood; and whether as offsets. */
  char *wide_neighbours;
  bool wide_is_list;
  uint32_t connectivity; /* 0, or the touching sites that replace the neighbourhood */
  bool boundary_given;
  bool names_crystal;           /* the neighbours were typed as fcc or bcc */
  char lone_shell;              /* 0, or the one digit that was typed for the neighbours */
  uint32_t sizes[HK_MAX_SIZES]; /* rising */
  size_t size_count;
  hk_volume_form box; /* --shape and --dtype; the dimension and the bytes are 0 unless given */

  /* The samples. */
  hk_grid grid;
  uint64_t samples; /* 0 leaves the number to the job */
  uint64_t seed, first;
  int log2_mass; /* log2 of the mass */
  hk_approach by;
  double time, error; /* of a search for a threshold; 0 unless given */

  /* A volume. */
  hk_choice skip, channel, frame;
  bool all_frames;
  hk_crop crop;
  const char *mask;     /* "cylinder", or a path */
  hk_calibration voxel; /* in place of the file's, if any step is given */
  hk_label_options label_options;
  hk_bound joined_values; /* given if two values may have been meant as this one number */
  hk_written written;
  hk_compression compression;
  bool each_phase, with_sizes, with_table, count_only, zeroed;

  /* The outputs. A path of "-" is standard output. */
  const char *output, *label_path, *table_path, *sizes_path, *picture_path;
  hk_figure_options figure;
  bool json, csv, quiet, help, no_mpi;

  /* The resources. */
  hk_settings settings;
  uint64_t threads; /* 0 means every core */
  double max_time, checkpoint_every;

  /* These are no options; the caller sets them. */
  hk_world world;
  hk_stop *stop;
  double sufficient_error; /* a transfer matrix stops there, but other methods use all their time */
  double start;            /* on hk_now's clock; the time limits count from here */
} hk_request;

/* Returns a request in which every option has its default. */
hk_request hk_request_defaults(void);

/* Warns if fcc or bcc was asked for without a dimension: most people then mean 3, and get 4. */
void hk_request_warn_of_dimension(const hk_request *request);

/* Returns whether the request names its lattices by --lattice, or by handles. */
static inline bool hk_request_has_nets(const hk_request *request) {
  return request->lattice || request->nets.size > 0;
}

#endif
