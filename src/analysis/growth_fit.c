#include "analysis/growth_fit.h"

#include <math.h>

#include "lattice/neighbourhood.h"
#include "lattice/sublattice.h"

enum { FIRST_LOG2_MASS = 4, FEWEST_MASSES = 6, FEWEST_SAMPLES = 16, UPPER_CRITICAL_DIM = 6 };
#define PRIOR_WIDTH 10.0
#define POOR_QUALITY 0.01

/* The spread of T / N falls about as N^-sigma, so a mass with few samples can borrow from the one
 * before: up to BORROWED_SAMPLES' worth, fading with each doubling. Over the masses that can be
 * reached, it falls more slowly than that by up to VARIANCE_DRIFT for each doubling. */
#define BORROWED_SAMPLES 100.0
#define FADING 0.7
#define VARIANCE_DRIFT 1.06

/* Where links are long, as for bonds at long range, small clusters are trees, and follow mean-field
 * theory up to some crossover mass. On a tree T does not vary, so the crossover shows in the
 * *spread*: the relative standard deviation of T / N, times the square root of N. By dimension,
 * these are about the spread of nearest neighbours at mass 16, and their relative distance from the
 * limit times the square root of N. A lattice that is still short of the first has a share of the
 * second as a further error. */
static const struct {
  double spread, distance;
} crossed_over[] = {{0.3, 2.5}, {0.2, 1.2}, {0.14, 0.67}, {0.1, 0.3}};
#define UNCROSSED_SHARE 0.3
enum { SHORT_RANGE_BONDS = 32 }; /* no neighbourhood with up to so many has a late crossover */

/* The moments of r = T / N at one mass and at half that mass, over the clusters that reach it. */
typedef struct {
  double samples, mean, mean_before;
  double square, product, square_before; /* about the means: sums, or once smoothed, variances */
} mass_moments;

/* Computes the moments of one range of samples at each mass 2^k. r(k) is the sum of the gains D(j)
 * / 2^j up to k. */
static void moments_of(const hk_series *range, mass_moments *moments) {
  const double samples = (double)range->samples;
  double gains[HK_MASSES], square = 0;
  for (int log2_mass = 0; log2_mass < (int)range->grid.points; log2_mass++) {
    const hk_mass_sums *sums = (const hk_mass_sums *)range->sums + log2_mass;
    const hk_u128 before = log2_mass > 0 ? (hk_u128)sums[-1].tested : 0;
    double with_earlier = 0, own = 0;
    gains[log2_mass] = (double)(hk_i128)((hk_u128)sums->tested - 2 * before);
    for (int lag = 0; lag <= log2_mass; lag++) {
      const double centred =
          (double)sums->products[lag] - gains[log2_mass] * gains[log2_mass - lag] / samples;
      *(lag > 0 ? &with_earlier : &own) += ldexp(centred, lag - 2 * log2_mass);
    }
    moments[log2_mass] = (mass_moments){samples,
                                        ldexp((double)sums->tested / samples, -log2_mass),
                                        ldexp((double)before / samples, 1 - log2_mass),
                                        square + 2 * with_earlier + own,
                                        square + with_earlier,
                                        square};
    square = moments[log2_mass].square;
  }
}

static void pool(mass_moments *all, const mass_moments *more) {
  const double samples = all->samples + more->samples, share = more->samples / samples;
  const double gap = more->mean - all->mean, gap_before = more->mean_before - all->mean_before;
  const double between = all->samples * share;
  *all =
      (mass_moments){samples,
                     all->mean + gap * share,
                     all->mean_before + gap_before * share,
                     all->square + more->square + between * gap * gap,
                     all->product + more->product + between * gap * gap_before,
                     all->square_before + more->square_before + between * gap_before * gap_before};
}

static void smooth(mass_moments *moments, int last, double sigma) {
  const double carried = VARIANCE_DRIFT * pow(2, -2 * sigma);
  double borrowed = 0;
  for (mass_moments *own = moments + FIRST_LOG2_MASS; own <= moments + last; own++) {
    const double degrees = own->samples - 1 + borrowed;
    own->square = (own->square + borrowed * carried * own[-1].square) / degrees;
    own->product = (own->product + borrowed * carried * own[-1].product) / degrees;
    own->square_before =
        (own->square_before + borrowed * carried * own[-1].square_before) / degrees;
    borrowed = fmin(FADING * degrees, BORROWED_SAMPLES);
  }
}

