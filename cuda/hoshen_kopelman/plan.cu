/* Fits a lattice to a device. */
#include <math.h>

#include "hoshen_kopelman/driver.cuh"

/* More than this in a launch gains nothing, and slabs of users' sites are also held by the host. */
#define FIELD_SITES 0x1p30
#define UPLOADED_SITES 0x1p27
#define MOST_EVENTS 0x1p20
/* Under a watchdog, the sites times the rows of links or the bonds that a launch gives one
 * processor. At a few instructions each, they take some tens of milliseconds. */
#define WATCHED_WORK 0x1p24

/* The most sites of all lattices that one launch should take. */
static double launch_sites(const hk_gpu_engine *self) {
  const double work_a_site = 1 + (double)self->linked_rows + self->slab.bond_count;
  const double watched = WATCHED_WORK * self->queue.processors / work_a_site;
  return self->queue.has_watchdog ? fmin(watched, FIELD_SITES) : FIELD_SITES;
}

/* Returns the words of a slice, as a double because they may be too many. */
static double set_geometry(const hk_engine_request *request, const hk_links *links, hk_slab *slab) {
  const hk_lattice *lattice = &request->lattice;
  slab->goal = request->goal;
  slab->runs = links->runs ? UINT32_MAX : 0;
  slab->cell_bits = links->runs ? 4 : 5;
  slab->ghosts = lattice->type.boundary != HK_OPEN;
  slab->sides_wind = lattice->type.boundary == HK_TORUS && request->goal != HK_GOAL_SPANNING;
  slab->bond_count = (uint32_t)links->bond_count;
  slab->dim = (uint32_t)lattice->type.dim;
  slab->slice_sites = lattice->slice_sites;
  for (int axis = 0; axis < HK_AXES; axis++)
    slab->extent[axis] = slab->side[axis] = 1;
  for (int axis = 1; axis < lattice->type.dim; axis++) {
    const int own = hk_kernel_axis(lattice->type.dim, axis);
    slab->side[own] = lattice->side[axis];
    slab->extent[own] =
        lattice->side[axis] + (hk_axis_wraps(lattice, axis) ? links->reach[axis] : 0);
    if (request->goal >= HK_GOAL_AXES && !hk_axis_wraps(lattice, axis))
      slab->low_face[own] = HK_LOW_FACE(axis);
  }
  slab->row_sites = slab->extent[HK_WORD_AXIS];
  slab->extent[HK_WORD_AXIS] = (uint32_t)hk_ceil_div(slab->row_sites, 32);
  double words = 1;
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    slab->stride[axis] = (uint32_t)fmin(words, UINT32_MAX);
    words *= slab->extent[axis];
  }
  return words;
}

static void lay_out(hk_gpu_engine *self, double window_depth, double depth, double lattices,
                    hk_allocator *from) {
  hk_slab *slab = &self->slab;
  const double slice_cells = ldexp(slab->stride[0], (int)slab->cell_bits);
  const double cells = lattices * (window_depth + depth) * slice_cells;
  const double words = lattices * (window_depth + depth) * slab->stride[0];
  const double sites = depth * (double)self->engine.lattice.slice_sites;
  const bool sizes = slab->goal >= HK_GOAL_CLUSTERS, axes = slab->goal >= HK_GOAL_AXES,
             labels = slab->goal >= HK_GOAL_LABELS;
  const double exchange =
      fmax(fmax(2 * window_depth, depth) * slice_cells, fmin(sites, HK_WRITTEN_SITES));
  const double linked_words = 3.0 * (double)self->linked_rows;
  slab->groups = (hk_link_group *)hk_allocate(from, linked_words, sizeof(hk_link_group));
  slab->neighbours = (hk_neighbour *)hk_allocate(from, linked_words, sizeof(hk_neighbour));
  const bool has_bonds = self->engine.lattice.type.model == HK_BOND;
  slab->bonds = (hk_device_bond *)hk_allocate(from, has_bonds ? slab->bond_count + 1 : 0,
                                              sizeof(hk_device_bond));
  self->draws = (hk_draw *)hk_allocate(from, lattices, sizeof(hk_draw));
  slab->all_statistics =
      (hk_device_statistics *)hk_allocate(from, lattices, sizeof(hk_device_statistics));
  slab->reached = (uint32_t *)hk_allocate(from, lattices, sizeof(uint32_t));
  slab->bits = (uint32_t *)hk_allocate(from, words, sizeof(uint32_t));
  slab->heads = (uint32_t *)hk_allocate(from, words, sizeof(uint32_t));
  slab->parent = (hk_cell *)hk_allocate(from, cells, sizeof(hk_cell));
  slab->survivor = (hk_cell *)hk_allocate(from, cells, sizeof(hk_cell));
  slab->faces = (uint32_t *)hk_allocate(from, cells, sizeof(uint32_t));
  slab->sizes = (hk_wide *)hk_allocate(from, sizes ? cells : 0, sizeof(hk_wide));
  self->uploaded =
      (uint32_t *)hk_allocate(from, axes ? floor(sites / 32) + 2 : 0, sizeof(uint32_t));
  self->provisional_labels = (hk_wide *)hk_allocate(from, labels ? cells : 0, sizeof(hk_wide));
  slab->exchange = (hk_wide *)hk_allocate(from, labels ? exchange : 0, sizeof(hk_wide));
  const double numbering_threads = fmin(depth * slab->stride[0] + HK_BLOCK_THREADS,
                                        (double)HK_NUMBERING_BLOCKS * HK_BLOCK_THREADS);
  slab->counts = (uint32_t *)hk_allocate(from, labels ? numbering_threads : 0, sizeof(uint32_t));
  const bool events = sizes || self->may_have_boundary_nodes;
  slab->event_room = (uint32_t)fmax(HK_WORD_EVENTS * lattices, fmin(cells / 32, MOST_EVENTS));
  slab->events =
      (hk_gpu_event *)hk_allocate(from, events ? slab->event_room : 0, sizeof(hk_gpu_event));
  slab->event_count = (hk_wide *)hk_allocate(from, events, sizeof(hk_wide));
  self->small_sizes = (hk_wide *)hk_allocate(from, sizes ? HK_SMALL_SIZES : 0, sizeof(hk_wide));
}

