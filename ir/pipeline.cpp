#include "ir/pipeline.h"

#include <array>

#include "ir/lowering/lower.h"
#include "ir/passes/passes.h"
#include "ir/passes/rewrite.h"
#include "ir/verify.h"

namespace ftm::ir {
namespace {

struct ModelPass {
  PassInfo info;
  void (*run)(Model&);
};

struct NetworkPass {
  PassInfo info;
  void (*run)(Network&);
  bool only_for_simulation = false;
};

constexpr std::array model_passes{
    ModelPass{{"slice", "drop all that cannot change an answer"}, slice},
    ModelPass{{"simplify", "merge nested gates, and turn counts into voting gates"}, simplify},
};

constexpr std::array network_passes{
    NetworkPass{{"hoist-fees", "add up the fixed costs of periodic tasks by arithmetic"},
                hoist_fees},
    NetworkPass{{"sample-lazily", "draw a flickering fault only when something can see it"},
                sample_lazily,
                true},
    NetworkPass{{"skip-idle-ticks", "skip an inspection that can find nothing"}, skip_idle_ticks},
    NetworkPass{{"cache-gates", "keep gates in variables, so an event updates only its own"},
                cache_gates,
                true},
};

}  // namespace

std::vector<PassInfo> passes() {
  std::vector<PassInfo> infos;
  infos.reserve(model_passes.size() + network_passes.size());
  for (const ModelPass& pass : model_passes) infos.push_back(pass.info);
  for (const NetworkPass& pass : network_passes) infos.push_back(pass.info);
  return infos;
}

Model with_questions(Model model, std::span<const QuestionId> questions) {
  std::vector<Question> kept;
  kept.reserve(questions.size());
  for (const QuestionId id : questions) kept.push_back(model.questions.at(id));
  model.questions = std::move(kept);
  return model;
}

Model optimise(Model model, const PipelineOptions& options) {
  verify(model);
  for (const ModelPass& pass : model_passes) {
    if (options.disabled.contains(pass.info.name)) continue;
    pass.run(model);
    verify(model);
  }
  return model;
}

Network compile(Model model, Purpose purpose, const PipelineOptions& options) {
  Network network = lower(optimise(std::move(model), options));
  verify(network);
  for (const NetworkPass& pass : network_passes) {
    if (options.disabled.contains(pass.info.name)) continue;
    if (pass.only_for_simulation && purpose != Purpose::Simulation) continue;
    pass.run(network);
    verify(network);
  }
  compact(network);
  return network;
}

}  // namespace ftm::ir
