/* The nets that a user chooses: by --lattice, or by neighbours past the limits of a
 * neighbourhood. */
#ifndef HK_LATTICE_NETS_CHOICE_H
#define HK_LATTICE_NETS_CHOICE_H

#include "lattice/nets/net.h"

typedef struct {
  const char *text;       /* names, FILE or FILE:NAME, alone or in a comma list; or a Systre key */
  int dim;                /* 0, or the dimension that the nets must have */
  bool takes_archives;    /* a file may give several nets */
  const char *outputs[3]; /* each is NULL, or a file that will be written and so must be no input */
} hk_net_choice;

/* Appends the nets of a choice to a list. */
hk_status hk_choose_nets(const hk_net_choice *choice, hk_net_list *list);

/* Fails unless a text is shells, or a list of offsets, within the limits of a net. Sets `*dim` to
 * the dimension of a list, and else to 0. */
hk_status hk_check_wide_neighbours(const char *text, bool is_list, int *dim);
/* Makes the hypercubic lattice with the neighbours of such a text, or with moore or bcc. */
hk_status hk_wide_hypercubic(const char *text, bool is_list, int dim, hk_net **net);

#endif
