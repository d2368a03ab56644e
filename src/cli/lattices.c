/* The command lattices: the names of the catalogue, or the edges of some nets. */
#include "options/lattices.h"

#include "cli/commands.h"
#include "lattice/nets/catalogue.h"
#include "lattice/nets/files.h"

hk_status hk_lattices_command(const hk_arguments *arguments) {
  hk_request request = arguments->request;
  HK_SCOPED_LATTICES lattices = {0};
  if (arguments->operand_count == 0)
    return hk_arguments_have(arguments, "--dim|--neighbours")
               ? hk_fail(HK_BAD_INPUT, "--dim and --neighbours need the name of a lattice")
               : hk_print_catalogue(stdout);
  request.lattice = arguments->operands[0];
  HK_TRY(hk_request_lattices(&request, HK_TAKES_LIST | HK_TAKES_ARCHIVE, &lattices));
  if (hk_net_count(&lattices.nets) < lattices.count)
    return hk_fail(HK_BAD_INPUT, "give the neighbours as shells here, such as --neighbours 1-3");
  for (size_t i = 0; i < lattices.count; i++)
    HK_TRY(hk_print_net(stdout, hk_net_at(&lattices.nets, i)));
  return HK_OK;
}
