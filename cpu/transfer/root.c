#include "transfer/root.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "transfer/sector.h"

enum { MOST_THREADS = 64, MOST_ROWS = 20000 };
/* A thread is started for no fewer states than this, and the stop is checked after so many. */
enum { STATES_A_THREAD = 1 << 17 };
/* A longer step of p is taken without the derivatives, and the vectors then get time to follow. */
#define LONGEST_LINEAR_STEP 1e-3
#define ROUNDING 1e-15

/* The chance that a state survives the rows so far, and its derivative by p. */
typedef struct {
  double value, slope;
} chance;

typedef struct {
  hk_sector sector;
  hk_status status;
  hk_buffer vectors[2]; /* chance, by state; the first is the latest */
} side;

/* Some of the work on one sector or on both: part `part` of `parts`. */
typedef struct {
  side *sides;
  int count;
  double p;
  size_t first_step, end_step;
  uint64_t part, parts;
} share;

/* Does each share on a thread of its own, or here if the system gives none. */
static void fork_and_join(void *(*work)(void *), share *shares, int count) {
  pthread_t threads[MOST_THREADS];
  bool started[MOST_THREADS] = {false};
  for (int i = 1; i < count; i++)
    started[i] = pthread_create(&threads[i], NULL, work, &shares[i]) == 0;
  for (int i = 0; i < count; i++)
    if (started[i])
      pthread_join(threads[i], NULL);
    else
      work(&shares[i]);
}

static void *explore(void *context) {
  const share *own = context;
  for (side *at = own->sides; at < own->sides + own->count; at++)
    at->status = hk_sector_explore(&at->sector);
  return NULL;
}

static uint64_t memory_of(const side *sides) {
  return sides[0].sector.budget.used + sides[1].sector.budget.used;
}

static hk_status find_states(const hk_root_request *request, side *sides, hk_root *root) {
  const int threads = HK_MIN(request->threads, 2);
  share shares[] = {{sides, .count = 2 / threads}, {sides + 1, .count = 1}};
  while (!sides[0].sector.is_complete || !sides[1].sector.is_complete) {
    const uint64_t spare = request->memory - memory_of(sides);
    HK_TRY(hk_stop_check(request->stop));
    for (int i = 0; i < 2; i++)
      sides[i].sector.budget.limit = sides[i].sector.budget.used + spare / 2;
    fork_and_join(explore, shares, threads);
    if (sides[0].status != HK_OK || sides[1].status != HK_OK)
      return hk_out_of_memory();
    root->memory = HK_MAX(root->memory, memory_of(sides));
  }
  return HK_OK;
}

static hk_status start_vectors(side *own, uint64_t spare, uint64_t *states) {
  hk_sector *sector = &own->sector;
  size_t most = 0;
  for (size_t step = 0; step < sector->step_count; step++) {
    most = HK_MAX(most, sector->layers[step].count);
    *states += sector->layers[step].count;
  }
  sector->budget.limit = sector->budget.used + spare;
  for (int i = 0; i < 2; i++)
    HK_TRY(hk_buffer_zero(&own->vectors[i], (most + 1) * sizeof(chance), &sector->budget));
  for (size_t state = 1; state <= sector->layers->count; state++)
    ((chance *)own->vectors[0].data)[state].value = 1;
  return HK_OK;
}

/* The steps are applied from the last to the first, so each state only reads its two successors. */
static void *apply_steps(void *context) {
  const share *own = context;
  const double p = own->p, q = 1 - p;
  for (const side *at = own->sides; at < own->sides + own->count; at++)
    for (size_t step = own->end_step; step-- > own->first_step;) {
      const hk_layer *layer = &at->sector.layers[step];
      const hk_successors *next = layer->successors.data;
      const size_t turn = (at->sector.step_count - step) % 2;
      const chance *restrict in = at->vectors[1 - turn].data;
      chance *restrict out = at->vectors[turn].data;
      const size_t end = layer->count * (own->part + 1) / own->parts;
      for (size_t state = layer->count * own->part / own->parts + 1; state <= end; state++) {
        const chance a = in[next[state].vacant], b = in[next[state].occupied];
        out[state] =
            (chance){q * a.value + p * b.value, q * a.slope + p * b.slope + (b.value - a.value)};
      }
    }
  return NULL;
}