/* The last term has a logarithm. */
static void terms_at(const hk_power_fit *fit, double mass, double *values) {
  for (int k = 0; k < fit->terms; k++)
    values[k] = pow(mass, -fit->power[k]) * (k == fit->terms - 1 ? log(mass) : 1);
}

double hk_growth_fit_at(const hk_growth_estimate *estimate, double mass) {
  double values[HK_MAX_TERMS], sum = 0;
  terms_at(&estimate->fit, mass, values);
  for (int k = 0; k < estimate->fit.terms; k++)
    sum += estimate->fit.coefficient[k] * values[k];
  return sum;
}

double hk_leading_power(int dim) {
  return dim <= UPPER_CRITICAL_DIM ? hk_sigma_of(dim) : fmin(dim / 4.0 - 1, 1);
}

/* `amplitude` is about a, at the first mass; corrections are as large beside it there as at
 * mass 16. */
static hk_power_fit form_of(int dim, double amplitude, int first) {
  const double lead = hk_leading_power(dim);
  const bool is_mean_field = dim > UPPER_CRITICAL_DIM;
  const double omega = is_mean_field ? 0.25 : hk_universal_exponents_of(dim).mass_omega;
  const double corrections[] = {omega, 2 * omega, 3 * omega, lead, 2 * lead, 1 - lead, 1, 1.5};
  hk_power_fit fit = {.terms = 2, .power = {0, lead}};
  for (size_t k = 0; k < (is_mean_field ? 5 : HK_COUNT(corrections)); k++) {
    const double power = is_mean_field ? omega * (double)(k + 1) : corrections[k];
    fit.power[fit.terms] = lead + power;
    fit.prior[fit.terms++] = PRIOR_WIDTH * amplitude * pow(2, (first - FIRST_LOG2_MASS) * power);
  }
  fit.power[fit.terms] = is_mean_field ? 1 : lead;
  fit.prior[fit.terms++] =
      amplitude *
      (is_mean_field ? PRIOR_WIDTH : fmax(hk_universal_exponents_of(dim).sigma_uncertainty, 1e-9));
  return fit;
}

/* One cluster's ratios at different masses are strongly correlated, but nearly all of that goes
 * through the mass before. The residuals of a regression on that mass are independent, also where
 * the masses have different samples. */
static bool fit_from(const mass_moments *moments, int first, hk_growth_estimate *estimate) {
  const double lead = hk_leading_power(estimate->type.dim);
  const double drop = moments[first].mean - moments[estimate->last].mean;
  const double amplitude = fmax(fabs(drop), sqrt(moments[first].square)) /
                           (pow(2, -lead * first) - pow(2, -lead * estimate->last));
  hk_term_values values[HK_MASSES], before;
  double y[HK_MASSES], errors[HK_MASSES], influence[HK_MASSES], slopes[HK_MASSES], variance = 0;
  const int points = estimate->last + 1 - first;
  hk_power_fit *fit = &estimate->fit;
  *fit = form_of(estimate->type.dim, amplitude, first);
  for (int i = 0; i < points; i++) {
    const mass_moments *own = &moments[first + i];
    const double mass = (double)hk_mass_at(first + i),
                 slope = slopes[i] = i > 0 ? own->product / own->square_before : 0;
    y[i] = own->mean - slope * own->mean_before;
    errors[i] = sqrt((own->square - slope * own->product) / own->samples);
    terms_at(fit, mass, values[i]);
    terms_at(fit, mass / 2, before);
    for (int k = 0; k < fit->terms; k++)
      values[i][k] -= slope * before[k];
  }
  if (!hk_fit_terms(fit, values, y, errors, (size_t)points, influence) ||
      !(fit->coefficient[0] > 1))
    return false;
  for (int i = 0; i < points; i++) {
    const mass_moments *own = &moments[first + i];
    const double mass = (double)hk_mass_at(first + i);
    const double expected =
        hk_growth_fit_at(estimate, mass) - slopes[i] * hk_growth_fit_at(estimate, mass / 2);
    estimate->masses[first + i] = (hk_mass_estimate){
        own->samples, own->mean, sqrt(own->square / own->samples), (y[i] - expected) / errors[i]};
    variance += pow(influence[i] * errors[i], 2);
  }
  const double p_c = 1 / fit->coefficient[0];
  estimate->first = first;
  estimate->found =
      (hk_threshold){.p_c = p_c,
                     .error = p_c * p_c * fit->error,
                     .statistical = p_c * p_c * sqrt(variance),
                     .systematic = p_c * p_c * sqrt(fmax(fit->error * fit->error - variance, 0)),
                     .chi2 = fit->chi2,
                     .degrees = points - 2,
                     .quality = hk_chi2_tail(fit->chi2, points - 2)};
  return isfinite(fit->chi2);
}

