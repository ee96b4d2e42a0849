#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/common/laws.h"
#include "backends/export/inexpressible.h"
#include "backends/export/names.h"
#include "backends/export/petri/steps.h"
#include "backends/stpn/space/graph.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

constexpr std::size_t most_timer_parts = 200;

/// Laws that one transition can have, of which one is drawn by its chance.
using Mixture = std::vector<std::pair<ir::Law, double>>;

Mixture mixture_of_pieces(const ir::Law& law) {
  const auto whole = backends::make_distribution(law);
  Mixture mixture;
  for (ir::Expolynomial::Piece piece : law.as<ir::Expolynomial>()->pieces) {
    const double chance =
        whole->survival(piece.from) - (piece.to == ir::forever ? 0 : whole->survival(piece.to));
    if (!(chance > 0)) continue;
    for (ir::Expolynomial::Term& term : piece.terms) term.coefficient /= chance;
    mixture.push_back({{ir::Expolynomial{{piece}}}, chance});
  }
  return mixture;
}

/// Appends the law as times that are waited for one after another.
void append_mixtures(const ir::Clock& clock, const ir::Law& law, bool keeps_erlang,
                     std::vector<Mixture>& parts) {
  const auto add_stages = [&](double stages, double rate) {
    if (stages != std::floor(stages) || stages > 1e6) return false;
    if (keeps_erlang && stages > 1) {
      parts.push_back({{{ir::Erlang{static_cast<int>(stages), rate}}, 1}});
    } else {
      parts.insert(parts.end(), static_cast<std::size_t>(stages), {{{ir::Exponential{rate}}, 1}});
    }
    return true;
  };
  const auto add = [&](Mixture mixture) { return parts.push_back(std::move(mixture)), true; };
  const bool fits = ir::match(
      law.form, [&](const ir::Erlang& l) { return add_stages(l.stages, l.rate); },
      [&](const ir::Gamma& l) { return add_stages(l.shape, 1 / l.scale); },
      [&](const ir::Weibull& l) { return l.shape == 1 && add_stages(1, 1 / l.scale); },
      [&](const ir::Lognormal&) { return false; }, [&](const ir::Normal&) { return false; },
      [&](const ir::Expolynomial&) { return add(mixture_of_pieces(law)); },
      [&](const ir::Empirical& l) {
        std::map<double, double> shares;
        for (const double time : l.times) shares[time] += 1 / static_cast<double>(l.times.size());
        Mixture mixture;
        for (const auto& [time, share] : shares) mixture.push_back({{ir::Fixed{time}}, share});
        return add(std::move(mixture));
      },
      [&](const ir::Series& series) {
        for (const ir::Law& part : series.laws) {
          if (!ir::is_instant(part)) append_mixtures(clock, part, keeps_erlang, parts);
        }
        return true;
      },
      [&](const auto&) { return add({{law, 1}}); });
  if (fits) return;
  throw Inexpressible(clock.span,
                      fmt::format("cannot express the `{}` law of `{}`; it has exponential, fixed, "
                                  "uniform, Erlang and expolynomial times",
                                  law_name(law), clock.name));
}

/// The speeds at which each timer runs, where it is not exponential. None may change on the way.
std::vector<std::set<double>> running_speeds(const ir::Network& network) {
  ir::Network unwatched = network;
  unwatched.probes.clear();
  stpn::Meter meter({}, 2e9);
  meter.begin();
  std::vector<std::set<double>> speeds(network.clocks.size());
  try {
    stpn::Markings markings(std::move(unwatched), ir::forever, meter);
    markings.start();
    const stpn::Graph whole(markings);
    for (stpn::MarkingId id = 0; id < markings.size(); ++id) {
      for (const stpn::Marking::Timer& timer : markings[id].timers)
        speeds[timer.clock].insert(timer.speed);
    }
  } catch (const stpn::Refused& refused) {
    if (refused.span.known())
      throw Inexpressible(refused.span, fmt::format("cannot hold this: {}", refused.what()));
    speeds.clear();
  } catch (const stpn::Exhausted&) {
    speeds.clear();
  }
  return speeds;
}

class TimerSimplifier {
 public:
  explicit TimerSimplifier(RankedNetwork& ranked)
      : ranked_(ranked), network_(ranked.network), exprs_(network_.exprs), original_(network_) {}

