#include "editors/lsp/features/facts.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "backends/common/laws.h"
#include "driver/output/units.h"
#include "frontend/elaborate/instance.h"
#include "frontend/elaborate/parameters.h"
#include "ir/overloaded.h"
#include "ir/readable.h"

namespace ftm::lsp {
namespace {

using Facts = std::vector<std::string>;
using frontend::Context;

constexpr ir::Readable exactly{6};
constexpr ir::Readable roughly{4};

std::string duration_text(double hours) {
  constexpr auto units = std::to_array<std::pair<std::string_view, double>>({{"year", 8760},
                                                                             {"month", 730},
                                                                             {"day", 24},
                                                                             {"h", 1},
                                                                             {"min", 1.0 / 60},
                                                                             {"s", 1.0 / 3600}});
  if (std::isinf(hours)) return "forever";
  const auto* unit = std::ranges::find_if(
      units, [hours](const auto& one) { return std::abs(hours) >= one.second; });
  std::string plain = exactly.number(hours) + " h";
  if (unit == units.end() || unit->second == 1) return plain;
  const std::string count = roughly.number(hours / unit->second);
  const bool is_plural = unit->second > 1 && count != "1";
  return fmt::format("{} {}{} ({})", count, unit->first, is_plural ? "s" : "", plain);
}

double mean_of(const ir::Law& law) {
  const auto* series = law.as<ir::Series>();
  if (series == nullptr) return backends::make_distribution(law)->mean();
  double sum = 0;
  for (const ir::Law& stage : series->laws) sum += mean_of(stage);
  return sum;
}

std::string law_fact(std::string_view what, const std::string& law) {
  constexpr std::size_t longest = 200;
  return fmt::format("{}: `` {} ``", what,
                     law.size() > longest ? law.substr(0, law.find('(')) : law);
}

Facts fault_facts(const ir::Fault& fault) {
  if (const auto* start = fault.phases.front().law.as<ir::Probability>()) {
    return {"Failed from the start with a chance of " + exactly.percent(start->chance)};
  }
  double mean = 0;
  for (const ir::Phase& phase : fault.phases) mean += mean_of(phase.law);
  Facts facts{law_fact("Law", exactly.life(fault)), "Mean time to failure: " + duration_text(mean)};
  for (const ir::Phase& phase : fault.phases) {
    if (phase.name.empty()) continue;
    facts.push_back(fmt::format("Mean time in {}: {}", as_markdown(phase.name),
                                duration_text(mean_of(phase.law))));
  }
  if (fault.repair)
    facts.push_back("Mean time to repair: " + duration_text(mean_of(*fault.repair)));
  return facts;
}

Facts law_facts(const frontend::LawValue& law) {
  if (law.vague) return {};
  double mean = 0;
  const bool in_distance = law.stretches->front().in_distance;
  for (const auto& stretch : *law.stretches) {
    if (stretch.in_distance != in_distance || stretch.law.as<ir::Probability>() != nullptr)
      return {};
    mean += mean_of(stretch.law);
  }
  return {in_distance ? "Mean distance: " + in_readable_units(mean, frontend::dimensions::distance)
                      : "Mean time: " + duration_text(mean)};
}

/// Nothing where it is not known.
Facts value_facts(const Context& context, const frontend::Value& value) {
  return ir::match(
      value.form,
      [](const frontend::Quantity& quantity) {
        if (!quantity.is_constant()) return Facts();
        return Facts{"Value: " + in_readable_units(quantity.value, quantity.dimension)};
      },
      [](const frontend::LawValue& law) { return law_facts(law); },
      [&](const frontend::FaultRef& fault) {
        if (context.certainty[fault.fault] != Context::Certainty::Law) return Facts();
        return fault_facts(context.scenario.model.faults[fault.fault]);
      },
      [&](const frontend::ListValue& list) {
        const bool has_faults =
            !list.items->empty() && list.items->front().as<frontend::FaultRef>();
        Facts facts = has_faults ? value_facts(context, list.items->front()) : Facts();
        if (!list.open) facts.push_back(fmt::format("Items: {}", list.items->size()));
        return facts;
      },
      [](const auto&) { return Facts(); });
}

/// Works out one declaration and only what that reads, apart from the program's diagnostics.
class Probe {
 public:
  Probe(const Analysis& analysis, const frontend::ComponentType* root, const frontend::Module* home,
        const syntax::TypeUse* subject)
      : workspace_{analysis.sources(), analysis.main(), analysis.program().workspace().catalogue,
                   unheard_},
        job_{.type = root, .module = home, .subject = subject, .errors_only = true},
        context_(workspace_, job_) {}

  Facts of_constant(const frontend::Symbol& symbol) {
    return facts(frontend::value_of(context_, symbol));
  }

