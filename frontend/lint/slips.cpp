#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "frontend/lint/subject.h"
#include "frontend/source/codes/lints.h"
#include "frontend/units/units.h"
#include "ir/disjoint_sets.h"
#include "ir/readable.h"

namespace ftm::frontend::lint {
namespace {

constexpr double year_in_hours = 8760;

/// `3e-5 / h`, `20 FIT` or `4 years`, as the rate or typical life of a fault.
struct Literal {
  ir::Span span;
  const syntax::Name* unit = nullptr;
  /// In hours, or for a distance in kilometres.
  double life = 0;
  double unit_size = 1;
  bool is_distance = false;
  /// A fault that is mended by its own law may well be frequent.
  bool is_repaired = false;
  bool is_rate = false;
};

std::optional<Literal> literal_in(const syntax::Expr& expr) {
  const syntax::Number* number = expr.as<syntax::Number>();
  const syntax::Name* name = number != nullptr && number->unit ? &*number->unit : nullptr;
  double per = 0;
  if (const auto* chain = expr.as<syntax::Arithmetic>()) {
    if (chain->operators != std::vector{syntax::Operator::Divide}) return std::nullopt;
    number = chain->operands[0].as<syntax::Number>();
    const auto* divisor = chain->operands[1].as<syntax::Number>();
    name = divisor != nullptr && divisor->unit ? &*divisor->unit
                                               : chain->operands[1].as<syntax::Name>();
    per = divisor != nullptr ? divisor->value : 1;
    if (number == nullptr || number->unit || per == 0) return std::nullopt;
  }
  const std::optional<Unit> unit = name != nullptr ? find_unit(name->text) : std::nullopt;
  if (!unit || number->value == 0 || unit->dimension.money != 0) return std::nullopt;
  Literal literal{expr.span, name, unit->times(number->value), unit->times(1),
                  unit->dimension.distance != 0};
  if (per != 0) literal.life = unit->times(per) / number->value;
  if (unit->dimension.time < 0) literal = {expr.span, name, 1 / literal.life};
  literal.is_rate = per != 0 || unit->dimension.time < 0;
  return literal;
}

const syntax::Expr* pace_of(const syntax::Expr& law) {
  const auto* call = law.as<syntax::Call>();
  if (call == nullptr) return nullptr;
  for (const syntax::Argument& argument : call->arguments) {
    const std::string_view name = argument.name ? std::string_view(argument.name->text) : "";
    const bool is_only = name.empty() && call->callee.text == "exponential";
    if (is_only || name == "rate" || name == "mean" || name == "scale" || name == "median") {
      return &argument.value;
    }
  }
  return nullptr;
}

/// The literals behind the faults of the file, in a group for each system of components.
class LiteralSearch {
 public:
  explicit LiteralSearch(const Workspace& workspace) : workspace_(workspace) {
    for (const ComponentType& type : workspace.catalogue.types()) {
      numbers_.emplace(&type, static_cast<std::uint32_t>(numbers_.size()));
    }
  }

  std::map<std::uint32_t, std::vector<Literal>> run() {
    ir::DisjointSets systems(numbers_.size());
    for (const ComponentType& type : workspace_.catalogue.types()) {
      for (const syntax::Member& member : type.syntax->members) {
        const auto link = type.part_types.find(member.as<syntax::Part>());
        if (link == type.part_types.end()) continue;
        systems.unite(numbers_.at(&type), numbers_.at(link->second));
        const std::vector<syntax::Argument>& arguments = link->first->type.arguments;
        for (std::size_t i = 0; i < arguments.size(); ++i) {
          const auto& name = arguments[i].name;
          given_[{link->second, name ? link->second->slots.at(name->text) : i}].emplace_back(
              &type, &arguments[i].value);
        }
      }
    }
    std::map<std::uint32_t, std::vector<Literal>> groups;
    for (const ComponentType& type : workspace_.catalogue.types()) {
      for (const syntax::Member& member : type.syntax->members) {
        const auto* fault = member.as<syntax::Fault>();
        const syntax::Expr* pace = fault != nullptr ? pace_of(fault->law) : nullptr;
        if (pace == nullptr) continue;
        trace({&type, pace}, fault->repair.has_value(), groups[systems.find(numbers_.at(&type))]);
      }
    }
    return groups;
  }

 private:
  /// An expression, and the component that it stands in, if any.
  using Placed = std::pair<const ComponentType*, const syntax::Expr*>;

  /// Through constants, parameters and arguments.
  void trace(Placed start, bool is_repaired, std::vector<Literal>& found) {
    for (std::vector waiting{start}; !waiting.empty();) {
      const auto [type, expr] = waiting.back();
      waiting.pop_back();
      const auto* name = expr->as<syntax::Name>();
      if (!seen_.insert(expr).second) continue;
      if (name == nullptr) {
        std::optional<Literal> literal = literal_in(*expr);
        if (!literal) continue;
        literal->is_repaired = is_repaired;
        found.push_back(*literal);
      } else if (type != nullptr && type->slots.contains(name->text)) {
        const std::size_t slot = type->slots.at(name->text);
        if (const syntax::Member* member = type->member_at(slot)) {
          if (const auto* constant = member->as<syntax::Constant>())
            waiting.emplace_back(type, &constant->value);
          continue;
        }
        const std::optional<syntax::Expr>& fallback = type->syntax->parameters[slot].default_value;
        if (fallback) waiting.emplace_back(type, &*fallback);
        for (const Placed& argument : std::exchange(given_[{type, slot}], {}))
          waiting.push_back(argument);
      } else if (const Symbol* symbol = (type != nullptr ? *type->module : workspace_.main)
                                            .find(Space::Value, name->text)) {
        if (const auto* constant = symbol->declaration->as<syntax::Constant>())
          waiting.emplace_back(nullptr, &constant->value);
      }
    }
  }

