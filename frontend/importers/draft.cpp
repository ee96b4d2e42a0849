#include "frontend/importers/draft.h"

#include <algorithm>
#include <iterator>

#include <fmt/core.h>

#include "frontend/syntax/print.h"

namespace ftm::frontend::importers {

void refuse(const Code& code, ir::Span span, std::string message, std::string cure) {
  throw Refusal{Diagnostic(code, span, std::move(message)).cured(std::move(cure))};
}

void refuse_twice(std::string_view name, ir::Span second, ir::Span first) {
  throw Refusal{
      Diagnostic(codes::defined_twice_in_tree, second, fmt::format("`{}` is defined twice", name))
          .also(first, "first defined here")
          .cured("remove or rename one of them")};
}

void limit_depth(int depth, ir::Span span) {
  if (depth <= max_formula_depth) return;
  refuse(codes::unsupported_in_tree, span,
         fmt::format("this is nested more than {} levels deep", max_formula_depth),
         "give inner parts definitions of their own");
}

std::string one_line(std::string_view text) {
  std::string line;
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) > ' ') {
      line += letter;
    } else if (!line.empty() && line.back() != ' ') {
      line += ' ';
    }
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

void Draft::warn(const Code& code, ir::Span span, std::string message, std::string cure) {
  diagnostics_.add(Diagnostic(code, span, std::move(message)).cured(std::move(cure)));
}

Name Draft::claim(std::string_view wanted, ir::Span span) {
  std::string text = one_line(wanted);
  if (text.empty()) text = "unnamed";
  const auto [entry, is_free] = taken_.try_emplace(text, 1);
  if (is_free) return {std::move(text), span};
  for (int& last = entry->second;;) {
    std::string numbered = fmt::format("{}_{}", text, ++last);
    if (taken_.try_emplace(numbered, 1).second) return {std::move(numbered), span};
  }
}

Name Draft::claim_parameter(std::string_view wanted, ir::Span span) {
  if (wanted != "h" && wanted != "year" && wanted != "FIT") return claim(wanted, span);
  return claim(fmt::format("{}_2", wanted), span);
}

Name Draft::claim(const Name& owner, std::string_view role) {
  return claim(fmt::format("{}_{}", owner.text, role), owner.span);
}

void Draft::constant(syntax::Constant constant, std::string doc) {
  constants_.push_back({constant.name.span, std::move(doc), std::move(constant)});
}

void Draft::fault(syntax::Fault fault, std::string doc) {
  faults_.emplace_back(std::move(fault), std::move(doc));
}

void Draft::gate(Name name, Expr event, std::string doc) {
  gates_.emplace_back(syntax::Gate{std::move(name), std::move(event)}, std::move(doc));
}

syntax::File Draft::finish(std::string_view name, std::string doc, const std::vector<Name>& tops) {
  const Name& top = tops.at(0);
  if (tops.size() > 1) {
    diagnostics_.add(Diagnostic(codes::several_tops, top.span,
                                fmt::format("there are {} top events, and measures are about `{}`",
                                            tops.size(), top.text))
                         .also(tops[1].span, "the next one")
                         .cured(fmt::format("to ask about another, name it: unavailability({}, at: "
                                            "1 year)",
                                            syntax::quote_name(tops[1].text))));
  }
  const std::string type = one_line(name);
  syntax::Component component{false, {type.empty() ? "Tree" : type, top.span}};
  component.members.reserve(faults_.size() + gates_.size() + rules_.size() + 1);
  const auto add = [&](auto& all) {
    for (auto& [form, text] : all) {
      component.members.push_back({form.name.span, std::move(text), std::move(form)});
    }
  };
  add(faults_);
  add(gates_);
  component.members.push_back({top.span, {}, syntax::FailsWhen{named(top)}});
  std::ranges::move(rules_, std::back_inserter(component.members));
  constants_.push_back({top.span, std::move(doc), std::move(component)});
  return {top.span.file, std::move(constants_)};
}

}  // namespace ftm::frontend::importers
