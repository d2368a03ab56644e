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
  static bool name(const hk_value_range *value_range, const char *elements, size_t count) {        \
    uint8_t known[BLOCK], all = 0;                                                                 \
    for (int k = 0; k < value_range->count && !all; k += 2) {                                      \
      const type a = (type)value_range->few[k],                                                    \
                 b = (type)value_range->few[HK_MIN(k + 1, value_range->count - 1)];                \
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

static double number_of(const hk_value_range *value_range, const uint64_t *element) {
  double number;
  hk_elements_to_doubles(value_range->dtype, element, 1, &number);
  return number;
}

/* Keeps the few rising. */
static void enter(hk_value_range *value_range, uint64_t element, double number) {
  int place = 0;
  while (place < value_range->count && value_range->few[place] != element &&
         number_of(value_range, &value_range->few[place]) < number)
    place++;
  if (place < value_range->count && number_of(value_range, &value_range->few[place]) == number)
    return;
  value_range->many = value_range->count == HK_FEW_VALUES;
  if (value_range->many)
    return;
  memmove(value_range->few + place + 1, value_range->few + place,
          (size_t)(value_range->count++ - place) * sizeof element);
  value_range->few[place] = element;
}

static void look_at_each(hk_value_range *value_range, const char *elements, size_t count) {
  const size_t bytes = value_range->dtype.bytes;
  double numbers[BLOCK];
  hk_elements_to_doubles(value_range->dtype, elements, count, numbers);
  for (size_t i = 0; i < count; i++) {
    const double number = numbers[i];
    if (value_range->many ? !(number < value_range->least || number > value_range->most)
                          : isnan(number) || (i > 0 && number == numbers[i - 1]))
      continue;
    uint64_t element = 0;
    memcpy(&element, elements + i * bytes, bytes);
    if (value_range->count == 0 || number < value_range->least)
      value_range->least = number, value_range->lowest = element;
    if (value_range->count == 0 || number > value_range->most)
      value_range->most = number, value_range->highest = element;
    if (!value_range->many)
      enter(value_range, element, number);
  }
}

void hk_value_range_add(hk_value_range *value_range, const void *elements, size_t count) {
  const size_t bytes = value_range->dtype.bytes;
  for (size_t done = 0; done < count; done += BLOCK) {
    const char *block = (const char *)elements + done * bytes;
    const size_t now = HK_MIN(BLOCK, count - done);
    if (value_range->many || !(bytes == 1   ? all_known_8
                               : bytes == 2 ? all_known_16
                               : bytes == 4 ? all_known_32
                                            : all_known_64)(value_range, block, now))
      look_at_each(value_range, block, now);
  }
}

void hk_value_range_join(hk_value_range *value_range, const hk_value_range *other) {
  value_range->found_any |= other->found_any;
  for (int i = 0; i < other->count; i++)
    hk_value_range_add(value_range, &other->few[i], 1);
  if (!other->many)
    return;
  hk_value_range_add(value_range, &other->lowest, 1);
  hk_value_range_add(value_range, &other->highest, 1);
  value_range->many = true;
}

static int count_phases(const hk_value_range *value_range) {
  int phases = 0;
  for (int i = 0; i < value_range->count; i++)
    phases += number_of(value_range, &value_range->few[i]) != 0;
  return phases;
}

typedef struct {
  char text[HK_FEW_VALUES * (sizeof(hk_text) + 8)];
} values_seen;

static values_seen describe(const hk_value_range *value_range) {
  values_seen seen = {"only NaN"};
  if (value_range->many) {
    snprintf(seen.text, sizeof seen.text, "many values, from %s to %s",
             hk_element_text(value_range->dtype, &value_range->lowest).text,
             hk_element_text(value_range->dtype, &value_range->highest).text);
    return seen;
  }
  for (int i = 0, length = 0; i < value_range->count; i++)
    length += snprintf(seen.text + length, sizeof seen.text - (size_t)length, "%s%s",
                       value_range->count == 1      ? "only the value "
                       : i == 0                     ? "the values "
                       : i + 1 < value_range->count ? ", "
                                                    : " and ",
                       hk_element_text(value_range->dtype, &value_range->few[i]).text);
  return seen;
}

void hk_value_range_warn(const hk_value_range *value_range) {
  const values_seen seen = describe(value_range);
  const bool never =
      hk_occupancy_rule(value_range->dtype, &value_range->label_options->condition).range_count ==
      0;
  if (!value_range->found_any)
    hk_warn(
        "no site is occupied%s%s%s: the volume holds %s; choose with --value, --above or --below",
        never ? ", nor could any " : "", never ? hk_dtype_name(value_range->dtype).text : "",
        never ? " be" : "", seen.text);
  else if (hk_value_range_matters(value_range) && value_range->many)
    hk_warn(
        "all that is not zero counts as occupied, but the volume holds %s; for a grey scan give "
        "--above or --below, and to keep labels apart --phases",
        seen.text);
  else if (hk_value_range_matters(value_range) && count_phases(value_range) > 1)
    hk_warn(
        "the volume holds %s, and all that are not zero merge; choose one with --value, or keep "
        "them apart with --phases",
        seen.text);
}
