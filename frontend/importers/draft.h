#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "frontend/importers/make.h"
#include "frontend/source/codes/formats.h"
#include "frontend/source/diagnostic.h"
#include "frontend/source/suggest.h"
#include "frontend/syntax/tree.h"

namespace ftm::frontend::importers {

/// Ends the translation of one element, or of a file that cannot be read any further.
struct Refusal {
  Diagnostic diagnostic;
};

[[noreturn]] void refuse(const Code& code, ir::Span span, std::string message,
                         std::string cure = {});
[[noreturn]] void refuse_twice(std::string_view name, ir::Span second, ir::Span first);

/// Formulas in other formats nest at most this deep, which leaves room for what is built on them.
constexpr int max_formula_depth = 60;
void limit_depth(int depth, ir::Span span);

/// The model that an importer is writing: parameters, and one component.
class Draft {
 public:
  explicit Draft(Diagnostics& diagnostics)
      : diagnostics_(diagnostics), errors_before_(diagnostics.errors_reported()) {}

  /// Runs a step, and reports its refusal instead of passing it on.
  template <class Step>
  void attempt(Step step) {
    try {
      step();
    } catch (Refusal& refusal) {
      diagnostics_.add(std::move(refusal.diagnostic));
    }
  }
  bool failed() const { return diagnostics_.errors_reported() > errors_before_; }
  void warn(const Code& code, ir::Span span, std::string message, std::string cure = {});

  /// Refuses a reference to `name`, and suggests one of the keys of `defined`.
  template <class Map>
  [[noreturn]] void refuse_undefined(std::string_view name, ir::Span span, const Map& defined,
                                     std::string cure = "define it, or check its spelling") const {
    constexpr std::size_t errors_worth_a_search = 50;
    if (diagnostics_.errors_reported() < errors_worth_a_search) {
      std::vector<std::string_view> names;
      names.reserve(defined.size());
      for (const auto& entry : defined) names.emplace_back(entry.first);
      if (std::string guess = did_you_mean(name, names); !guess.empty()) cure = std::move(guess);
    }
    refuse(codes::undefined_in_tree, span, "`" + std::string(name) + "` is not defined",
           std::move(cure));
  }

  /// A name that is not taken yet and has no other meaning: `wanted` if that can be.
  Name claim(std::string_view wanted, ir::Span span);
  /// The same for a parameter, which would hide a unit too.
  Name claim_parameter(std::string_view wanted, ir::Span span);
  /// For something that serves `owner`.
  Name claim(const Name& owner, std::string_view role);

  void constant(syntax::Constant constant, std::string doc = {});
  void fault(syntax::Fault fault, std::string doc = {});
  void gate(Name name, Expr event, std::string doc = {});
  /// Any other member.
  template <class Form>
  void rule(ir::Span span, Form form) {
    rules_.push_back({span, {}, std::move(form)});
  }

  /// Takes the first of `tops`, of which there is at least one, and warns of the others.
  syntax::File finish(std::string_view name, std::string doc, const std::vector<Name>& tops);

 private:
  Diagnostics& diagnostics_;
  std::size_t errors_before_;
  /// With the last number that was put after each.
  std::unordered_map<std::string, int> taken_{{"failed", 1}, {"forever", 1}};
  std::vector<syntax::Declaration> constants_;
  // With their descriptions. A `Member` is several times as large, so each is made only once.
  std::vector<std::pair<syntax::Fault, std::string>> faults_;
  std::vector<std::pair<syntax::Gate, std::string>> gates_;
  std::vector<syntax::Member> rules_;
};

template <class Form>
syntax::Action action(ir::Span span, Form form) {
  return {span, {}, std::move(form)};
}

/// On one line, without controls and spare spaces.
std::string one_line(std::string_view text);

}  // namespace ftm::frontend::importers