  void run(const std::set<ir::ClockId>& restarted) {
    for (ir::ClockId id = 0; id < original_.clocks.size(); ++id) {
      const ir::Clock& clock = original_.clocks[id];
      const auto* timer = std::get_if<ir::Timer>(&clock.timing);
      if (timer == nullptr) {
        replace_calendar(id, std::get<ir::Calendar>(clock.timing).times);
        continue;
      }
      const bool is_steady = exprs_.constant_value(timer->speed).has_value();
      std::vector<Mixture> parts;
      append_mixtures(clock, timer->law, is_steady, parts);
      const bool is_one = parts.size() == 1 && parts[0].size() == 1;
      if (is_one && (parts[0][0].first.as<ir::Exponential>() != nullptr ||
                     (is_steady && is_plain(timer->enabled) && !restarted.contains(id)))) {
        std::get<ir::Timer>(network_.clocks[id].timing).law = parts[0][0].first;
      } else {
        split(id, *timer, parts);
      }
    }
    replace_restarts(network_.start);
    for (ir::Clock& clock : network_.clocks) replace_restarts(clock.body);
    for (ir::Rule& rule : network_.rules) replace_restarts(rule.body);
  }

 private:
  ir::ExprId is(ir::VariableId variable, double value) {
    return exprs_.apply(ir::Op::Equal,
                        {exprs_.leaf(ir::Op::Variable, variable), exprs_.constant(value)});
  }
  ir::Statement set(ir::VariableId variable, double value) {
    return {ir::Assign{variable, exprs_.constant(value)}};
  }
  ir::VariableId add_variable(const ir::Clock& clock, const char* aspect, std::size_t most) {
    network_.variables.push_back({clock.name + aspect, clock.span, 0, static_cast<int>(most)});
    return static_cast<ir::VariableId>(network_.variables.size() - 1);
  }
  void add_timer(ir::ClockId of, ir::Timer timer, ir::Block body) {
    const ir::Clock& clock = original_.clocks[of];
    network_.clocks.push_back({clock.name, clock.span, std::move(timer), std::move(body)});
    ranked_.clock_ranks.push_back(ranked_.clock_ranks[of]);
  }
  void add_review(ir::ClockId of, const char* aspect, ir::ExprId guard, ir::Block body) {
    const ir::Clock& clock = original_.clocks[of];
    network_.rules.push_back({clock.name + aspect, clock.span, guard, std::move(body)});
    ranked_.rule_ranks.push_back(ranked_.review_ranks[of] -
                                 1e-7 * static_cast<double>(network_.rules.size()));
    ranked_.rule_weights.push_back(1);
  }

  /// ORIS also looks at a guard between the taking and the giving of tokens. That cannot end one
  /// that tests places one by one.
  bool is_plain(ir::ExprId enabled) const {
    return std::ranges::all_of(conjuncts_of(exprs_, enabled), [this](ir::ExprId id) {
      const std::vector<ir::VariableId> read = ir::variables_read(exprs_, {&id, 1});
      if (read.size() != 1) return read.empty();
      const ir::Variable& variable = network_.variables[read[0]];
      const ir::Node& test = exprs_[exprs_[id].op == ir::Op::Not ? exprs_[id].operands[0] : id];
      const auto is_leaf = [this](ir::ExprId side) { return exprs_[side].operands.empty(); };
      return variable.name.ends_with(".tokens") || variable.max - variable.min == 1 ||
             (test.op == ir::Op::Equal && std::ranges::all_of(test.operands, is_leaf));
    });
  }

  void replace_calendar(ir::ClockId id, ir::Periodic times) {
    ir::Timer regular{{ir::Fixed{times.period}}};
    if (times.first != times.period) {
      const ir::VariableId begun = add_variable(original_.clocks[id], ".begun", 1);
      ir::Block body = original_.clocks[id].body;
      body.push_back(set(begun, 1));
      add_timer(id, {{ir::Fixed{times.first}}, is(begun, 0)}, std::move(body));
      regular.enabled = is(begun, 1);
    }
    network_.clocks[id].timing = regular;
  }

  ir::Block draw(ir::VariableId stage, std::size_t first, const Mixture& mixture) {
    ir::Block block{set(stage, static_cast<double>(first + mixture.size() - 1))};
    double rest = mixture.back().second;
    for (std::size_t i = mixture.size() - 1; i-- > 0;) {
      rest += mixture[i].second;
      const ir::ExprId chance =
          exprs_.apply(ir::Op::Chance, {exprs_.constant(mixture[i].second / rest)});
      block = {
          {ir::Branch{chance, {set(stage, static_cast<double>(first + i))}, std::move(block)}}};
    }
    return block;
  }

