#include "solver/bracket.h"

void hk_precedents_add(hk_precedents *precedents, uint32_t onset) {
  precedents->recent[precedents->count++ % HK_REMEMBERED_ONSETS] = onset;
}

void hk_bracket_aim(hk_bracket *bracket, const hk_precedents *precedents) {
  uint32_t inside[HK_REMEMBERED_ONSETS], count = 0;
  for (uint64_t i = 0; precedents && i < HK_MIN(precedents->count, HK_REMEMBERED_ONSETS); i++) {
    const uint32_t onset = precedents->recent[i];
    if (onset < bracket->low || onset > bracket->high)
      continue;
    uint32_t at = count++;
    for (; at > 0 && inside[at - 1] > onset; at--)
      inside[at] = inside[at - 1];
    inside[at] = onset;
  }
  bracket->probe = count < 3 ? bracket->low + (bracket->high - bracket->low) / 2
                             : HK_MIN(inside[(count - 1) / 2], bracket->high - 1);
}

void hk_bracket_narrow(hk_bracket *bracket, const hk_statistics *statistics) {
  if (hk_crossing(statistics) > 0)
    bracket->high = bracket->probe;
  else
    bracket->low = bracket->probe + 1;
}
