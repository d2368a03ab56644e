/* Estimates in words: a table, JSON, CSV, and warnings. */
#include <inttypes.h>

#include "analysis/estimates.h"
#include "base/log.h"
#include "results/table.h"

static hk_text name_of(const hk_lattice_estimate *lattice) {
  return (lattice->has_spanning ? hk_lattice_type_name : hk_growth_name)(&lattice->type);
}

static double z_of(const hk_lattice_estimate *lattice) {
  return hk_coordination_number(&lattice->type);
}

void hk_print_json_text(FILE *file, const char *text) {
  fputc('"', file);
  for (; *text; text++)
    fprintf(file, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
  fputc('"', file);
}

static const char *method_of(const hk_lattice_estimate *lattice, const hk_threshold *found) {
  return found == &lattice->by_growth.found     ? "growth"
         : found == &lattice->by_transfer.found ? "transfer"
                                                : hk_crossing_name(lattice->type.boundary);
}

/* Only a transfer matrix has use for more than twelve digits. */
static int digits_of(const hk_lattice_estimate *lattice, const hk_threshold *found) {
  return found == &lattice->by_transfer.found ? 15 : 12;
}

static void print_transfer_json(FILE *file, const hk_transfer_estimate *estimate) {
  fputs(",\n  \"transfer\": ", file);
  if (estimate->found.missing) {
    fputs("null", file);
    return;
  }
  fprintf(
      file,
      "{\"p_c\": %.15g, \"error\": %.6g, \"direction\": [%" PRId64 ", %" PRId64 "], \"widths\": [",
      estimate->found.p_c, estimate->found.error, estimate->direction[0], estimate->direction[1]);
  for (size_t i = 0; i < estimate->count; i++)
    fprintf(file, "%s\n    {\"n\": %zu, \"p\": %.15g}", i ? "," : "", i + 1, estimate->p[i]);
  fputs("]}", file);
}

static void print_threshold_json(FILE *file, const char *key, const hk_threshold *found) {
  fprintf(file, ",\n  \"%s\": ", key);
  if (found->missing) {
    fputs("null", file);
    return;
  }
  fprintf(file, "{\"p_c\": %.12g, \"error\": %.6g, \"statistical\": %.6g, \"systematic\": %.6g,\n",
          found->p_c, found->error, found->statistical, found->systematic);
  fprintf(file, "              \"chi2\": %.4g, \"dof\": %d, \"quality\": %.3g}", found->chi2,
          found->degrees, found->quality);
}

static void print_json(FILE *file, const hk_lattice_estimate *lattice) {
  const hk_lattice_type type = lattice->type;
  const hk_lambda_estimate *lambda = &lattice->by_spanning.lambda;
  const hk_threshold *best = hk_threshold_to_quote(lattice);
  fprintf(file, "{\"dim\": %d, \"neighbours\": ", type.dim);
  hk_print_json_text(file, hk_neighbours_name(&type).text);
  fputs(", \"boundary\": ", file);
  fprintf(file, lattice->has_spanning ? "\"%s\"" : "%s",
          lattice->has_spanning ? hk_boundary_names[type.boundary] : "null");
  fprintf(file, ", \"model\": \"%s\", \"z\": %.12g, \"sizes\": [", hk_model_names[type.model],
          z_of(lattice));
  for (size_t i = 0; i < lattice->size_count; i++)
    fprintf(file, "%s%" PRIu32, i ? ", " : "", lattice->sizes[i]);
  if (best->missing)
    fputs("],\n  \"p_c\": null, \"error\": null, \"by\": null", file);
  else
    fprintf(file, "],\n  \"p_c\": %.*g, \"error\": %.6g, \"by\": \"%s\"", digits_of(lattice, best),
            best->p_c, best->error, method_of(lattice, best));
  fputs(",\n  \"lambda_minimum\": ", file);
  if (lambda->missing)
    fputs("null", file);
  else
    fprintf(file, "{\"p_c\": %s, \"error\": %.6g}", hk_format_real(lambda->p_c).text,
            lambda->error);
  print_threshold_json(file, "scaling", &lattice->by_spanning.scaling.found);
  print_threshold_json(file, "growth", &lattice->by_growth.found);
  print_transfer_json(file, &lattice->by_transfer);
  fputs(",\n  \"lattice\": ", file);
  hk_print_json_text(file, hk_lattice_name(&type));
  fprintf(file, ", \"vertices\": %" PRIu32 "}", hk_vertices_of(&type));
}

static void print_csv(FILE *file, const hk_lattice_estimate *lattice) {
  const hk_lattice_type *type = &lattice->type;
  const hk_threshold *best = hk_threshold_to_quote(lattice);
  const char *note = lattice->obstacle ? lattice->obstacle
                     : best->missing   ? best->missing
                                       : best->warning;
  hk_print_text_cell(file, hk_lattice_name(type));
  fprintf(file, ",%d,%.12g,%s,", type->dim, z_of(lattice), hk_model_names[type->model]);
  if (best->missing)
    fputs(",,,", file);
  else
    fprintf(file, "%.*g,%.6g,%s,", digits_of(lattice, best), best->p_c, best->error,
            method_of(lattice, best));
  hk_print_text_cell(file, hk_neighbours_name(type).text);
  fprintf(file, ",%s,%" PRIu32 ",%s,",
          lattice->has_spanning ? hk_boundary_names[type->boundary] : "", hk_vertices_of(type),
          hk_fingerprint_name(type).text);
  hk_print_text_cell(file, note ? note : "");
  fputc('\n', file);
}

static void print_threshold(FILE *file, const char *name, const hk_threshold *found) {
  if (found->missing) {
    fprintf(file, "%-16snone\n", name);
    return;
  }
  fprintf(file, "%-16s%s   statistical %.1e, systematic %.1e\n", name,
          hk_format_with_error(found->p_c, found->error).text, found->statistical,
          found->systematic);
  fprintf(file, "fit             chi2 = %.1f for %d degrees of freedom, Q = %.2g\n", found->chi2,
          found->degrees, found->quality);
}

static void print_transfer(FILE *file, const hk_transfer_estimate *estimate) {
  const hk_threshold *found = &estimate->found;
  for (size_t i = 0; i < estimate->count; i++)
    fprintf(file, "width %-10zu%.15f\n", i + 1, estimate->p[i]);
  fprintf(file, "transfer        %s%s\n",
          found->missing ? "none" : hk_format_with_error(found->p_c, found->error).text,
          estimate->is_solved ? "   the same at every width" : "");
}

static void print_table(FILE *file, const hk_lattice_estimate *lattice) {
  const hk_lambda_estimate *lambda = &lattice->by_spanning.lambda;
  const hk_threshold *best = hk_threshold_to_quote(lattice);
  fprintf(file, "lattice         %s, z = %.6g", name_of(lattice).text, z_of(lattice));
  fprintf(file, hk_vertices_of(&lattice->type) > 1 ? ", %u sites in a cell\n" : "\n",
          (unsigned)hk_vertices_of(&lattice->type));
  if (lattice->size_count > 0) {
    fputs("sizes          ", file);
    for (size_t i = 0; i < lattice->size_count; i++)
      fprintf(file, " %" PRIu32, lattice->sizes[i]);
    fprintf(file, "\nlambda minimum  %s\n",
            lambda->missing ? "none" : hk_format_with_error(lambda->p_c, lambda->error).text);
    print_threshold(file, "scaling", &lattice->by_spanning.scaling.found);
  }
  if (lattice->by_growth.sites > 0) {
    fprintf(file, "clusters        up to mass 2^%d, %.2g %ss in all\n", lattice->by_growth.last,
            lattice->by_growth.sites, hk_model_names[lattice->type.model]);
    print_threshold(file, "growth", &lattice->by_growth.found);
  }
  if (lattice->by_transfer.count > 0)
    print_transfer(file, &lattice->by_transfer);
  if (best->missing)
    fputs("p_c             none\n", file);
  else
    fprintf(file, "p_c             %s   by %s\n", hk_format_with_error(best->p_c, best->error).text,
            method_of(lattice, best));
}

void hk_estimates_print(FILE *file, const hk_estimates *estimates, hk_report_form form) {
  static const struct {
    const char *start, *between, *end;
    void (*print)(FILE *, const hk_lattice_estimate *);
  } forms[] = {
      [HK_AS_TABLE] = {"", "\n", "", print_table},
      [HK_AS_JSON] = {"[", ",\n ", "]\n", print_json},
      [HK_AS_CSV] = {
          "lattice,dim,z,model,p_c,error,by,neighbours,boundary,vertices,fingerprint,note\n", "",
          "", print_csv}};
  const hk_lattice_estimate *lattices = estimates->lattices.data;
  fputs(forms[form].start, file);
  for (size_t i = 0; i < estimates->lattices.size / sizeof *lattices; i++) {
    fputs(i == 0 ? "" : forms[form].between, file);
    forms[form].print(file, &lattices[i]);
  }
  fputs(forms[form].end, file);
}

static void explain(const char *lattice, const char *name, const hk_threshold *found) {
  if (found->missing)
    hk_log(HK_WARNING, 0, "%s: no %s estimate: %s", lattice, name, found->missing);
  if (found->warning)
    hk_log(HK_WARNING, 0, "%s: warning: %s", lattice, found->warning);
}

static void name_sizes_left_out(const hk_lattice_estimate *lattice) {
  static const char *const reasons[HK_SIZE_USES] = {
      [HK_SIZE_JOINS_OTHERWISE] = "these neighbours split the torus into sublattices, which such "
                                  "sides join otherwise than most of the sides do",
      [HK_SIZE_LACKS_SAMPLES] = "a size needs at least 16 samples",
      [HK_SIZE_MISSES_RISE] = "W rises too little there within the range of p"};
  for (hk_size_use use = HK_SIZE_FITTED + 1; use < HK_SIZE_USES; use++) {
    uint32_t sizes[HK_MAX_SIZES];
    size_t count = 0;
    for (size_t i = 0; i < lattice->size_count; i++)
      if (lattice->by_spanning.scaling.uses[i] == use)
        sizes[count++] = lattice->sizes[i];
    if (count > 0)
      hk_log(HK_WARNING, 0, "%s: warning: the scaling fit leaves out L = %s: %s",
             name_of(lattice).text, hk_format_list(sizes, count).text, reasons[use]);
  }
}

void hk_estimates_explain(const hk_estimates *estimates) {
  const hk_lattice_estimate *lattice = estimates->lattices.data;
  for (size_t left = estimates->lattices.size / sizeof *lattice; left > 0; left--, lattice++) {
    const hk_text name = name_of(lattice);
    if (lattice->obstacle) {
      hk_log(HK_WARNING, 0, "%s has no threshold, as %s", name.text, lattice->obstacle);
      continue;
    }
    if (lattice->size_count > 0 && lattice->by_spanning.lambda.missing)
      hk_log(HK_WARNING, 0, "%s: no lambda minimum: %s", name.text,
             lattice->by_spanning.lambda.missing);
    name_sizes_left_out(lattice);
    if (lattice->has_spanning)
      explain(name.text, "scaling", &lattice->by_spanning.scaling.found);
    if (lattice->has_growth)
      explain(name.text, "growth", &lattice->by_growth.found);
    if (lattice->has_transfer && (!lattice->has_growth || lattice->by_growth.found.missing))
      explain(name.text, "transfer", &lattice->by_transfer.found);
  }
}
