#include <iterator>
#include <string>

#include <fmt/core.h>

#include "ir/modules.h"
#include "ir/overloaded.h"

namespace ftm::ir {
namespace {

/// Writes all that bears on a model's behaviour, with each list and option delimited.
class SignatureWriter {
 public:
  template <class... Values>
  void write(const Values&... values) {
    text_ += '(';
    (put(values), ...);
    text_ += ')';
  }
  std::string take() { return std::move(text_); }

 private:
  template <class Number>
    requires std::is_arithmetic_v<Number>
  void put(Number number) {
    fmt::format_to(std::back_inserter(text_), "{} ", number);
  }
  template <class Enum>
    requires std::is_enum_v<Enum>
  void put(Enum value) {
    put(static_cast<std::size_t>(value));
  }
  template <class Value>
  void put(const std::optional<Value>& value) {
    value ? write(*value) : write();
  }
  template <class Value>
  void put(const std::vector<Value>& values) {
    text_ += '[';
    for (const Value& value : values) put(value);
    text_ += ']';
  }
  template <class... Forms>
  void put(const std::variant<Forms...>& variant) {
    put(variant.index());
    std::visit([this](const auto& form) { this->put(form); }, variant);
  }
  void put(const ExprPool& exprs) {
    for (std::size_t i = 0; i < exprs.size(); ++i) {
      const Node& node = exprs[expr_id(i)];
      write(node.op, node.index, node.value, node.operands);
    }
  }

  void put(const Law& law) { write(law.form); }
  void put(const Exponential& l) { write(l.rate); }
  void put(const Erlang& l) { write(l.stages, l.rate); }
  void put(const Weibull& l) { write(l.shape, l.scale); }
  void put(const Gamma& l) { write(l.shape, l.scale); }
  void put(const Lognormal& l) { write(l.median, l.sigma); }
  void put(const Normal& l) { write(l.mean, l.sd); }
  void put(const Uniform& l) { write(l.min, l.max); }
  void put(const Fixed& l) { write(l.time); }
  void put(const Expolynomial::Term& term) { write(term.coefficient, term.power, term.decay); }
  void put(const Expolynomial::Piece& piece) { write(piece.from, piece.to, piece.terms); }
  void put(const Expolynomial& l) { write(l.pieces); }
  void put(const Empirical& l) { write(l.times); }
  void put(const Probability& l) { write(l.chance); }
  void put(const Series& l) { write(l.laws); }

  void put(const Part& part) { write(part.parent); }
  void put(const Phase& phase) { write(phase.law); }
  void put(const Fault& f) { write(f.part, f.phases, f.dormancy, f.repair); }
  void put(const Shock& shock) { write(shock.law, shock.members); }
  void put(const Spare& spare) { write(spare.parts); }
  void put(const Signal& s) { write(s.kind, s.chance, s.delay, s.spurious_rate); }
  void put(const Acceleration& a) { write(a.faults, a.factor, a.when); }
  void put(const Trigger& t) { write(t.faults, t.when, t.chance); }
  void put(const Restriction& r) { write(r.kind, r.events); }
  void put(const Crew& crew) { write(crew.size); }
  void put(const Place& place) { write(place.tokens); }
  void put(const Transition& t) { write(t.inputs, t.outputs, t.when, t.law, t.weight, t.priority); }

  void put(const Task& t) {
    write(t.part, t.schedule, t.duration, t.offline, t.crew, t.replaces, t.actions);
  }
  void put(const OnRequest&) {}
  void put(const Periodic& p) { write(p.first, p.period); }
  void put(const Renewal& r) { write(r.law, r.first); }
  void put(const OnOnset& onset) { write(onset.event); }
  void put(const Action& action) { write(action.form); }
  void put(const Restore& restore) { write(restore.fault, restore.phase); }
  void put(const Pay& pay) { write(pay.amount); }
  void put(const Count& count) { write(count.label); }
  void put(const Clear& clear) { write(clear.alarm); }
  void put(const Request& request) { write(request.task); }
  void put(const Decide& d) { write(d.condition, d.then, d.otherwise); }

  std::string text_;
};

}  // namespace

std::string signature(const Submodel& module) {
  const Model& m = module.model;
  SignatureWriter writer;
  writer.write(module.event, m.top, m.exprs, m.parts, m.faults, m.shocks, m.spares, m.signals,
               m.accelerations, m.triggers, m.restrictions, m.tasks, m.crews, m.places,
               m.transitions);
  return writer.take();
}

}  // namespace ftm::ir
