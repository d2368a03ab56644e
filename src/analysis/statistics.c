#include "analysis/statistics.h"

#include <math.h>

#include "base/arith.h"

double hk_draw_uniform(uint64_t *random) {
  return ((double)(hk_split_mix(random) >> 12) + 0.5) * 0x1p-52;
}

double hk_draw_normal(uint64_t *random) {
  const double radius = sqrt(-2 * log(hk_draw_uniform(random)));
  return radius * cos(2 * M_PI * hk_draw_uniform(random));
}

double hk_draw_binomial(uint64_t *random, double trials, double chance) {
  const double rare = fmax(0, fmin(chance, 1 - chance)), mean = trials * rare;
  double count = 0;
  if (mean > 30) {
    count = fmin(fmax(round(mean + sqrt(mean * (1 - rare)) * hk_draw_normal(random)), 0), trials);
  } else {
    double mass = exp(trials * log1p(-rare)), rest = hk_draw_uniform(random) - mass;
    while (rest > 0 && mass > 0 && count < trials) {
      mass *= (trials - count) / (count + 1) * rare / (1 - rare);
      rest -= mass;
      count++;
    }
  }
  return chance > 0.5 ? trials - count : count;
}

/* Newton's method on the logarithm of the lower tail, which is concave, so it cannot stray. */
double hk_probit(double share) {
  const double tail = fmin(share, 1 - share);
  double z = -sqrt(-2 * log(2 * tail));
  for (int step = 0; step < 5; step++) {
    const double below = erfc(-z / M_SQRT2) / 2;
    z -= log(below / tail) * below / (exp(-z * z / 2) / sqrt(2 * M_PI));
  }
  return share > 0.5 ? -z : z;
}

double hk_chi2_tail(double chi2, int degrees) {
  const double half = chi2 / 2;
  const bool odd = degrees % 2;
  double tail = odd ? erfc(sqrt(half)) : 0;
  double term = exp(-half) * (odd ? 2 * sqrt(half / M_PI) : 1);
  for (int done = odd; done < degrees; done += 2) {
    tail += term;
    term *= chi2 / (done + 2);
  }
  return fmin(tail, 1);
}

/* Pools adjacent violators. */
void hk_fit_rising(const double *values, const double *weights, size_t count, double *rising,
                   double *scratch) {
  double *weight = scratch, *length = scratch + count;
  size_t pools = 0;
  for (size_t i = 0; i < count; i++) {
    rising[pools] = values[i];
    weight[pools] = weights[i];
    length[pools] = 1;
    for (; pools > 0 && rising[pools - 1] > rising[pools]; pools--) {
      weight[pools - 1] += weight[pools];
      length[pools - 1] += length[pools];
      rising[pools - 1] += (rising[pools] - rising[pools - 1]) * weight[pools] / weight[pools - 1];
    }
    pools++;
  }
  while (pools-- > 0)
    for (size_t left = (size_t)length[pools]; left > 0; left--)
      rising[--count] = rising[pools];
}

void hk_moments_add(hk_moments *moments, double value, double weight) {
  if (!(weight > 0))
    return;
  const double gap = value - moments->mean;
  moments->weight += weight;
  moments->mean += gap * (weight / moments->weight);
  moments->squares += weight * gap * (value - moments->mean);
}

double hk_moments_deviation(const hk_moments *moments) {
  return moments->weight > 0 ? sqrt(fmax(moments->squares, 0) / moments->weight) : 0;
}

static double dot(const double *a, const double *b, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

/* Modified Gram-Schmidt, since normal equations would square the poor condition of near powers. The
 * term of coefficient[0] goes last, so its column ends as what no other term explains. */
bool hk_fit_terms(hk_power_fit *fit, hk_term_values *values, const double *y, const double *errors,
                  size_t points, double *influence) {
  double columns[HK_MAX_TERMS + 1][HK_MAX_FIT_POINTS + HK_MAX_TERMS];
  double share[HK_MAX_TERMS][HK_MAX_TERMS + 1];
  const int terms = fit->terms;
  double log_volume = 0;
  size_t count = 0;
  for (; count < points; count++) {
    for (int k = 0; k < terms; k++)
      columns[k][count] = values[count][terms - 1 - k] / errors[count];
    columns[terms][count] = y[count] / errors[count];
    log_volume += log(errors[count]);
  }
  for (int term = 0; term < terms; term++) { /* a prior is one more point */
    if (fit->prior[term] == 0)
      continue;
    for (int k = 0; k <= terms; k++)
      columns[k][count] = k == terms - 1 - term ? 1 / fit->prior[term] : 0;
    log_volume += log(fit->prior[term]);
    count++;
  }
  if (terms < 1 || count < (size_t)terms)
    return false;
  double square = 0;
  for (int k = 0; k < terms; k++) {
    square = dot(columns[k], columns[k], count);
    if (!(square > 0) || !isfinite(square))
      return false;
    log_volume += log(square) / 2;
    for (int later = k + 1; later <= terms; later++) {
      share[k][later] = dot(columns[k], columns[later], count) / square;
      for (size_t i = 0; i < count; i++)
        columns[later][i] -= share[k][later] * columns[k][i];
    }
  }
  for (int k = terms - 1; k >= 0; k--) {
    double coefficient = share[k][terms];
    for (int later = k + 1; later < terms; later++)
      coefficient -= share[k][later] * fit->coefficient[terms - 1 - later];
    fit->coefficient[terms - 1 - k] = coefficient;
  }
  fit->chi2 = dot(columns[terms], columns[terms], count);
  fit->error = 1 / sqrt(square);
  fit->log_evidence = -fit->chi2 / 2 - log_volume;
  for (size_t i = 0; influence && i < points; i++)
    influence[i] = columns[terms - 1][i] / errors[i] / square;
  return true;
}

bool hk_fit_powers(hk_power_fit *fit, const double *x, const double *y, const double *errors,
                   size_t points, double *influence) {
  hk_term_values values[HK_MAX_FIT_POINTS];
  for (size_t i = 0; i < points; i++)
    for (int k = 0; k < fit->terms; k++)
      values[i][k] = pow(x[i], fit->power[k]);
  return hk_fit_terms(fit, values, y, errors, points, influence);
}

double hk_power_fit_at(const hk_power_fit *fit, double x) {
  double sum = 0;
  for (int k = 0; k < fit->terms; k++)
    sum += fit->coefficient[k] * pow(x, fit->power[k]);
  return sum;
}
