#include "frontend/syntax/parse.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include <fmt/core.h>

#include "frontend/source/codes/text.h"
#include "frontend/syntax/recognizer.h"

namespace ftm::frontend::syntax {
namespace {

struct Setup {
  const Sources& sources;
  Diagnostics& diagnostics;
};

template <class Result>
std::vector<Result> parse_block(const Setup& setup, std::span<const Token> tokens, Home home,
                                int depth);

/// Builds the statement of one phrase.
class Builder : public Recognizer {
 public:
  Builder(const Setup& setup, const Phrase& phrase, Home home, int depth, ir::Span end)
      : Recognizer(phrase, home, depth, end), setup_(setup), home_(home), depth_(depth) {}

  void build(Declaration& out) {
    put<Grammar::ImportLineContext, Grammar::ConstantContext, Grammar::ParamContext,
        Grammar::ComponentContext, Grammar::PolicyContext, Grammar::StudyContext,
        Grammar::LogContext>(out, grammar().declaration());
  }

  void build(LogLine& out) {
    auto* node = grammar().logLine();
    out.form = LogEntry{name(node->name()), exprs(node->expressions()), optional(node->when)};
  }

  void build(Member& out) {
    put<Grammar::FaultContext, Grammar::GateContext, Grammar::PartContext,
        Grammar::FailsWhenContext, Grammar::AlarmContext, Grammar::AccelerateContext,
        Grammar::TriggerContext, Grammar::RestrictionContext, Grammar::CommonContext,
        Grammar::TaskContext, Grammar::CrewContext, Grammar::RunningCostContext,
        Grammar::UsageContext, Grammar::ConstantContext, Grammar::PlaceContext,
        Grammar::TransitionContext, Grammar::DropContext>(
        out, home_ == Home::Policy ? static_cast<Node>(grammar().policyMember())
                                   : static_cast<Node>(grammar().member()));
  }

  void build(Action& out) {
    put<Grammar::RestoreContext, Grammar::PayContext, Grammar::CountContext, Grammar::ClearContext,
        Grammar::RequestContext, Grammar::DecisionContext>(out, grammar().action());
  }

  void build(StudyLine& out) {
    put<Grammar::MeasureContext, Grammar::RequireContext, Grammar::VaryContext,
        Grammar::ObjectiveContext>(out, grammar().studyLine());
  }

  Path form(Grammar::PathContext* node) { return {span(node), names(node->name())}; }

  TypeUse form(Grammar::TypeUseContext* node) {
    return {span(node), form(node->path()), arguments(node->arguments())};
  }

  std::vector<PolicySum> form(Grammar::PoliciesContext* node) {
    std::vector<PolicySum> sums;
    for (auto* sum : node->policySum()) {
      sums.push_back({span(sum)});
      for (auto* path : sum->path()) sums.back().policies.push_back(form(path));
    }
    return sums;
  }

 private:
  using Node = antlr4::ParserRuleContext*;

  /// Builds the first child of a start rule, which is one of `Kinds`.
  template <class... Kinds, class Result>
  void put(Result& out, Node start) {
    const auto attempt = [&](auto* node) {
      if (node != nullptr) out.form = form(node);
      return node != nullptr;
    };
    (void)(attempt(dynamic_cast<Kinds*>(start->children[0])) || ...);
  }

  template <class Result>
  std::vector<Result> block(const antlr4::Token* open, Home home) {
    if (depth_ >= max_nesting) throw SyntaxError{too_deep(token(open).span)};
    return parse_block<Result>(setup_, block_contents(token(open)), home, depth_ + 1);
  }

  std::vector<Name> names(const std::vector<Grammar::NameContext*>& nodes) const {
    std::vector<Name> all;
    all.reserve(nodes.size());
    for (auto* node : nodes) all.push_back(name(node));
    return all;
  }

  std::optional<Name> type(Grammar::AnnotationContext* node) const {
    if (node == nullptr) return std::nullopt;
    return name(node->name());
  }

  std::optional<Expr> size(Grammar::SizeContext* node) {
    return optional(node != nullptr ? node->expression() : nullptr);
  }

