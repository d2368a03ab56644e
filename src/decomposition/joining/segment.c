#include "decomposition/joining/segment.h"

#include <math.h>
#include <string.h>

/* A packed segment is its knots, its head, its tail and this. */
typedef struct {
  size_t head_bytes, tail_bytes;
} trailer;

hk_status hk_segment_depth(const hk_lattice *lattice, uint32_t *depth) {
  hk_links links;
  HK_TRY(hk_links_create(lattice, &links));
  *depth = HK_MAX(links.reach[0], 1);
  hk_links_free(&links);
  return HK_OK;
}

/* Two faces of its own, and two of a segment that waits or is being joined. Runs of sites that are
 * handed in are not foreseen. */
double hk_segment_memory(const hk_engine_request *request, uint32_t depth) {
  const hk_lattice *lattice = &request->lattice;
  const double p =
      lattice->family.model == HK_BOND ? 1 : (double)request->max_cut / (double)HK_FULL_CUT;
  const size_t knot = hk_knot_bytes(&lattice->family, request->goal == HK_GOAL_LABELS);
  /* Where most sites are occupied, few are the first of their piece. */
  const double pieces = lattice->family.model == HK_BOND ? 1 : fmin(p, 0.25);
  return 4.0 * depth * (double)lattice->slice_sites * (p * sizeof(hk_knot) + pieces * (double)knot);
}

void hk_segment_free(hk_segment *segment) {
  hk_seams_free(&segment->seams);
  hk_buffer_release(&segment->head, NULL);
  hk_buffer_release(&segment->tail, NULL);
}

static hk_status pack(hk_segment *segment, hk_buffer *packed) {
  const trailer sizes = {segment->head.size, segment->tail.size};
  hk_buffer *knots = &segment->seams.knots;
  HK_TRY(hk_buffer_append(knots, segment->head.data, sizes.head_bytes));
  hk_buffer_release(&segment->head, NULL);
  HK_TRY(hk_buffer_append(knots, segment->tail.data, sizes.tail_bytes));
  hk_buffer_release(&segment->tail, NULL);
  HK_TRY(hk_buffer_append(knots, &sizes, sizeof sizes));
  hk_buffer_trim(knots);
  *packed = *knots;
  *knots = (hk_buffer){0};
  return HK_OK;
}

typedef struct {
  hk_ledger *ledger;
  uint32_t first;
  hk_buffer *provisional; /* with room for all */
} renaming;

static uint64_t count_name(void *count, uint64_t name) {
  ++*(size_t *)count;
  return name;
}

static uint64_t choose_name(void *ledger, uint64_t name) {
  hk_ledger_choose(ledger, name);
  return name;
}

static uint64_t widen_name(void *context, uint64_t name) {
  const renaming *self = context;
  if (!self->ledger->closed)
    return hk_segment_name(self->first, name);
  const uint64_t wide = hk_segment_name(self->first, hk_ledger_label(self->ledger, name));
  (void)hk_buffer_append(self->provisional, &wide, sizeof wide);
  return wide;
}

static void rename_all(hk_seams *seams, uint64_t (*rename)(void *, uint64_t), void *context) {
  hk_seams_rename(seams, rename, context);
  if (seams->pass.sieve)
    hk_sieve_rename(seams->pass.sieve, rename, context);
}

static hk_status widen_names(hk_segment *segment, hk_buffer *provisional) {
  hk_ledger *ledger = segment->seams.pass.ledger;
  size_t count = 0;
  if (ledger->births >> HK_NAME_BITS)
    return hk_fail(HK_BAD_INPUT, "a segment has more than 2^40 pieces; use --split samples");
  if (segment->seams.pass.sieve)
    HK_TRY(hk_sieve_prune(segment->seams.pass.sieve));
  if (!ledger->forgetful) {
    rename_all(&segment->seams, count_name, &count);
    HK_TRY(hk_buffer_reserve(provisional, provisional->size + count * sizeof(uint64_t), NULL));
    rename_all(&segment->seams, choose_name, ledger);
    HK_TRY(hk_ledger_close(ledger));
  }
  rename_all(&segment->seams, widen_name, &(renaming){ledger, segment->first, provisional});
  return HK_OK;
}

hk_status hk_segment_pack(hk_segment *segment, hk_buffer *provisional, hk_buffer *packed) {
  HK_TRY(hk_seams_compact(&segment->seams, &segment->head, &segment->tail));
  if (segment->seams.pass.ledger)
    HK_TRY(widen_names(segment, provisional));
  return pack(segment, packed);
}

static hk_status cut_off(hk_buffer *packed, size_t bytes, hk_buffer *end) {
  packed->size -= bytes;
  return hk_buffer_append(end, (char *)packed->data + packed->size, bytes);
}

static hk_status unpack(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *packed,
                        hk_segment *segment) {
  trailer sizes;
  if (packed->size < sizeof sizes)
    return hk_fail(HK_NO_MEMORY, "a segment was lost for lack of memory");
  packed->size -= sizeof sizes;
  memcpy(&sizes, (char *)packed->data + packed->size, sizeof sizes);
  HK_TRY(cut_off(packed, sizes.tail_bytes, &segment->tail));
  HK_TRY(cut_off(packed, sizes.head_bytes, &segment->head));
  hk_buffer_trim(packed);
  hk_seams_begin(&segment->seams, &lattice->family, pass, NULL);
  segment->seams.knots = *packed;
  *packed = (hk_buffer){0};
  return HK_OK;
}

static hk_status tie_faces(hk_seams *seams, hk_buffer *tail, hk_buffer *head, int axis) {
  hk_knot *ghosts = tail->data, *originals = head->data;
  if (tail->size != head->size)
    return hk_fail(HK_MISMATCH, "two segments disagree on the slices that they share: the sites "
                                "changed meanwhile, or a device is at fault");
  for (size_t i = 0; i < tail->size / sizeof *ghosts; i++) {
    HK_TRY(hk_seams_tie(seams, &ghosts[i], &originals[i], axis));
    HK_TRY(hk_seams_release(seams, ghosts[i]));
    HK_TRY(hk_seams_release(seams, originals[i]));
  }
  hk_buffer_release(tail, NULL);
  hk_buffer_release(head, NULL);
  return HK_OK;
}

static hk_status join(hk_segment *left, hk_segment *right) {
  HK_TRY(hk_seams_absorb(&left->seams, &right->seams, &right->head, &right->tail));
  HK_TRY(tie_faces(&left->seams, &left->tail, &right->head, HK_NO_TURN));
  left->tail = right->tail;
  right->tail = (hk_buffer){0};
  return hk_seams_compact(&left->seams, &left->head, &left->tail);
}

hk_status hk_segments_join(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *left,
                           hk_buffer *right, hk_tally *tally) {
  hk_segment first = {0}, second = {0};
  hk_status status = unpack(lattice, pass, left, &first);
  if (status == HK_OK)
    status = unpack(lattice, pass, right, &second);
  if (status == HK_OK)
    status = join(&first, &second);
  if (status == HK_OK)
    status = pack(&first, left);
  hk_tally_add(tally, &first.seams.tally);
  hk_segment_free(&first);
  hk_segment_free(&second);
  return status;
}

hk_status hk_segment_seal(const hk_lattice *lattice, const hk_pass *pass, hk_buffer *whole,
                          hk_tally *tally) {
  hk_segment ring = {0};
  hk_status status = unpack(lattice, pass, whole, &ring);
  if (status == HK_OK)
    status = tie_faces(&ring.seams, &ring.tail, &ring.head, 0);
  hk_tally_add(tally, &ring.seams.tally);
  hk_segment_free(&ring);
  return status;
}
