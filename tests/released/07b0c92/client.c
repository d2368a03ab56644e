/* Calls every function that the header beside it, which is that of the release, added. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "hkperc.h"

enum { ROWS = 6, COLUMNS = 7, SITES = ROWS * COLUMNS };

static int count_warnings(void *count, hk_news kind, const char *line, double seconds_left) {
  (void)line, (void)seconds_left;
  *(int *)count += kind == HK_WARNING;
  return 0;
}

static void show(const char *call, hk_status status, hk_labeller *labeller) {
  const uint64_t *pairs = NULL;
  const char *json = "";
  printf("%s: status %d, figures", call, (int)status);
  for (hk_figure figure = HK_OCCUPIED; figure <= HK_WRAPPING_ALL; figure++)
    printf(" %" PRIu64, hk_get(labeller, figure));
  printf(", wrapping %" PRIu64 ", connected %" PRIu64 ", sizes", hk_get_wrapping(labeller, 1),
         hk_get_connected(labeller, 0));
  for (size_t i = 0, count = hk_get_sizes(labeller, &pairs); i < 2 * count; i++)
    printf(" %" PRIu64, pairs[i]);
  printf(", json %d", (int)hk_get_json(labeller, &json));
  printf(" %.*s\n", (int)strcspn(json, "]"), json);
}

static void set_all(hk_labeller *labeller, const char *const *words) {
  for (; *words; words += 2)
    printf("%s=%s: %d\n", words[0], words[1], (int)hk_labeller_set(labeller, words[0], words[1]));
}

static void label_values(void) {
  const uint64_t shape[] = {ROWS, COLUMNS};
  const int64_t strides[] = {sizeof(uint16_t), ROWS * sizeof(uint16_t)};
  uint16_t values[SITES], phases[SITES] = {0};
  uint32_t labels[SITES] = {0};
  double centres[SITES] = {0};
  hk_labeller *labeller = NULL;
  int warnings = 0;
  for (int site = 0; site < SITES; site++)
    values[site] = (uint16_t)(site * site % 11 / 3 * 300);
  hk_labeller_create_strided(2, shape, strides, &labeller);
  hk_labeller_watch(labeller, count_warnings, &warnings);
  set_all(labeller, (const char *[]){"connectivity", "8",       "phases", "on", "table",    "on",
                                     "sizes",        "on",      "wrap",   "1",  "min-size", "2",
                                     "threads",      "auto",    "nan",    "on", "zeroed",   "on",
                                     "split",        "lattice", NULL});
  show("values", hk_label_values(labeller, "uint16", values, labels, sizeof *labels), labeller);
  printf("column %d\n", (int)hk_get_column(labeller, "centre_1", centres));
  printf("values %d\n", (int)hk_get_values(labeller, phases));
  for (uint64_t i = 0; i < hk_get(labeller, HK_CLUSTERS); i++)
    printf("%u at %.6f\n", (unsigned)phases[i], centres[i]);
  for (int site = 0; site < SITES; site++)
    printf("%" PRIu32 "%c", labels[site], (site + 1) % COLUMNS ? ' ' : '\n');
  hk_labeller_free(labeller);

  hk_labeller_create(2, (const uint64_t[]){0, COLUMNS}, &labeller);
  set_all(labeller, (const char *[]){"above", "100", "below", "700", "keep", "largest:2", "value",
                                     "off", "output", "client.npy", "count-only", "off", NULL});
  printf("push %d\n", (int)hk_push_values(labeller, "<u2", values, ROWS));
  show("finish", hk_finish(labeller), labeller);
  hk_labeller_free(labeller);

  hk_labeller_create(2, shape, &labeller);
  set_all(labeller,
          (const char *[]){"offsets", "1,0 0,1 1,1", "model", "bond", "boundary", "torus", NULL});
  show("bonds", hk_label_sample(labeller, 7, 3, 0.4, NULL, 0), labeller);
  hk_labeller_free(labeller);
  printf("warnings %d\n", warnings);
}

/* The caller frees the results. */
static hk_results *run_job(const char *command, const char *const *words) {
  hk_job *job = NULL;
  hk_results *results = NULL;
  const char *text = "";
  int warnings = 0;
  printf("%s: %d\n", command, (int)hk_job_create(command, &job));
  hk_job_watch(job, count_warnings, &warnings);
  for (; *words; words += 2)
    printf("%s=%s: %d\n", words[0], words[1], (int)hk_job_set(job, words[0], words[1]));
  printf("run %d\n", (int)hk_job_run(job, &results));
  if (results && strcmp(command, "threshold") != 0 && hk_results_csv(results, &text) == HK_OK)
    fputs(text, stdout);
  hk_job_free(job);
  return results;
}

static void estimate(hk_results *results, const char *key, double expected) {
  hk_estimates *estimates = NULL;
  const char *json = "";
  double p_c = 0, z = 0;
  int warnings = 0;
  printf("estimates %d\n", (int)hk_estimates_create(results, &estimates));
  printf("%zu lattices, %s %d", hk_estimates_count(estimates), key,
         (int)hk_estimates_get(estimates, 0, key, &p_c));
  printf(", z %d", (int)hk_estimates_get(estimates, 0, "z", &z));
  printf(" %g, json %d", z, (int)hk_estimates_json(estimates, &json));
  hk_estimates_tell(estimates, count_warnings, &warnings);
  printf(" %.10s, near %d\n", json, p_c > expected - 0.02 && p_c < expected + 0.02);
  hk_estimates_free(estimates);
  hk_results_free(results);
}

static void run_jobs(void) {
  const char *paths[] = {"client.csv", "in memory"}, *texts[] = {NULL, NULL};
  hk_results *results = NULL;
  hk_results_free(run_job("clusters", (const char *[]){"shape", "5x6", "p", "0.6", "n", "2",
                                                       "boundary", "torus", "mass", "4", NULL}));
  hk_results_free(run_job("sweep", (const char *[]){"L", "4,6", "--dim", "2", "-p", "0.5,0.6",
                                                    "samples", "30", "model", "bond", NULL}));
  hk_results_free(run_job("sweep", (const char *[]){"L", "4", NULL}));
  hk_results *other = run_job("grow", (const char *[]){"dim", "3", "mass", "2", "n", "3", "seed",
                                                       "2", "method", "label", NULL});
  hk_results_csv(other, &texts[1]);
  estimate(
      run_job("threshold", (const char *[]){"by", "growth", "dim", "3", "error", "0.002", "output",
                                            "client.csv", "threads", "2", "max-time", "1h", NULL}),
      "p_c", 0.3116);
  printf("read %d\n", (int)hk_results_read(paths, 1, &results));
  estimate(results, "growth.p_c", 0.3116);
  printf("pool %d\n", (int)hk_results_pool(paths, texts, 2, &results));
  estimate(results, "scaling.p_c", 0.3116);
  hk_results_free(other);
}

int main(void) {
  label_values();
  run_jobs();
  return 0;
}