  /// The one of `options` that starts with `keyword`, or null.
  template <class Option>
  Option* option(const std::vector<Option*>& options, std::string_view keyword) const {
    Option* found = nullptr;
    for (Option* candidate : options) {
      if (!token(candidate->start).is(keyword)) continue;
      if (found != nullptr) {
        throw SyntaxError{Diagnostic(codes::repeated_clause, span(candidate),
                                     fmt::format("`{}` is given twice", keyword))
                              .also(span(found), "first given here")
                              .cured("keep one of them")};
      }
      found = candidate;
    }
    return found;
  }

  template <class Option>
  std::optional<Expr> value(const std::vector<Option*>& options, std::string_view keyword) {
    Option* found = option(options, keyword);
    return optional(found != nullptr ? found->expression() : nullptr);
  }

  Import form(Grammar::ImportLineContext* node) {
    Import line;
    if (node->file != nullptr) {
      line.target = token(node->file).span;
      line.file = token(node->file).unquoted();
      if (line.file.empty()) {
        throw SyntaxError{
            Diagnostic(codes::unexpected_token, line.target, "the name of a file cannot be empty")};
      }
    } else {
      line.target = span(node->path());
      line.module = names(node->path()->name());
    }
    if (node->name() != nullptr) line.alias = name(node->name());
    return line;
  }

  Constant form(Grammar::ConstantContext* node) {
    return {Constant::Kind::Const, name(node->name()), type(node->annotation()),
            expr(node->expression())};
  }

  Constant form(Grammar::ParamContext* node) {
    Constant param{
        Constant::Kind::Open, name(node->name()), type(node->annotation()), {span(node)}};
    if (auto* given = node->paramValue()) {
      param.kind = given->uncertain != nullptr ? Constant::Kind::Uncertain : Constant::Kind::Param;
      param.value = expr(given->expression());
    }
    return param;
  }

  Component form(Grammar::ComponentContext* node) {
    Component component{node->train != nullptr, name(node->name())};
    for (auto* parameter : node->parameter()) {
      component.parameters.push_back({name(parameter->name()), type(parameter->annotation()),
                                      optional(parameter->expression())});
    }
    component.members = block<Member>(node->stop, Home::Component);
    return component;
  }

  Policy form(Grammar::PolicyContext* node) {
    Policy policy{name(node->name())};
    if (node->type != nullptr) policy.type = form(node->type);
    if (node->base != nullptr) policy.base = form(node->base);
    policy.members = block<Member>(node->stop, Home::Policy);
    return policy;
  }

  Study form(Grammar::StudyContext* node) {
    Study study{name(node->name()), form(node->typeUse())};
    if (node->policies() != nullptr) study.under = form(node->policies());
    study.lines = block<StudyLine>(node->stop, Home::Study);
    return study;
  }

  Log form(Grammar::LogContext* node) {
    return {name(node->name()), exprs(node->expressions()), block<LogLine>(node->stop, Home::Log)};
  }

  Fault form(Grammar::FaultContext* node) {
    const auto options = node->faultOption();
    return {name(node->name()), size(node->size()), expr(node->expression()),
            value(options, "dormant"), value(options, "repair")};
  }

  Gate form(Grammar::GateContext* node) { return {name(node->name()), expr(node->expression())}; }

  Part form(Grammar::PartContext* node) {
    return {node->coach != nullptr, name(node->name()), size(node->size()), form(node->typeUse())};
  }

  FailsWhen form(Grammar::FailsWhenContext* node) { return {expr(node->expression())}; }

  Alarm form(Grammar::AlarmContext* node) {
    const auto options = node->alarmOption();
    Alarm alarm{name(node->name()), expr(node->expression()), value(options, "detects"),
                value(options, "after"), value(options, "spurious")};
    if (auto* coded = option(options, "code")) {
      const Node code = coded->alarmCode();
      alarm.code = Name{code->start == code->stop ? token(code->start).unquoted()
                                                  : std::string(setup_.sources.text(span(code))),
                        span(code)};
    }
    return alarm;
  }

  Accelerate form(Grammar::AccelerateContext* node) {
    return {exprs(node->expressions()), expr(node->speed), optional(node->when)};
  }

  Trigger form(Grammar::TriggerContext* node) {
    return {exprs(node->expressions()), expr(node->when), optional(node->chance)};
  }

  Restriction form(Grammar::RestrictionContext* node) {
    return {node->exclusive != nullptr ? Restriction::Kind::Exclusive : Restriction::Kind::Sequence,
            exprs(node->expressions())};
  }

  Common form(Grammar::CommonContext* node) {
    return {exprs(node->expressions()), expr(node->expression())};
  }

