// The engine's kernels, made known to the emulator.
#include "emulator.h"
#include "growth/growth.cuh"
#include "hoshen_kopelman/slab.cuh"
#include "invasion/flood.cuh"

#define ENROL(kernel) emulator::enrol(#kernel, kernel)

[[maybe_unused]] static const void *const enrolled[] = {
    ENROL(hk_fill),
    ENROL(hk_fill_box),
    ENROL(hk_unite_tiles),
    ENROL(hk_stitch),
    ENROL(hk_unite_bonds),
    ENROL(hk_unite_ghosts),
    ENROL(hk_flatten),
    ENROL(hk_list_unions),
    ENROL(hk_list_roots),
    ENROL(hk_count_new_clusters),
    ENROL(hk_label_new_clusters),
    ENROL(hk_write_labels),
    ENROL(hk_retire),
    ENROL(hk_slide),
    ENROL(hk_invade),
    ENROL(hk_grow_in_tiles),
    ENROL(hk_grow_by_keys),
    ENROL(hk_grow_by_bonds),
};