/* Starts from the largest batch and slab wanted. Whatever does not fit, by our count or by the
 * device's refusal, halves first the batch and then the depth. */
static hk_status allocate(hk_gpu_engine *self, const hk_engine_request *request,
                          double window_depth, double depth) {
  double budget;
  HK_TRY(hk_queue_budget(request->memory, request->gpu_sharers, &budget));
  double lattices =
      fmax(1, fmin(request->lattices, floor(launch_sites(self) /
                                            (32 * (window_depth + depth) * self->slab.stride[0]))));
  for (;;) {
    hk_allocator counted = {NULL, 0, cudaSuccess}, real = {&self->queue, 0, cudaSuccess};
    lay_out(self, window_depth, depth, lattices, &counted);
    bool fits = counted.bytes <= budget;
    if (fits) {
      lay_out(self, window_depth, depth, lattices, &real);
      HK_TRY(hk_allocator_settle(&real, &fits));
    }
    if (fits)
      break;
    if (lattices == 1 && depth == 1)
      return hk_fail(
          HK_NO_MEMORY, "a lattice of %s needs %s of device memory, %s %s; use --backend cpu",
          hk_shape_name(&request->lattice).text, hk_format_bytes(counted.bytes).text,
          counted.bytes > budget ? "but may use" : "and the device refused it despite having",
          hk_format_bytes(budget).text);
    depth = lattices > 1 ? depth : ceil(depth / 2);
    lattices = ceil(lattices / 2);
  }
  self->engine.slab_depth = (uint32_t)depth;
  self->engine.max_lattices = (uint32_t)lattices;
  self->slab.window_words = (uint32_t)window_depth * self->slab.stride[0];
  self->slab.lattice_words = (uint32_t)(window_depth + depth) * self->slab.stride[0];
  return HK_OK;
}

static hk_status upload_links(hk_gpu_engine *self, const hk_links *links) {
  hk_slab *slab = &self->slab;
  hk_buffer groups = {}, neighbours = {};
  hk_status status = hk_tabulate_links(slab, links, &groups, &neighbours);
  slab->group_count = (uint32_t)(groups.size / sizeof *slab->groups);
  if (status == HK_OK)
    status = hk_queue_upload(&self->queue, slab->groups, groups.data, groups.size);
  if (status == HK_OK)
    status = hk_queue_upload(&self->queue, slab->neighbours, neighbours.data, neighbours.size);
  hk_buffer_release(&groups, NULL);
  hk_buffer_release(&neighbours, NULL);
  return status;
}

static hk_status upload_bonds(hk_gpu_engine *self, const hk_links *links) {
  const hk_lattice *lattice = &self->engine.lattice;
  const size_t bytes = links->bond_count * sizeof(hk_device_bond);
  HK_TRY(hk_buffer_zero(&self->queue.staging, bytes, NULL));
  hk_device_bond *table = (hk_device_bond *)self->queue.staging.data;
  for (size_t i = 0; i < links->bond_count; i++) {
    table[i].number = (uint16_t)links->bonds[i].number;
    for (int axis = 0; axis < lattice->type.dim; axis++) {
      const int own = hk_kernel_axis(lattice->type.dim, axis),
                step = links->bonds[i].offset.step[axis];
      table[i].step[own] = (int16_t)step;
      table[i].back += (hk_cell)step * (own == HK_WORD_AXIS ? 1 : 32 * self->slab.stride[own]);
    }
  }
  return hk_queue_upload(&self->queue, self->slab.bonds, table, bytes);
}

static hk_status plan_with(hk_gpu_engine *self, const hk_engine_request *request,
                           const hk_links *links) {
  hk_slab *slab = &self->slab;
  self->linked_rows = links->count;
  self->may_have_boundary_nodes = request->segments || request->lattice.type.boundary == HK_TORUS;
  const double slice_words = set_geometry(request, links, slab),
               window_depth = HK_MAX(links->reach[0], 1U);
  const double addressable =
      floor((ldexp(1, 32 - (int)slab->cell_bits) - 1) / slice_words) - window_depth;
  if (addressable < 1)
    return hk_fail(
        HK_NO_MEMORY,
        "a slice of %s is too large for the CUDA engine's 32-bit cells; use --backend cpu",
        hk_shape_name(&request->lattice).text);
  const double length = request->lattice.side[0] ? request->lattice.side[0] : (double)HK_MAX_SIDE;
  const double natural =
      ceil(fmin(launch_sites(self), request->max_cutoff ? FIELD_SITES : UPLOADED_SITES) /
           (32 * slice_words));
  HK_TRY(allocate(
      self, request, window_depth,
      fmin(fmin(request->slab_depth ? request->slab_depth : natural, length), addressable)));
  self->engine.overlap = hk_axis_wraps(&request->lattice, 0) ? (uint32_t)window_depth : 0;
  slab->extent[0] = self->engine.slab_depth;
  hk_choose_tile(slab, links);
  return slab->bonds ? upload_bonds(self, links) : upload_links(self, links);
}

hk_status hk_gpu_plan(hk_gpu_engine *self, const hk_engine_request *request) {
  hk_links links;
  HK_TRY(hk_links_create(&request->lattice, &links));
  const hk_status status = plan_with(self, request, &links);
  hk_links_free(&links);
  return status;
}