  Task form(Grammar::TaskContext* node) {
    const auto options = node->taskOption();
    Task task{name(node->name()),      value(options, "every"),
              value(options, "from"),  value(options, "when"),
              value(options, "takes"), option(options, "offline") != nullptr,
              value(options, "uses")};
    if (task.every && task.when) {
      throw SyntaxError{Diagnostic(codes::repeated_clause, span(option(options, "when")),
                                   "a task cannot have both `every` and `when`")
                            .also(span(option(options, "every")), "its other schedule")
                            .cured("let a second task start this one with `do`")};
    }
    if (task.from && !task.every) {
      throw SyntaxError{Diagnostic(codes::unexpected_token, span(option(options, "from")),
                                   "`from` needs a period")
                            .cured("write as in `every 3 months from 1 month`")};
    }
    if (auto* replaces = option(options, "replaces"))
      task.replaces = exprs(replaces->expressions());
    task.actions = block<Action>(node->stop, Home::Task);
    return task;
  }

  Crew form(Grammar::CrewContext* node) { return {name(node->name()), expr(node->expression())}; }

  RunningCost form(Grammar::RunningCostContext* node) {
    return {expr(node->rate), optional(node->condition)};
  }

  Usage form(Grammar::UsageContext* node) { return {expr(node->expression())}; }
  Drop form(Grammar::DropContext* node) { return {names(node->name())}; }
  Place form(Grammar::PlaceContext* node) { return {name(node->name()), expr(node->expression())}; }

  Transition form(Grammar::TransitionContext* node) {
    const auto options = node->transitionOption();
    return {name(node->name()),        exprs(node->inputs),    exprs(node->outputs),
            value(options, "~"),       value(options, "when"), value(options, "weight"),
            value(options, "priority")};
  }

  Restore form(Grammar::RestoreContext* node) {
    Restore restore{exprs(node->expressions()), optional(node->expression())};
    if (setup_.sources.text(span(node->expressions())) == "all") restore.targets.clear();
    return restore;
  }

  Pay form(Grammar::PayContext* node) { return {expr(node->expression())}; }
  Count form(Grammar::CountContext* node) { return {name(node->name())}; }
  Clear form(Grammar::ClearContext* node) { return {exprs(node->expressions())}; }
  Do form(Grammar::RequestContext* node) { return {expr(node->expression())}; }

  If form(Grammar::DecisionContext* node) {
    If decision{expr(node->expression()), block<Action>(node->then, Home::Task)};
    if (node->otherwise != nullptr) decision.otherwise = block<Action>(node->otherwise, Home::Task);
    if (auto* next = node->decision()) {
      ++depth_;
      decision.otherwise.push_back(
          {join(token(next->start).span, span(next->expression())), {}, form(next)});
    }
    return decision;
  }

  Measure form(Grammar::MeasureContext* node) {
    return {name(node->name()), expr(node->expression())};
  }
  Require form(Grammar::RequireContext* node) { return {expr(node->expression())}; }
  Vary form(Grammar::VaryContext* node) { return {form(node->path()), expr(node->expression())}; }
  Objective form(Grammar::ObjectiveContext* node) {
    return {node->maximize != nullptr, expr(node->expression())};
  }

