// Where the threads of a warp come together after a branch.
#include "kernel.h"

namespace ptx {
namespace {

using Edges = std::vector<std::vector<uint32_t>>;

// The steps from the end to each instruction, backwards, in the order that a search leaves them.
std::vector<uint32_t> postorder(const Edges &next) {
  const uint32_t end = static_cast<uint32_t>(next.size());
  Edges previous(end + 1);
  for (uint32_t at = 0; at < end; at++)
    for (const uint32_t to : next[at])
      previous[to].push_back(at);
  std::vector<uint32_t> order, path = {end};
  std::vector<bool> seen(end + 1);
  while (!path.empty()) {
    std::vector<uint32_t> &left = previous[path.back()];
    if (left.empty()) {
      order.push_back(path.back());
      path.pop_back();
      continue;
    }
    if (!seen[left.back()])
      path.push_back(left.back());
    seen[left.back()] = true;
    left.pop_back();
  }
  return order;
}

} // namespace

// The iteration of Cooper, Harvey and Kennedy, on the reversed graph.
void find_meetings(std::vector<Instruction> &code) {
  const uint32_t end = static_cast<uint32_t>(code.size()), unknown = end + 1;
  Edges next(end);
  for (uint32_t at = 0; at < end; at++) {
    if (code[at].kind == Kind::branch)
      next[at].push_back(code[at].target);
    if (code[at].kind != Kind::branch || code[at].guarded)
      next[at].push_back(at + 1);
  }
  const std::vector<uint32_t> order = postorder(next);
  if (order.size() <= end)
    throw Error("a loop without an exit");
  std::vector<uint32_t> rank(end + 1), after(end + 1, unknown);
  for (uint32_t i = 0; i <= end; i++)
    rank[order[i]] = i;
  after[end] = end;
  for (bool changed = true; changed;) {
    changed = false;
    for (uint32_t i = end; i-- > 0;) {
      uint32_t common = unknown;
      for (uint32_t other : next[order[i]]) {
        if (after[other] == unknown)
          continue;
        while (common != unknown && common != other) {
          uint32_t &farther = rank[common] < rank[other] ? common : other;
          farther = after[farther];
        }
        common = other;
      }
      changed |= after[order[i]] != common;
      code[order[i]].meeting = after[order[i]] = common;
    }
  }
}

} // namespace ptx
