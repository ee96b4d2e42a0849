#include "driver/plan/networks.h"

#include <algorithm>

namespace ftm::driver {
namespace {

std::vector<std::vector<ir::AnswerId>> by_model_and_evidence(
    const ir::Scenario& scenario, const std::vector<ir::AnswerId>& simulated) {
  std::vector<std::vector<ir::AnswerId>> groups;
  for (const ir::AnswerId id : simulated) {
    const auto group = std::ranges::find_if(groups, [&](const std::vector<ir::AnswerId>& others) {
      return ir::source_of(others[0]) == ir::source_of(id) &&
             backends::same_evidence(scenario.question(others[0]).evidence,
                                     scenario.question(id).evidence);
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(id);
  }
  return groups;
}

ir::Network network_for(ir::Model model, const ir::PipelineOptions& pipeline,
                        evidence::Sieve& sieve) {
  return model.questions[0].evidence.empty()
             ? ir::compile(std::move(model), ir::Purpose::Simulation, pipeline)
             : evidence::compile_given(std::move(model), pipeline, sieve);
}

}  // namespace

Networks::Networks(const ir::Scenario& scenario, const std::vector<ir::AnswerId>& simulated,
                   const ir::PipelineOptions& pipeline) {
  std::size_t earlier_probes = 0;
  for (const std::vector<ir::AnswerId>& group : by_model_and_evidence(scenario, simulated)) {
    std::vector<ir::QuestionId> asked;
    for (const ir::AnswerId id : group) {
      probes[id] = earlier_probes + asked.size();
      asked.push_back(ir::question_of(id));
    }
    const ir::Model& model = scenario.model_in(ir::source_of(group[0]));
    ir::Model posed = ir::with_questions(model, asked);
    if (ir::is_uncertain(model)) {
      const auto build = [asked](ir::Model drawn, const ir::PipelineOptions& passes) {
        evidence::Sieve unused;
        return network_for(ir::with_questions(std::move(drawn), asked), passes, unused);
      };
      const DrawnNetwork& drawn =
          drawn_.try_emplace(all.size(), model, build, pipeline).first->second;
      posed = ir::with_questions(drawn.ordinary_model(), asked);
    }
    const auto drawn = drawn_.find(all.size());
    evidence::Sieve sieve;
    all.push_back(network_for(std::move(posed),
                              drawn != drawn_.end() ? drawn->second.pipeline() : pipeline, sieve));
    if (!sieve.evidence.empty()) sieves_[all.size() - 1] = std::move(sieve);
    earlier_probes += all.back().probes.size();
  }
}

sampling::SimulatorFactory Networks::with_evidence(const sampling::SimulatorFactory& engine,
                                                   const std::atomic<bool>* interrupt) {
  const sampling::SimulatorFactory plain = [this, engine](const ir::Network& network,
                                                          const sampling::Recording& recording) {
    const auto drawn = drawn_.find(static_cast<std::size_t>(&network - all.data()));
    return drawn == drawn_.end() ? engine(network, recording)
                                 : drawn->second.simulator(network, recording, engine);
  };
  for (auto& [place, sieve] : sieves_) evidence::try_out(all[place], plain, interrupt, sieve);
  return [this, plain](const ir::Network& network, const sampling::Recording& recording) {
    const auto sieve = sieves_.find(static_cast<std::size_t>(&network - all.data()));
    return sieve == sieves_.end() ? plain(network, recording)
                                  : evidence::sieved(network, recording, plain, sieve->second);
  };
}

bool Networks::are_rebuilt() const {
  return std::ranges::any_of(drawn_, [](const auto& entry) { return entry.second.is_rebuilt(); });
}

double Networks::share_that_fits() const {
  double least = 1;
  for (const auto& [place, sieve] : sieves_) least = std::min(least, sieve.share);
  return least;
}

}  // namespace ftm::driver
