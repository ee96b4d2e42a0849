#include "frontend/studies/command_line.h"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

#include "frontend/source/suggest.h"

namespace ftm::frontend {
namespace {

[[noreturn]] void refuse_name(std::string_view noun, const std::string& name,
                              std::vector<std::string_view> known) {
  constexpr std::size_t most_listed = 12;
  std::ranges::sort(known);
  std::string cure = fmt::format("the file has no {}", noun);
  if (!known.empty()) cure = known.size() <= most_listed ? "choose " + quoted_list(known) : "";
  throw UsageError(fmt::format("there is no {} `{}`", noun, name), suggestion(name, known, cure));
}

bool can_be_set(const Symbol& symbol) {
  const auto* constant = symbol.declaration->as<syntax::Constant>();
  return constant != nullptr && constant->kind != syntax::Constant::Kind::Const;
}

const Symbol& symbol_for(const Module& main, Space space, std::string_view noun,
                         const syntax::Path& path) {
  Reporter unheard;
  if (const Symbol* symbol = resolve(main, space, path, unheard)) return *symbol;
  std::vector<std::string_view> known;
  for (const auto& [name, symbol] : main.symbols(space)) {
    if (space != Space::Value || can_be_set(symbol)) known.push_back(name);
  }
  refuse_name(noun, to_string(path), std::move(known));
}

syntax::TypeUse last_component(const Module& main) {
  for (const syntax::Declaration& declaration : std::views::reverse(main.file.declarations)) {
    if (const auto* component = declaration.as<syntax::Component>()) {
      const syntax::Name& name = component->name;
      for (const syntax::Parameter& parameter : component->parameters) {
        if (parameter.default_value) continue;
        throw UsageError(fmt::format("the last component, `{}`, needs arguments", name.text),
                         fmt::format("add `--of '{}({}: ...)'`, or name another", name.text,
                                     parameter.name.text));
      }
      return {name.span, {name.span, {name}}};
    }
  }
  throw UsageError("the file declares no component", "name an imported one with `--of TYPE`");
}

}  // namespace

CommandLine::CommandLine(const Request& request, Sources& sources, Diagnostics& diagnostics)
    : request_(request) {
  if (request.study && !request.measures.empty()) {
    throw UsageError("`--study` and `--measure` exclude each other",
                     "with `--measure`, choose the model with `--of` and `--under`");
  }
  for (const std::string& text : request.measures) {
    auto measure = syntax::parse_expression(sources, sources.add("--measure", text), diagnostics);
    if (measure) measures_.push_back(std::move(*measure));
  }
  if (request.of)
    subject_ = syntax::parse_type_use(sources, sources.add("--of", *request.of), diagnostics);
  if (request.under) {
    under_ = syntax::parse_policies(sources, sources.add("--under", *request.under), diagnostics);
  }
  for (const std::string& text : request.settings) {
    if (text.find('=') == std::string::npos) {
      throw UsageError(fmt::format("`--set {}` gives no value", text), "write `--set NAME=VALUE`");
    }
    auto setting = syntax::parse_setting(sources, sources.add("--set", text), diagnostics);
    if (setting) settings_.push_back(std::move(*setting));
  }
}

Overrides CommandLine::overrides(const Module& main, bool needs_subject) {
  Overrides overrides;
  if (!subject_ && needs_subject) subject_ = last_component(main);
  if (subject_) {
    symbol_for(main, Space::Type, "component", subject_->type);
    overrides.subject = &*subject_;
  }
  if (under_) {
    for (const syntax::PolicySum& sum : *under_) {
      for (const syntax::Path& path : sum.policies) symbol_for(main, Space::Policy, "policy", path);
    }
    overrides.under = &*under_;
  }
  for (const syntax::Setting& setting : settings_) {
    const Symbol& symbol = symbol_for(main, Space::Value, "parameter", setting.parameter);
    const std::string name = to_string(setting.parameter);
    if (!can_be_set(symbol)) {
      throw UsageError(fmt::format("`{}` is not a parameter", name),
                       "declare it with `param` to let `--set` change it");
    }
    for (const Setting& earlier : overrides.settings) {
      if (earlier.parameter.declaration != symbol.declaration) continue;
      throw UsageError(fmt::format("`{}` is set twice", name),
                       "to compare values, use `vary` in a study");
    }
    overrides.settings.push_back({name, symbol, &setting.value});
  }
  return overrides;
}

std::vector<const syntax::Study*> CommandLine::studies(const Module& main) const {
  if (!request_.study) {
    if (!main.studies.empty()) return main.studies;
    throw UsageError("the file has no study",
                     "add one, or ask with a flag such as `--measure 'unreliability(at: 1 year)'`");
  }
  std::vector<std::string_view> known;
  for (const syntax::Study* study : main.studies) {
    if (study->name.text == *request_.study) return {study};
    known.emplace_back(study->name.text);
  }
  refuse_name("study", *request_.study, std::move(known));
}

std::vector<MeasureLine> CommandLine::measures() const {
  std::vector<MeasureLine> lines;
  lines.reserve(measures_.size());
  for (std::size_t i = 0; i < measures_.size(); ++i) {
    lines.push_back({.name = request_.measures[i], .value = &measures_[i]});
  }
  return lines;
}

}  // namespace ftm::frontend