  /// Adds the facts in each instance of the type, with its path.
  void of_member(const frontend::ComponentType& type, std::size_t slot,
                 std::vector<std::pair<std::string, Facts>>& found) {
    frontend::instantiate_root(context_);
    for (const frontend::Instance& instance : context_.instances) {
      if (instance.type != &type) continue;
      std::string path = job_.type->name() + "." + instance.prefix;
      path.pop_back();
      Facts known = facts(context_.cells.read(instance.first_cell + slot));
      const auto is_same = [&](const auto& other) { return other.second == known; };
      if (!known.empty() && std::ranges::none_of(found, is_same)) found.emplace_back(path, known);
      if (found.size() > most_instances) return;
    }
  }

  static constexpr std::size_t most_instances = 5;

 private:
  /// One value of an uncertain parameter would be taken for the value.
  Facts facts(const frontend::Value& value) const {
    for (const auto& [declaration, cell] : context_.constants) {
      const auto* constant = declaration->as<syntax::Constant>();
      if (constant == nullptr || constant->kind != syntax::Constant::Kind::Uncertain) continue;
      return {fmt::format("Uncertain: it varies with the draw of {}",
                          as_markdown(constant->name.text))};
    }
    return value_facts(context_, value);
  }

  frontend::Reporter unheard_;
  frontend::Workspace workspace_;
  frontend::Job job_;
  Context context_;
};

/// The arguments and the `usage` come from outside, so it looks at what the component is part of.
Facts member_facts(const Analysis& analysis, const frontend::ComponentType& type,
                   std::size_t slot) {
  const frontend::Catalogue& catalogue = analysis.program().workspace().catalogue;
  std::vector<std::pair<std::string, Facts>> found;
  frontend::Reporter unheard;
  for (const syntax::Study* study : analysis.main().studies) {
    if (const auto* root = catalogue.type(analysis.main(), study->subject.type, unheard)) {
      if (!types_within(root).contains(&type)) continue;
      Probe(analysis, root, &analysis.main(), &study->subject).of_member(type, slot, found);
    }
  }
  for (const frontend::ComponentType& root : catalogue.types()) {
    if (root.may_be_part || &root == &type || !types_within(&root).contains(&type)) continue;
    Probe(analysis, &root, root.module, nullptr).of_member(type, slot, found);
  }
  if (found.empty()) Probe(analysis, &type, type.module, nullptr).of_member(type, slot, found);
  if (found.size() == 1) return found.front().second;
  Facts facts;
  for (const auto& [path, lines] : found) {
    if (facts.size() == Probe::most_instances) {
      facts.emplace_back("Other instances differ from these.");
      break;
    }
    facts.push_back(fmt::format("In {}:", as_markdown(path)));
    for (const std::string& line : lines) facts.back() += "\n  - " + line;
  }
  return facts;
}

}  // namespace

std::vector<std::string> facts_of(const Analysis& analysis, const Definition& definition) try {
  const Role role = definition.role;
  const Scope& scope = definition.scope;
  if (role != Role::Constant && role != Role::Param && role != Role::Parameter &&
      role != Role::Fault) {
    return {};
  }
  if (scope.type != nullptr) {
    return member_facts(analysis, *scope.type, scope.type->slots.at(definition.name));
  }
  return Probe(analysis, nullptr, scope.module, nullptr)
      .of_constant(*scope.module->find(frontend::Space::Value, definition.name));
} catch (const frontend::TooLarge&) {
  return {};
}

std::string in_readable_units(double value, const frontend::Dimension& dimension) {
  constexpr double year = 8760;
  if (dimension.matches(frontend::dimensions::time)) return duration_text(value);
  if (dimension.matches(frontend::dimensions::rate)) {
    return fmt::format("{} / h, {} / year or {} FIT{}", exactly.number(value),
                       roughly.number(value * year), exactly.number(value * 1e9),
                       value > 0 ? "; once in " + duration_text(1 / value) : "");
  }
  const std::string unit = driver::base_unit(frontend::to_ir(dimension));
  std::string text = ir::Readable{10}.number(value);
  if (!unit.empty()) text += " " + unit.substr(unit.starts_with("1/") ? 1 : 0);
  if (dimension.time != -1) return text;
  return fmt::format("{} ({} {}year)", text, exactly.number(value * year),
                     unit.substr(0, unit.size() - 1));
}

std::string as_markdown(std::string_view text) {
  constexpr std::string_view marks = "\\`*_[]<>&#|~";
  const auto is_letter = [text](std::size_t at) {
    return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
  };
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t end = text[at] == '`' ? text.find_first_of("`\n", at + 1) : at;
    if (end > at + 1 && end < text.size() && text[end] == '`' && text.substr(end, 2) != "``") {
      escaped += text.substr(at, end + 1 - at);
      at = end;
      continue;
    }
    const bool is_in_word = text[at] == '_' && is_letter(at - 1) && is_letter(at + 1);
    if (marks.find(text[at]) != std::string_view::npos && !is_in_word) escaped += '\\';
    escaped += text[at];
  }
  return escaped;
}

}  // namespace ftm::lsp
