#include <algorithm>

#include "ir/extract.h"
#include "ir/passes/passes.h"

namespace ftm::ir {

void slice(Model& model) {
  const bool counts_offline = std::ranges::any_of(model.questions, [](const Question& question) {
    return question.kind == Question::Kind::Unavailability ||
           question.kind == Question::Kind::MeanUnavailability;
  });
  const Influence influence(model, counts_offline ? Offline::Counted : Offline::Ignored,
                            Influence::Grain::Actions);
  model = extract(model, influence, index_gates(model), model.questions);
}

}  // namespace ftm::ir
