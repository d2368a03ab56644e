#include "cli/commands.h"

#include <string.h>

#include "jobs/jobs.h"

enum { SAMPLING = HK_USES_RANKS | HK_STOPS_IN_ORDER, HELP_WIDTH = 100, FLAG_WIDTH = 27 };

/* Runs a job whose results go to -o, or else to standard output. */
static hk_status run_to_output(const hk_arguments *arguments, hk_job_function *job) {
  hk_request request = arguments->request;
  hk_results results = {0};
  request.output = request.output ? request.output : "-";
  const hk_status status = job(&request, job == hk_run_clusters ? NULL : &results);
  hk_results_clear(&results);
  return status;
}

static hk_status sweep(const hk_arguments *arguments) {
  return run_to_output(arguments, hk_run_sweep);
}

static hk_status curves(const hk_arguments *arguments) {
  return run_to_output(arguments, hk_run_curves);
}

static hk_status grow(const hk_arguments *arguments) {
  return run_to_output(arguments, hk_run_grow);
}

static hk_status clusters(const hk_arguments *arguments) {
  return run_to_output(arguments, hk_run_clusters);
}

const hk_command hk_commands[] = {
    {"threshold", HK_THRESHOLD, SAMPLING | HK_CHECKPOINTS, hk_threshold_command, 0, 0,
     .summary = "find the percolation threshold, as well as a given time allows",
     .usage = "threshold [--lattice NET] [--by METHOD] [--time TIME] [--error E] [OPTIONS]",
     .details =
         "Chooses masses, sizes or widths, and sample counts, by itself, and prints the estimate. "
         "With -o it keeps an ordinary results file, which estimate and plot read and a "
         "second call improves. A list or an archive of lattices is taken in turn, each for the "
         "time or to the error given, and a second call goes on where the first stopped.",
     .example = "hkperc threshold --by growth --neighbours 3NN+2NN+NN --time 20s -o found.csv"},
    {"grow", HK_GROW, SAMPLING | HK_CHECKPOINTS, grow, 0, 0,
     .summary = "single clusters in a lattice without sides; mass / tested tends to p_c",
     .usage = "grow [--mass N] [-n N] [-o FILE] [OPTIONS]",
     .details =
         "Grows clusters by invasion percolation, each through the lowest value on its perimeter, "
         "and prints as CSV the sites tested at each power of two up to the mass. With -o the same "
         "command continues the file, and a larger -n extends it.",
     .example = "hkperc grow --neighbours 3NN --mass 65536 -n 1000 -o growth.csv"},
    {"sweep", HK_SWEEP, SAMPLING | HK_CHECKPOINTS, sweep, 0, 0,
     .summary = "the spanning probability W(p; L) for sizes and a grid of p",
     .usage = "sweep -L SIZES -p GRID [-n N] [-o FILE] [OPTIONS]",
     .details =
         "Counts the samples that span at each p, or on a torus wind along axis 0, and prints CSV. "
         "With -o the same command continues the file, and a larger -n or more sizes extend it.",
     .example = "hkperc sweep -L 20,30,40 -p 0.030:0.034:0.0001 -n 1000 --neighbours 3NN+2NN+NN -o "
                "run.csv"},
    {"curves", HK_CURVES, SAMPLING | HK_CHECKPOINTS, curves, 0, 0,
     .summary = "the largest cluster, the mean size and W against p, for lattices or any graph",
     .usage = "curves (-L SIZES | --graph FILE) -p GRID [-n N] [-o FILE] [OPTIONS]",
     .details =
         "Sums the cluster statistics of the samples at each p, and prints them as CSV with the "
         "strength, the mean cluster size, the spanning probability and their errors. With -o the "
         "same command continues the file, and a larger -n or more sizes extend it.",
     .example =
         "hkperc curves --lattice cubic -L 16,32,64 -p 0.28:0.34:0.001 -n 1000 -o curves.csv"},
    {"exponents", HK_EXPONENTS, SAMPLING | HK_CHECKPOINTS, hk_exponents_command, 0, SIZE_MAX,
     .summary = "the critical exponents of a lattice, as well as a given time allows",
     .usage = "exponents [--lattice NET] [--time TIME] [-o FILE] [OPTIONS] | exponents FILE...",
     .details =
         "Finds the threshold, measures 1/nu, d_f and gamma/nu on tori there, and derives tau, in "
         "2 "
         "to 5 dimensions. With -o it keeps a results file, which plot reads and a second call "
         "improves. Given such files, it pools them and computes nothing.",
     .example = "hkperc exponents --lattice cubic --time 60s -o exponents.csv"},
    {"estimate", HK_ESTIMATE, 0, hk_estimate_command, 1, SIZE_MAX,
     .summary = "the threshold and its error from results files",
     .usage = "estimate FILE... [--json]",
     .details =
         "Pools the files, and prints for each lattice the extrapolation to infinite mass, width "
         "or L, "
         "and the minimum of lambda(p). It also reads files that went through a spreadsheet, and "
         "the output of the program of Kotwica et al. A FILE of - is standard input.",
     .example = "hkperc estimate run.csv --json"},
    {"plot", HK_PLOT, 0, hk_plot_command, 1, SIZE_MAX,
     .summary = "figures from results files, through gnuplot",
     .usage = "plot FILE... -o FIGURE [--panel WHICH] [--title TEXT]",
     .details =
         "Draws curves with their collapses; the extrapolation of a threshold; the fits of "
         "exponents; the rows of clusters; or files of --sizes, with their slope. Without gnuplot "
         "it writes the script.",
     .example = "hkperc plot run.csv -o figure.svg"},
    {"clusters", HK_CLUSTERS_COMMAND, SAMPLING, clusters, 0, 0,
     .summary = "cluster statistics and labels of random lattices",
     .usage = "clusters (-L L | --shape AxBx...) -p P [-n N] [--labels FILE] [OPTIONS]",
     .details = "Prints a CSV row for each sample: occupied sites or open bonds, clusters, the "
                "largest, the sum of squared sizes, and the number of spanning clusters. On a "
                "torus those are the ones that wind along axis 0, and two more columns count those "
                "that wind along some axis, and along every axis.",
     .example = "hkperc clusters -L 20 -p 0.032 -n 5 --neighbours 3NN+2NN+NN"},
    {"label", HK_LABEL, HK_STOPS_IN_ORDER, hk_label_command, 1, SIZE_MAX,
     .summary = "the clusters and connected porosity of your own volume",
     .usage = "label VOLUME... [--value V | --above T --below T] [-o LABELS] [OPTIONS]",
     .details = "Prints the occupied share, the clusters, the largest, how many span each axis, "
                "and the connected porosity. VOLUME may be larger than memory: TIFF, PNG, a folder "
                "or list of slices, .npy, .npz, MetaImage, NRRD, NIfTI-1 or a matrix as text, also "
                "in gzip; or - for standard input. A raw file needs --shape, in which the sizes x, "
                "y, z go in reverse: 500 slices, 300 wide and 200 high, are --shape 500x200x300.",
     .example = "hkperc label slices/ --below 90 --connectivity 26 --keep spanning -o pores.tif"},
    {"lattices", HK_LATTICES, 0, hk_lattices_command, 0, 1,
     .summary = "the names that --lattice takes, or the edges of a lattice",
     .usage = "lattices [NAME] [--dim D] [--neighbours SHELLS]",
     .details =
         "Lists the named lattices. With a name, or anything else that --lattice takes, it "
         "prints the lattice as a PERIODIC_GRAPH block of Systre, which --lattice reads back.",
     .example = "hkperc lattices kagome"},
    {"verify", HK_VERIFY, HK_ON_EVERY_COPY, hk_verify_command, 0, 0,
     .summary = "check that all engines on this machine agree",
     .usage = "verify [(-L L | --shape AxBx...) -p P] [OPTIONS]",
     .details = "Compares every instruction set, method and GPU present on spanning, statistics "
                "and labels, over a spread of lattices or the one given. On a mismatch it exits "
                "with status 3. With --backend cuda it fails if there is no GPU to compare.",
     .example = "hkperc verify"},
    {"info", HK_INFO, 0, hk_info_command, 0, 0, .summary = "what this build and this machine offer",
     .usage = "info [-L SIZES [-p P]] [OPTIONS]",
     .details = "Prints the version, cores, instruction sets, MPI and GPUs, and the lattice's "
                "coordination number. With -L it also prints the memory that a sweep needs.",
     .example = "hkperc info -L 140,420 -p 0.032 --neighbours 3NN+2NN+NN"},
    {NULL, HK_PAPER, SAMPLING, hk_paper_command, 5, 5,
     .summary = "the job and the layout of the program of Kotwica, Gronek and Malarz",
     .usage = "L p_min p_max p_step N_run [OPTIONS]",
     .details = "Prints p and W in the layout of the Fortran program of Kotwica et al. (2019). "
                "Here --neighbours is 3NN+2NN+NN unless given, and the seed is fresh each time and "
                "printed in a # line.",
     .example = "hkperc 40 0.030 0.034 0.0001 1000"}};