/* A cluster much smaller than the unit cell has seen only a part of it. */
static int first_log2_mass(const hk_lattice_type *type) {
  return HK_MAX(FIRST_LOG2_MASS, (int)log2(hk_vertices_of(type)) - 2);
}

int hk_least_log2_mass(const hk_lattice_type *type) {
  return first_log2_mass(type) + FEWEST_MASSES - 1;
}

/* Returns the spread at one mass, as a share of that at the crossover. */
static double progress_to_crossover(const hk_lattice_type *type, const mass_moments *moments,
                                    int log2_mass) {
  const bool may_be_late = hk_is_net(type) || (type->model == HK_BOND &&
                                               hk_neighbourhood_size(type) > SHORT_RANGE_BONDS);
  if (!may_be_late || type->dim >= UPPER_CRITICAL_DIM)
    return 1;
  const mass_moments *own = &moments[log2_mass];
  return sqrt(ldexp(own->square, log2_mass)) / own->mean /
         crossed_over[type->dim - HK_MIN_DIM].spread;
}

static void allow_for_crossover(double progress, hk_growth_estimate *estimate) {
  hk_threshold *found = &estimate->found;
  const double distance = crossed_over[estimate->type.dim - HK_MIN_DIM].distance;
  const double more = UNCROSSED_SHARE * (1 - progress) * found->p_c * distance /
                      sqrt((double)hk_mass_at(estimate->last));
  found->systematic = hypot(found->systematic, more);
  found->error = hypot(found->error, more);
}

/* Where links of very different lengths meet, small clusters may follow another law, which shows in
 * a poor fit. */
static void extrapolate(const mass_moments *moments, hk_growth_estimate *estimate) {
  const hk_lattice_type *type = &estimate->type;
  hk_threshold *found = &estimate->found;
  const int last_first = estimate->last + 1 - FEWEST_MASSES;
  int first = first_log2_mass(type);
  while (first < last_first && progress_to_crossover(type, moments, first) < 1)
    first++;
  const int latest = HK_MIN(last_first, estimate->last / 2 + first - FIRST_LOG2_MASS);
  bool fitted = fit_from(moments, first, estimate);
  while (fitted && found->quality < POOR_QUALITY && first < latest)
    fitted = fit_from(moments, ++first, estimate);
  if (fitted && first == last_first && progress_to_crossover(type, moments, first) < 1)
    allow_for_crossover(progress_to_crossover(type, moments, first), estimate);
  if (!fitted)
    found->missing =
        "the masses do not extrapolate to a probability; add samples, or a larger mass";
  else if (found->quality < 0.001)
    found->warning = "the form does not fit the masses well, so the error may be too small";
  else if (type->dim == UPPER_CRITICAL_DIM)
    found->warning =
        "six dimensions have logarithmic corrections, which the error covers only roughly";
}

void hk_estimate_growth(const hk_results *results, size_t *next, hk_growth_estimate *estimate) {
  mass_moments moments[HK_MASSES] = {{0}}, own[HK_MASSES];
  *estimate = (hk_growth_estimate){.type = results->series[*next].type};
  for (const size_t end = hk_results_lattice_end(results, *next); *next < end; ++*next) {
    const hk_series *range = &results->series[*next];
    const int last = (int)range->grid.points - 1;
    moments_of(range, own);
    for (int log2_mass = 0; log2_mass <= last; log2_mass++)
      pool(&moments[log2_mass], &own[log2_mass]);
    estimate->last = HK_MAX(estimate->last, last);
    estimate->sites += ldexp((double)range->samples, last);
  }
  if (hk_require_full_rank(&estimate->type) != HK_OK) {
    estimate->found.missing = HK_NOT_FULL_RANK;
    return;
  }
  if (moments[hk_least_log2_mass(&estimate->type)].samples < FEWEST_SAMPLES) {
    estimate->found.missing =
        first_log2_mass(&estimate->type) == FIRST_LOG2_MASS
            ? "it takes at least 16 samples of mass 512 or more"
            : "it takes at least 16 samples whose mass is 8 times the sites in a cell";
    return;
  }
  smooth(moments, estimate->last, hk_sigma_of(estimate->type.dim));
  extrapolate(moments, estimate);
}
