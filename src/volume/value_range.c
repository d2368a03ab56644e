#include "volume/value_range.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "io/elements.h"

enum { BLOCK = 2048 };

/* Whether all elements are among the few, taken two at a time. Each width has its own loops, so
 * that they are vectorised. */
#define DEFINE_ALL_KNOWN(name, type)                                                               \
  static bool name(const hk_survey *survey, const char *elements, size_t count) {                  \
    uint8_t known[BLOCK], all = 0;                                                                 \
    for (int k = 0; k < survey->count && !all; k += 2) {                                           \
      const type a = (type)survey->few[k],                                                         \
                 b = (type)survey->few[HK_MIN(k + 1, survey->count - 1)];                          \
      all = 0xff;                                                                                  \
      for (size_t i = 0; i < count; i++) {                                                         \
        type own;                                                                                  \
        memcpy(&own, elements + i * sizeof own, sizeof own);                                       \
        all &= known[i] = (uint8_t)((k ? known[i] : 0) | -(own == a) | -(own == b));               \
      }                                                                                            \
    }                                                                                              \
    return all;                                                                                    \
  }
DEFINE_ALL_KNOWN(all_known_8, uint8_t)
DEFINE_ALL_KNOWN(all_known_16, uint16_t)
DEFINE_ALL_KNOWN(all_known_32, uint32_t)
DEFINE_ALL_KNOWN(all_known_64, uint64_t)

static double number_of(const hk_survey *survey, const uint64_t *element) {
  double number;
  hk_elements_to_doubles(survey->dtype, element, 1, &number);
  return number;
}

/* Keeps the few rising. */
static void enter(hk_survey *survey, uint64_t element, double number) {
  int place = 0;
  while (place < survey->count && survey->few[place] != element &&
         number_of(survey, &survey->few[place]) < number)
    place++;
  if (place < survey->count && number_of(survey, &survey->few[place]) == number)
    return;
  survey->many = survey->count == HK_FEW_VALUES;
  if (survey->many)
    return;
  memmove(survey->few + place + 1, survey->few + place,
          (size_t)(survey->count++ - place) * sizeof element);
  survey->few[place] = element;
}

static void look_at_each(hk_survey *survey, const char *elements, size_t count) {
  const size_t bytes = survey->dtype.bytes;
  double numbers[BLOCK];
  hk_elements_to_doubles(survey->dtype, elements, count, numbers);
  for (size_t i = 0; i < count; i++) {
    const double number = numbers[i];
    if (survey->many ? !(number < survey->least || number > survey->most)
                     : isnan(number) || (i > 0 && number == numbers[i - 1]))
      continue;
    uint64_t element = 0;
    memcpy(&element, elements + i * bytes, bytes);
    if (survey->count == 0 || number < survey->least)
      survey->least = number, survey->lowest = element;
    if (survey->count == 0 || number > survey->most)
      survey->most = number, survey->highest = element;
    if (!survey->many)
      enter(survey, element, number);
  }
}

void hk_survey_add(hk_survey *survey, const void *elements, size_t count) {
  const size_t bytes = survey->dtype.bytes;
  for (size_t done = 0; done < count; done += BLOCK) {
    const char *block = (const char *)elements + done * bytes;
    const size_t now = HK_MIN(BLOCK, count - done);
    if (survey->many || !(bytes == 1   ? all_known_8
                          : bytes == 2 ? all_known_16
                          : bytes == 4 ? all_known_32
                                       : all_known_64)(survey, block, now))
      look_at_each(survey, block, now);
  }
}

void hk_survey_join(hk_survey *survey, const hk_survey *other) {
  survey->found_any |= other->found_any;
  for (int i = 0; i < other->count; i++)
    hk_survey_add(survey, &other->few[i], 1);
  if (!other->many)
    return;
  hk_survey_add(survey, &other->lowest, 1);
  hk_survey_add(survey, &other->highest, 1);
  survey->many = true;
}

static int count_phases(const hk_survey *survey) {
  int phases = 0;
  for (int i = 0; i < survey->count; i++)
    phases += number_of(survey, &survey->few[i]) != 0;
  return phases;
}

typedef struct {
  char text[HK_FEW_VALUES * (sizeof(hk_text) + 8)];
} values_seen;

static values_seen describe(const hk_survey *survey) {
  values_seen seen = {"only NaN"};
  if (survey->many) {
    snprintf(seen.text, sizeof seen.text, "many values, from %s to %s",
             hk_element_text(survey->dtype, &survey->lowest).text,
             hk_element_text(survey->dtype, &survey->highest).text);
    return seen;
  }
  for (int i = 0, length = 0; i < survey->count; i++)
    length += snprintf(seen.text + length, sizeof seen.text - (size_t)length, "%s%s",
                       survey->count == 1      ? "only the value "
                       : i == 0                ? "the values "
                       : i + 1 < survey->count ? ", "
                                               : " and ",
                       hk_element_text(survey->dtype, &survey->few[i]).text);
  return seen;
}

void hk_survey_warn(const hk_survey *survey) {
  const values_seen seen = describe(survey);
  const bool never = hk_occupancy_rule(survey->dtype, &survey->question->condition).never;
  if (!survey->found_any)
    hk_warn(
        "no site is occupied%s%s%s: the volume holds %s; choose with --value, --above or --below",
        never ? ", nor could any " : "", never ? hk_dtype_name(survey->dtype).text : "",
        never ? " be" : "", seen.text);
  else if (hk_survey_matters(survey) && survey->many)
    hk_warn(
        "all that is not zero counts as occupied, but the volume holds %s; for a grey scan give "
        "--above or --below, and to keep labels apart --phases",
        seen.text);
  else if (hk_survey_matters(survey) && count_phases(survey) > 1)
    hk_warn(
        "the volume holds %s, and all that are not zero merge; choose one with --value, or keep "
        "them apart with --phases",
        seen.text);
}