  const Setup& setup_;
  Home home_;
  int depth_;
};

/// What can still be told of a statement with an error.
Broken salvage(const Phrase& phrase, Home home) {
  const auto& tokens = phrase.tokens;
  const auto name_at = [&](std::size_t at) -> std::optional<Name> {
    if (at >= tokens.size() || tokens[at]->kind == Token::Kind::Sign) return std::nullopt;
    return Name{tokens[at]->unquoted(), tokens[at]->span};
  };
  const StatementKind* kind = statement_kind(intended_keyword(tokens[0]->text, home), home);
  const bool lacks_keyword = tokens.size() > 1 && statement_kind(tokens[0]->text) == nullptr &&
                             (tokens[1]->is("=") || tokens[1]->is("~") || tokens[1]->is(":"));
  if (lacks_keyword) return {{}, name_at(0)};
  if (kind == nullptr) return {{}, name_at(1)};
  return {std::string(kind->keyword), kind->declares ? name_at(1) : std::nullopt};
}

/// Reports the errors in the blocks of a broken statement too.
void check_blocks(const Setup& setup, const Phrase& phrase, std::string_view keyword, int depth) {
  const StatementKind* kind = statement_kind(keyword);
  if (kind == nullptr || kind->block == Home::File || depth >= max_nesting) return;
  for (const Token* token : phrase.tokens) {
    if (!token->is("{")) continue;
    const auto tokens = block_contents(*token);
    if (kind->block == Home::Task) {
      parse_block<Action>(setup, tokens, kind->block, depth + 1);
    } else if (kind->block == Home::Study) {
      parse_block<StudyLine>(setup, tokens, kind->block, depth + 1);
    } else if (kind->block == Home::Log) {
      parse_block<LogLine>(setup, tokens, kind->block, depth + 1);
    } else {
      parse_block<Member>(setup, tokens, kind->block, depth + 1);
    }
  }
}

template <class Result>
std::vector<Result> parse_block(const Setup& setup, std::span<const Token> tokens, Home home,
                                int depth) {
  std::vector<Result> statements;
  PhraseReader reader(tokens, setup.diagnostics);
  while (std::optional<Phrase> phrase = reader.next()) {
    if (setup.diagnostics.errors_reported() > 2 * most_errors) {
      statements.push_back({phrase->span()});
      break;
    }
    Result& statement = statements.emplace_back(Result{phrase->span(), std::move(phrase->doc)});
    try {
      if (!phrase->faulty) {
        std::make_unique<Builder>(setup, *phrase, home, depth, statement.span)->build(statement);
        continue;
      }
    } catch (SyntaxError& error) {
      setup.diagnostics.add(std::move(error.diagnostic));
    }
    statement.form = salvage(*phrase, home);
    // An `if` may have parsed some of its blocks already, and again would be exponential.
    if (!phrase->tokens[0]->is("if") || phrase->faulty) {
      check_blocks(setup, *phrase, std::get<Broken>(statement.form).keyword, depth);
    }
  }
  return statements;
}

template <class Build>
auto parse_lone(const Sources& sources, ir::FileId file, Diagnostics& diagnostics, Build build)
    -> std::optional<std::invoke_result_t<Build, Builder&>> {
  const std::size_t errors = diagnostics.errors_reported();
  const std::vector<Token> tokens = pair_braces(scan(sources, file, diagnostics), diagnostics);
  if (diagnostics.errors_reported() > errors) return std::nullopt;
  const Phrase phrase = PhraseReader(tokens, diagnostics).whole();
  if (phrase.faulty) return std::nullopt;
  try {
    const Setup setup{sources, diagnostics};
    Builder builder(setup, phrase, Home::CommandLine, 0, {file, 0, 0});
    return build(builder);
  } catch (SyntaxError& error) {
    diagnostics.add(std::move(error.diagnostic));
    return std::nullopt;
  }
}

}  // namespace

File parse_file(const Sources& sources, ir::FileId file, Diagnostics& diagnostics) {
  Diagnostics found;
  const std::vector<Token> tokens = pair_braces(scan(sources, file, found), found);
  File tree{file, parse_block<Declaration>({sources, found}, tokens, Home::File, 0)};
  std::vector<Diagnostic> in_order = found.take();
  std::ranges::sort(in_order, {},
                    [](const Diagnostic& d) { return std::tie(d.primary.span, d.message); });
  for (Diagnostic& diagnostic : in_order) diagnostics.add(std::move(diagnostic));
  return tree;
}

std::optional<Expr> parse_expression(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics) {
  return parse_lone(sources, file, diagnostics, [](Builder& builder) {
    return builder.expr(builder.grammar().loneExpression()->expression());
  });
}

std::optional<Setting> parse_setting(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics) {
  return parse_lone(sources, file, diagnostics, [](Builder& builder) {
    auto* node = builder.grammar().loneSetting();
    return Setting{builder.form(node->path()), builder.expr(node->expression())};
  });
}

std::optional<TypeUse> parse_type_use(const Sources& sources, ir::FileId file,
                                      Diagnostics& diagnostics) {
  return parse_lone(sources, file, diagnostics, [](Builder& builder) {
    return builder.form(builder.grammar().loneTypeUse()->typeUse());
  });
}

std::optional<std::vector<PolicySum>> parse_policies(const Sources& sources, ir::FileId file,
                                                     Diagnostics& diagnostics) {
  return parse_lone(sources, file, diagnostics, [](Builder& builder) {
    return builder.form(builder.grammar().lonePolicies()->policies());
  });
}

}  // namespace ftm::frontend::syntax