  const Workspace& workspace_;
  std::map<const ComponentType*, std::uint32_t> numbers_;
  std::map<std::pair<const ComponentType*, std::size_t>, std::vector<Placed>> given_;
  std::set<const syntax::Expr*> seen_;
};

void warn_of_slip(const Subject& subject, const Literal& literal, const std::string& why,
                  std::string unit) {
  if (!subject.holds(literal.span)) return;
  const ir::Readable brief{.digits = 3};
  const std::string life = literal.is_distance   ? brief.number(literal.life) + " km"
                           : literal.life < 0.01 ? brief.number(literal.life * 3600) + " s"
                                                 : brief.time(literal.life);
  Diagnostic found = Diagnostic(codes::slip_of_unit, literal.span, "this looks like a slip of unit")
                         .labelled("a failure about every " + life)
                         .noted(why)
                         .cured("check the number and its unit");
  const std::string_view text = subject.workspace.sources.text(literal.span);
  if (unit == "year" && text.find('/') == std::string_view::npos) unit = "years";
  if (!unit.empty()) {
    const std::string meant =
        std::string(text).replace(literal.unit->span.begin - literal.span.begin,
                                  literal.unit->span.end - literal.unit->span.begin, unit);
    found.cure = fmt::format("did you mean `{}`?", meant);
    found.fixes.push_back({fmt::format("Write `{}`", meant), {{literal.unit->span, unit}}});
  }
  subject.warn(std::move(found));
}

/// Whether it is implausible whatever the rest of the model.
bool check_alone(const Subject& subject, const Literal& literal) {
  if (literal.is_distance) {
    if (literal.life >= 1) return false;
    warn_of_slip(subject, literal, "`m` is a metre; a month is `month`, and a kilometre `km`", "");
  } else if (literal.is_rate && literal.unit_size < 1 && literal.life < 730 &&
             literal.life > literal.unit_size * 100) {
    warn_of_slip(subject, literal, "so small a number is usually a rate an hour", "h");
  } else if (literal.life < 1.0 / 60 && !literal.is_repaired) {
    warn_of_slip(subject, literal, "few things fail more often than once a minute", "");
  } else if (literal.life > 1e13) {
    warn_of_slip(subject, literal, "that is more than a billion years; `FIT` is one in 1e9 h", "");
  } else {
    return false;
  }
  return true;
}

/// A rate is held against the other rates, if there are any, and a life against the lives.
bool stands_out_by_unit(const Literal& literal, std::span<const Literal> others) {
  const bool has_peers = std::ranges::count(others, literal.is_rate, &Literal::is_rate) > 0;
  return std::ranges::none_of(others, [&](const Literal& other) {
    return other.unit_size == literal.unit_size && (!has_peers || other.is_rate == literal.is_rate);
  });
}

/// Whether it lies far from all the `others`, which are sorted, and in another unit among them.
bool check_outlier(const Subject& subject, const Literal& literal,
                   std::span<const Literal> others) {
  constexpr double far = 1000;
  constexpr double near = 20;
  const double shortest = others.front().life;
  const double longest = others.back().life;
  const bool has_own_unit = stands_out_by_unit(literal, others);
  const bool is_outvoted = has_own_unit && others.size() > 1;
  const bool is_too_short =
      literal.life * far <= shortest && !literal.is_repaired && (is_outvoted || literal.life < 100);
  const bool is_too_long = literal.life >= longest * far && has_own_unit &&
                           (is_outvoted || literal.life > 1e4 * year_in_hours);
  if ((!is_too_short && !is_too_long) || literal.unit->text == "FIT") return false;
  // Nobody writes days or months by mistake.
  if (literal.unit_size > 1 && literal.unit_size < year_in_hours) return false;
  for (const auto& [unit, size] : {std::pair("h", 1.0), {"year", year_in_hours}}) {
    const double life = literal.life / literal.unit_size * size;
    if (life * near < shortest || life > longest * near) continue;
    const ir::Readable brief{.digits = 3};
    warn_of_slip(subject, literal,
                 shortest == longest ? "beside it is a fault that lasts " + brief.time(shortest)
                                     : fmt::format("the other faults last from {} to {}",
                                                   brief.time(shortest), brief.time(longest)),
                 unit);
    return true;
  }
  return false;
}

}  // namespace

void warn_of_slips(Subject& subject) {
  for (auto& [system, literals] : LiteralSearch(subject.workspace).run()) {
    std::erase_if(literals, [&subject](const Literal& literal) {
      return check_alone(subject, literal) || literal.is_distance;
    });
    if (literals.size() < 2) continue;
    std::ranges::sort(literals, {},
                      [](const Literal& one) { return std::pair(one.life, one.span); });
    const std::span<const Literal> all = literals;
    if (check_outlier(subject, all.front(), all.subspan(1)) && all.size() == 2) continue;
    check_outlier(subject, all.back(), all.first(all.size() - 1));
  }
}

}  // namespace ftm::frontend::lint
