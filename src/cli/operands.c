#include "cli/operands.h"

#include <string.h>
#include <unistd.h>

/* What joins several values of an option; NULL for one that takes no more. */
static const char *joint_of(hk_option option) {
  return option == OPT_SIDES || option == OPT_P || option == OPT_WRAP ? ","
         : option == OPT_SHAPE                                        ? "x"
         : option == OPT_NEIGHBOURS                                   ? "+"
         : option == OPT_OFFSETS                                      ? " "
                                                                      : NULL;
}

static bool looks_like_a_value(const char *operand) {
  return *operand && !operand[strspn(operand, "0123456789.,:+-ekxNn")];
}

static void join(char *line, size_t size, const char *joint, const char *value) {
  const size_t length = strlen(line);
  value += strspn(value, ",x+");
  const bool has_joint = length == 0 || !*value || line[length - 1] == *joint;
  snprintf(line + length, size - length, "%s%s", has_joint ? "" : joint, value);
}

static hk_status refuse_values_between(const hk_options *options, size_t first, size_t last) {
  for (; first <= last; first++) {
    const hk_option option = options->follows[first];
    char meant[256] = "";
    size_t end = first;
    if (!joint_of(option))
      continue;
    join(meant, sizeof meant, joint_of(option), options->text[option]);
    for (; end < options->operand_count && options->follows[end] == option &&
           looks_like_a_value(options->operands[end]);
         end++)
      join(meant, sizeof meant, joint_of(option), options->operands[end]);
    const char *quote = option == OPT_OFFSETS ? "\"" : "";
    if (end > first)
      return hk_fail(HK_BAD_INPUT, "unexpected '%.80s'; did you mean %s %s%s%s?",
                     options->operands[first], hk_option_name(option), quote, meant, quote);
  }
  return HK_OK;
}

hk_status hk_operands_refuse_extra(const hk_options *options, size_t most, const char *usage) {
  HK_TRY(refuse_values_between(options, 0, most));
  return hk_fail(HK_BAD_INPUT, "unexpected '%.80s'; usage: hkperc %s", options->operands[most],
                 usage);
}

hk_status hk_operands_refuse_split_values(const hk_options *options) {
  for (size_t i = 0; options->operand_count > 1 && i < options->operand_count; i++)
    if (strcmp(options->operands[i], "-") != 0 && access(options->operands[i], F_OK) != 0)
      HK_TRY(refuse_values_between(options, i, i));
  return HK_OK;
}
