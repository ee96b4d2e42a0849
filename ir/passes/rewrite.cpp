#include "ir/passes/rewrite.h"

#include "ir/walk.h"

namespace ftm::ir {
namespace {

template <class Owner>
Images rebuild(Owner& owner, std::vector<ExprId> roots, const Rewriter& rewriter) {
  for_each_root(owner, [&roots](ExprId root) { roots.push_back(root); });
  std::vector<bool> is_live(owner.exprs.size());
  for (const ExprId root : roots) is_live[index_of(root)] = true;
  for (std::size_t i = is_live.size(); i-- > 0;) {
    if (!is_live[i]) continue;
    for (const ExprId operand : owner.exprs[expr_id(i)].operands) is_live[index_of(operand)] = true;
  }

  Images images(is_live.size());
  ExprPool pool;
  for (std::size_t i = 0; i < images.size(); ++i) {
    if (is_live[i]) images[i] = rewriter(expr_id(i), images, pool);
  }
  for_each_root(owner, [&images](ExprId& root) { root = images[index_of(root)].value(); });
  owner.exprs = std::move(pool);
  return images;
}

}  // namespace

Node with_images(Node node, const Images& images) {
  for (ExprId& operand : node.operands) operand = images[index_of(operand)].value();
  return node;
}

void rewrite(Model& model, const std::vector<ExprId>& also, const Rewriter& rewriter) {
  const Images images = rebuild(model, also, rewriter);
  std::erase_if(model.gates, [&images](const Gate& gate) { return !images[index_of(gate.event)]; });
  for (Gate& gate : model.gates) gate.event = *images[index_of(gate.event)];
}

void compact(Network& network) {
  rebuild(network, {}, [&network](ExprId id, const Images& images, ExprPool& into) {
    return into.add(with_images(network.exprs[id], images));
  });
}

}  // namespace ftm::ir