  /// The conditions under which the timer runs at each of its speeds.
  std::vector<std::pair<ir::ExprId, ir::ExprId>> paces_of(ir::ClockId id, const ir::Timer& timer) {
    if (exprs_.constant_value(timer.speed)) return {{ir::always, timer.speed}};
    const ir::Clock& clock = original_.clocks[id];
    if (!speeds_) speeds_ = running_speeds(original_);
    if (speeds_->empty()) {
      throw Inexpressible(clock.span, fmt::format("needs `{}` to keep its speed while it runs, and "
                                                  "there are too many markings to tell",
                                                  clock.name));
    }
    const ir::VariableId pace =
        add_variable(clock, ".pace", std::max<std::size_t>((*speeds_)[id].size(), 1));
    std::vector<std::pair<ir::ExprId, ir::ExprId>> paces;
    for (const double speed : (*speeds_)[id]) {
      const auto number = static_cast<double>(paces.size() + 1);
      const ir::ExprId is_so = exprs_.apply(ir::Op::Equal, {timer.speed, exprs_.constant(speed)});
      add_review(id, ".sets_pace", exprs_.all({is_so, exprs_.negation(is(pace, number))}),
                 {set(pace, number)});
      paces.emplace_back(is(pace, number), exprs_.constant(speed));
    }
    const ir::ExprId rests = exprs_.apply(ir::Op::Equal, {timer.speed, ir::never});
    add_review(id, ".rests", exprs_.all({rests, exprs_.negation(is(pace, 0))}), {set(pace, 0)});
    return paces;
  }

  void split(ir::ClockId id, const ir::Timer& timer, const std::vector<Mixture>& parts) {
    const ir::Clock& clock = original_.clocks[id];
    std::size_t count = 0;
    for (const Mixture& part : parts) count += part.size();
    if (count > most_timer_parts) {
      throw Inexpressible(clock.span,
                          fmt::format("would need over {} transitions for the law of `{}`",
                                      most_timer_parts, clock.name));
    }
    const ir::VariableId stage = stages_[id] = add_variable(clock, ".stage", count);
    add_review(id, ".begins", exprs_.all({timer.enabled, is(stage, 0)}), draw(stage, 1, parts[0]));
    if (timer.enabled != ir::always) {
      add_review(id, ".stops", exprs_.negation(exprs_.any({timer.enabled, is(stage, 0)})),
                 {set(stage, 0)});
    }
    std::optional<std::vector<std::pair<ir::ExprId, ir::ExprId>>> paces;
    std::size_t number = 1;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const ir::Block body =
          i + 1 < parts.size() ? draw(stage, number + parts[i].size(), parts[i + 1])
                               : ir::Block{set(stage, 0), {ir::Branch{timer.enabled, clock.body}}};
      for (const auto& [law, chance] : parts[i]) {
        const ir::ExprId runs = is(stage, static_cast<double>(number++));
        if (law.as<ir::Exponential>() != nullptr) {
          add_timer(id, {law, runs, timer.speed}, body);
          continue;
        }
        if (!paces) paces = paces_of(id, timer);
        for (const auto& [condition, speed] : *paces)
          add_timer(id, {law, exprs_.all({runs, condition}), speed}, body);
      }
    }
    std::get<ir::Timer>(network_.clocks[id].timing).enabled = ir::never;
  }

  void replace_restarts(ir::Block& block) {
    for (ir::Statement& statement : block) {
      if (auto* branch = std::get_if<ir::Branch>(&statement.form)) {
        replace_restarts(branch->then);
        replace_restarts(branch->otherwise);
      }
      const auto* restart = std::get_if<ir::Restart>(&statement.form);
      if (restart != nullptr && stages_.contains(restart->clock))
        statement = set(stages_[restart->clock], 0);
    }
  }

  RankedNetwork& ranked_;
  ir::Network& network_;
  ir::ExprPool& exprs_;
  const ir::Network original_;
  std::map<ir::ClockId, ir::VariableId> stages_;
  std::optional<std::vector<std::set<double>>> speeds_;
};

}  // namespace

void simplify_timers(RankedNetwork& ranked, const std::set<ir::ClockId>& restarted) {
  TimerSimplifier(ranked).run(restarted);
}

}  // namespace ftm::exports
