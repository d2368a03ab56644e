#include "cli/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "base/spelling.h"

/* Also takes --name=value and -n5; `*attached` is then that value. */
static bool spells(const char *argument, const char *name, const char **attached) {
  if (!name || strncmp(argument, name, strlen(name)) != 0)
    return false;
  const char *rest = argument + strlen(name);
  *attached = *rest ? rest + (*rest == '=') : NULL;
  return !*rest || *rest == '=' || (name[1] != '-' && *rest >= '0' && *rest <= '9');
}

static hk_status find_option(const char *word, uint32_t command, const hk_option **option,
                             const char **value) {
  hk_near_miss miss = {.typed = word};
  const hk_option *of_others = NULL;
  for (const hk_option *row = *option = hk_options; row->flag; *option = ++row) {
    const bool applies = row->commands & command;
    if (row->traits & HK_LIBRARY_ONLY)
      continue;
    if (spells(word, row->flag, value) || spells(word, row->alias, value)) {
      if (applies)
        return HK_OK;
      of_others = row;
    }
    hk_near_miss_offer(&miss, applies ? row->flag : NULL);
    hk_near_miss_offer(&miss, applies ? row->alias : NULL);
  }
  if (of_others)
    return hk_fail(HK_BAD_INPUT, "%s does not apply to this command; see --help", of_others->flag);
  if (miss.meant)
    return hk_fail(HK_BAD_INPUT, "unknown option '%.80s'; did you mean %s?", word, miss.meant);
  return hk_fail(HK_BAD_INPUT, "unknown option '%.80s'; see --help", word);
}

static bool is_operand(const char *argument) {
  return argument[0] != '-' || argument[1] == '\0' || argument[1] == '.' ||
         (argument[1] >= '0' && argument[1] <= '9');
}

hk_status hk_arguments_parse(int count, const char *const *words, uint32_t command,
                             hk_arguments *arguments) {
  *arguments = (hk_arguments){.operands = calloc((size_t)count + 1, sizeof(const char *)),
                              .follows = calloc((size_t)count + 1, sizeof(void *)),
                              .request = hk_request_defaults()};
  if (!arguments->operands || !arguments->follows)
    return hk_out_of_memory();
  const hk_option *option = NULL;
  bool only_operands = false;
  for (int next = 0; next < count; next++) {
    const char *value = NULL;
    if (only_operands || is_operand(words[next])) {
      arguments->follows[arguments->operand_count] = option;
      arguments->operands[arguments->operand_count++] = words[next];
      continue;
    }
    only_operands = strcmp(words[next], "--") == 0;
    if (only_operands)
      continue;
    HK_TRY(find_option(words[next], command, &option, &value));
    if (!option->value && value)
      return hk_fail(HK_BAD_INPUT, "%s takes no value", option->flag);
    if (!option->value)
      HK_TRY(hk_request_set(&arguments->request, option, value = "on"));
    if (!value &&
        (++next == count || (strncmp(words[next], "--", 2) == 0 && option->kind != HK_TEXT_VALUE)))
      return hk_fail(HK_BAD_INPUT, "%s needs a value", option->flag);
    arguments->text[option - hk_options] = value ? value : words[next];
  }
  return HK_OK;
}

hk_status hk_arguments_convert(hk_arguments *arguments) {
  const hk_option *neighbourhood = NULL;
  for (const hk_option *option = hk_options; option->flag; option++) {
    const char *text = arguments->text[option - hk_options];
    if (text && option->traits & HK_NEIGHBOURHOOD && neighbourhood)
      return hk_fail(HK_BAD_INPUT, "give %s or %s, not both", neighbourhood->flag, option->flag);
    if (text && option->traits & HK_NEIGHBOURHOOD)
      neighbourhood = option;
    if (text)
      HK_TRY(hk_request_set(&arguments->request, option, text));
  }
  if (arguments->request.json && arguments->request.csv)
    return hk_fail(HK_BAD_INPUT, "give --json or --csv, not both");
  return HK_OK;
}

void hk_arguments_free(hk_arguments *arguments) {
  free((void *)arguments->operands);
  free((void *)arguments->follows);
  hk_request_free(&arguments->request);
}

bool hk_arguments_have(const hk_arguments *arguments, const char *flags) {
  for (size_t i = 0; hk_options[i].flag; i++)
    if (arguments->text[i] && hk_is_among(hk_options[i].flag, flags))
      return true;
  return false;
}

static uint64_t hash_text(uint64_t hash, const char *text) {
  for (; text && *text; text++)
    hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
  return hk_split_mix(&hash);
}

uint64_t hk_arguments_fingerprint(const hk_arguments *arguments) {
  uint64_t hash = 0;
  for (size_t i = 0; hk_options[i].flag; i++)
    if (hk_options[i].traits & HK_NAMES_SAMPLES)
      hash = hash_text(hash, arguments->text[i]);
  for (size_t i = 0; i < arguments->operand_count; i++)
    hash = hash_text(hash, arguments->operands[i]);
  return hash;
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

hk_status hk_arguments_refuse_split_value(const hk_arguments *arguments, size_t index) {
  const hk_option *option = arguments->follows[index];
  const char *joint = option ? hk_value_types[option->kind].joint : NULL;
  char meant[256] = "";
  if (!joint || !looks_like_a_value(arguments->operands[index]))
    return HK_OK;
  join(meant, sizeof meant, joint, arguments->text[option - hk_options]);
  for (size_t i = index; i < arguments->operand_count && arguments->follows[i] == option &&
                         looks_like_a_value(arguments->operands[i]);
       i++)
    join(meant, sizeof meant, joint, arguments->operands[i]);
  const char *quote = *joint == ' ' ? "\"" : "";
  return hk_fail(HK_BAD_INPUT, "unexpected '%.80s'; did you mean %s %s%s%s?",
                 arguments->operands[index], option->flag, quote, meant, quote);
}
