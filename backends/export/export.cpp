#include "backends/export/export.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/names.h"
#include "backends/export/petri/net.h"
#include "backends/export/writers.h"
#include "ir/error.h"

namespace ftm::exports {
namespace {

using Asked = ir::Question::Kind;

/// The network for the model's questions, or else for `usual`.
ir::Network network_for(ir::Model model, ir::Question usual, ir::PipelineOptions passes) {
  if (model.questions.empty()) {
    usual.event = model.top;
    usual.span = model.parts.front().span;
    model.questions.push_back(std::move(usual));
  }
  for (const ir::Question& question : model.questions) {
    const bool has_query = question.kind != Asked::TimeTo && question.kind < Asked::CutSets;
    if (has_query && question.discount == 0) continue;
    throw Inexpressible(question.span,
                        fmt::format("has no query for `{}`; choose others with `--measure`",
                                    has_query ? "discount" : measure_name(question)));
  }
  // They only serve our own engines, and would hide tasks from a reader.
  passes.disabled.insert({"hoist-fees", "skip-idle-ticks"});
  ir::Network network = ir::compile(std::move(model), ir::Purpose::StateSpace, passes);
  for (const ir::Rule& rule : network.rules) {
    if (!rule.body.empty()) continue;
    throw Inexpressible(
        rule.span,
        fmt::format(
            "needs a bound on the tokens of `{0}`; let what fills it wait with `when {0} < N`",
            rule.name));
  }
  return network;
}

Chain chain_for(ir::Model model, const ir::PipelineOptions& passes) {
  return make_chain(network_for(std::move(model), {.kind = Asked::Mttf}, passes));
}

struct Format {
  std::string_view name;
  std::string_view title;
  std::string (*write)(ir::Model, const ir::PipelineOptions&);
};

constexpr std::array<Format, 9> all_formats{{
    {"openpsa", "Open-PSA",
     [](ir::Model model, const auto&) { return write_openpsa(std::move(model)); }},
    {"galileo", "Galileo",
     [](ir::Model model, const auto&) { return write_galileo(std::move(model)); }},
    {"prism", "PRISM",
     [](ir::Model model, const auto& passes) {
       return write_prism(chain_for(std::move(model), passes)).model;
     }},
    {"prism-properties", "PRISM",
     [](ir::Model model, const auto& passes) {
       return write_prism(chain_for(std::move(model), passes)).properties;
     }},
    {"jani", "JANI, as a Markov chain,",
     [](ir::Model model, const auto& passes) {
       return write_jani(chain_for(std::move(model), passes));
     }},
    {"uppaal", "UPPAAL",
     [](ir::Model model, const auto& passes) {
       return write_uppaal(network_for(std::move(model), {.times = {8760}}, passes));
     }},
    {"pnml", "A stochastic time Petri net", write_pnml},
    {"oris", "A stochastic time Petri net", write_oris},
    {"reachability", "The reachability graph", write_reachability},
}};

}  // namespace

std::vector<std::string_view> formats() {
  std::vector<std::string_view> names;
  names.reserve(all_formats.size());
  for (const Format& format : all_formats) names.push_back(format.name);
  return names;
}

std::variant<std::string, backends::Refusal> export_model(std::string_view format, ir::Model model,
                                                          const ir::PipelineOptions& passes) {
  const auto* found = std::ranges::find(all_formats, format, &Format::name);
  if (found == all_formats.end()) throw ir::Bug("no such format");
  try {
    return found->write(std::move(model), passes);
  } catch (const Inexpressible& refused) {
    return backends::Refusal{refused.span, fmt::format("{} {}", found->title, refused.what())};
  }
}

}  // namespace ftm::exports