/* Small sectors take a whole row on one thread each. Large ones share each step among all. */
static hk_status apply_row(const hk_root_request *request, side *sides, double p) {
  const size_t steps = sides->sector.step_count;
  const size_t states = sides[0].sector.layers->count + (size_t)sides[1].sector.layers->count;
  const int parts = (int)HK_MIN(states / STATES_A_THREAD, (size_t)request->threads);
  share shares[MOST_THREADS] = {{sides, 2, p, 0, steps, 0, 1}, {sides + 1, 1, p, 0, steps, 0, 1}};
  if (states < 4 * STATES_A_THREAD) {
    const int threads = request->threads > 1 && states * steps > 2 * STATES_A_THREAD ? 2 : 1;
    shares->count = 2 / threads;
    fork_and_join(apply_steps, shares, threads);
  }
  for (size_t step = steps; states >= 4 * STATES_A_THREAD && step-- > 0;) {
    for (int part = 0; part < parts; part++)
      shares[part] = (share){sides, 2, p, step, step + 1, (uint64_t)part, (uint64_t)parts};
    fork_and_join(apply_steps, shares, parts);
    HK_TRY(hk_stop_check(request->stop));
  }
  for (side *at = sides; steps % 2 == 1 && at < sides + 2; at++) {
    const hk_buffer latest = at->vectors[1];
    at->vectors[1] = at->vectors[0];
    at->vectors[0] = latest;
  }
  return hk_stop_check(request->stop);
}

/* As the vector is kept at 1 for the first state, its entry after a row is the eigenvalue. */
static chance eigenvalue_of(const side *own) {
  return ((const chance *)own->vectors[0].data)[1];
}

/* Normalises the vector, and moves it to first order by a step of p. */
static void normalise(side *own, double step) {
  const chance eigenvalue = eigenvalue_of(own);
  const double scale = 1 / eigenvalue.value;
  chance *vector = own->vectors[0].data;
  for (size_t state = 2; state <= own->sector.layers->count; state++) {
    const double value = vector[state].value * scale;
    const double slope = (vector[state].slope - value * eigenvalue.slope) * scale;
    vector[state] = (chance){value + step * slope, slope};
  }
  vector[1] = (chance){1, 0};
}

static hk_status iterate(const hk_root_request *request, side *sides, double *p) {
  *p = request->guess;
  for (int row = 0, next_move = 4, quiet_rows = 0; row < MOST_ROWS; row++) {
    HK_TRY(apply_row(request, sides, *p));
    const chance open = eigenvalue_of(&sides[0]), closed = eigenvalue_of(&sides[1]);
    const double slope = open.slope / open.value - closed.slope / closed.value;
    const bool moves = row >= next_move && slope > 0;
    const double newton =
        moves ? 2 * (closed.value - open.value) / (closed.value + open.value) / slope : 0;
    const double step = fmax(fmin(newton, (1 - *p) / 4), -*p / 4);
    const bool is_linear = fabs(step) <= LONGEST_LINEAR_STEP;
    next_move = is_linear ? next_move : row + 4 + row / 8;
    normalise(&sides[0], is_linear ? step : 0);
    normalise(&sides[1], is_linear ? step : 0);
    *p += step;
    /* The slower the convergence, the longer the steps must have been lost in the rounding. */
    quiet_rows = moves && fabs(step) < ROUNDING * (1 + row / 100.0) ? quiet_rows + 1 : 0;
    if (quiet_rows > 2 + row / 20) {
      *p = round(*p * 1e15) / 1e15;
      return HK_OK;
    }
  }
  return hk_fail(HK_FAILED, "the power iteration does not converge for n = %u",
                 (unsigned)request->row.width);
}

hk_status hk_find_root(const hk_root_request *request, hk_root *root) {
  HK_SCOPED hk_buffer steps = {0};
  hk_root_request own = *request;
  own.threads = HK_MAX(HK_MIN(own.threads, MOST_THREADS), 1);
  HK_TRY(hk_plan_steps(&own.row, own.model, own.stop, &steps));
  *root = (hk_root){.is_too_wide = steps.size == 0};
  if (root->is_too_wide)
    return HK_OK;
  side sides[2] = {{.sector = {true, own.model, steps.data,
                               .step_count = steps.size / sizeof(hk_transfer_step)}}};
  sides[1] = sides[0];
  sides[1].sector.is_open = false;
  hk_status status = find_states(&own, sides, root);
  for (int i = 0; i < 2 && status == HK_OK; i++)
    status = start_vectors(&sides[i], own.memory - memory_of(sides), &root->states);
  root->memory = HK_MAX(root->memory, memory_of(sides));
  if (status == HK_OK)
    status = iterate(&own, sides, &root->p);
  for (int i = 0; i < 2; i++) {
    hk_buffer_release(&sides[i].vectors[0], NULL);
    hk_buffer_release(&sides[i].vectors[1], NULL);
    hk_sector_free(&sides[i].sector);
  }
  return status;
}