/* Prints words in lines that start at column `indent`, where the cursor already is. */
static void print_wrapped(FILE *file, const char *text, int indent) {
  while ((int)strlen(text) > HELP_WIDTH - indent) {
    const char *end = memrchr(text, ' ', (size_t)(HELP_WIDTH - indent) + 1);
    fprintf(file, "%.*s\n%*s", (int)(end - text), text, indent, "");
    text = end + 1;
  }
  fprintf(file, "%s\n", text);
}

static void print_overview(FILE *file) {
  const hk_command *command = hk_commands;
  fputs(
      "hkperc: percolation and cluster labelling on any periodic lattice\n\nUsage: hkperc COMMAND "
      "[OPTIONS]\n\n",
      file);
  for (; command->name; command++)
    fprintf(file, "  %-10s %s\n", command->name, command->summary);
  fprintf(file,
          "\n       hkperc %s\n             %s\n\nExample:\n  %s\n\n'hkperc COMMAND --help' lists "
          "a command's options. Under mpirun, ranks share the samples.\n",
          command->usage, command->summary, hk_commands->example);
}

void hk_print_help(FILE *file, const hk_command *command) {
  if (!command) {
    print_overview(file);
    return;
  }
  fprintf(file, "Usage: hkperc %s\n\n", command->usage);
  print_wrapped(file, command->details, 0);
  fputs("\nOptions:\n", file);
  for (const hk_option *option = hk_options; option->flag; option++) {
    char text[256];
    if (!(option->commands & command->bit) || option->traits & HK_LIBRARY_ONLY)
      continue;
    snprintf(text, sizeof text, "  %s %s", option->flag, option->value ? option->value : "");
    fprintf(file, "%-*s", FLAG_WIDTH, text);
    snprintf(text, sizeof text, option->fallback ? "%s (default: %s)" : "%s", option->help,
             option->fallback);
    print_wrapped(file, text, FLAG_WIDTH);
  }
  fprintf(file, "\nExample:\n  %s\n", command->example);
}
