#include "backends/markov/space/explore.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/core.h>

#include "backends/markov/space/instant.h"
#include "ir/walk.h"

namespace ftm::markov {
namespace {

/// The work of finding a successor, beside that of its instructions.
constexpr double successor_cost = 60;

/// The start, then the body of each timer, then what each kind of tick does.
std::vector<ir::Block> bodies_of(const Net& net, const Schedule& schedule,
                                 const std::set<TickKind>& kinds) {
  std::vector<ir::Block> bodies{net.network.start};
  for (const ir::Clock& clock : net.network.clocks) {
    if (std::holds_alternative<ir::Timer>(clock.timing)) bodies.push_back(clock.body);
  }
  const std::vector<ir::Periodic>& calendars = schedule.calendars();
  for (const TickKind kind : kinds) {
    ir::Block& body = bodies.emplace_back();
    for (const ir::Clock& clock : net.network.clocks) {
      const auto* calendar = std::get_if<ir::Calendar>(&clock.timing);
      if (calendar == nullptr) continue;
      if ((kind >> (std::ranges::find(calendars, calendar->times) - calendars.begin()) & 1) != 0) {
        body.insert(body.end(), clock.body.begin(), clock.body.end());
      }
    }
  }
  return bodies;
}

class Explorer {
 public:
  Explorer(const Net& net, const Packing& packing, const std::set<TickKind>& kinds,
           const std::vector<Family>& families, Relevance* relevance, Meter& meter)
      : net_(net),
        meter_(meter),
        chain_{.gauges = std::max<std::size_t>(1, net.network.rewards.size()),
               .schedule = schedule_of(net)},
        symmetry_(families, packing, net.network.rules.size()),
        machine_(net, packing, symmetry_, bodies_of(net, chain_.schedule, kinds),
                 relevance != nullptr ? relevance->facts() : std::vector<ir::ExprId>{}),
        store_(net, packing, symmetry_, relevance),
        instants_(machine_, store_, symmetry_, packing.width, meter),
        source_(packing.width),
        target_(packing.width) {
    std::size_t body = 1;
    for (const ir::Clock& clock : net.network.clocks) {
      if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
        add_timer(clock, *timer, machine_.address_of(body++), packing);
      }
    }
    for (const TickKind kind : kinds) {
      ticks_.push_back({&chain_.jumps[kind], machine_.address_of(body++)});
    }
  }

  Chain run() {
    instants_.follow(machine_.address_of(0), 1, ending_);
    combine(ending_.states);
    combine(ending_.earnings);
    chain_.initial = std::exchange(ending_.states, {});
    chain_.initial_earnings = std::exchange(ending_.earnings, {});
    Meter::Loan loan(meter_);
    for (StateId state = 0; state < store_.size(); ++state) {
      expand(state);
      meter_.check_states(store_.size());
      if (state % 256 != 0 && state + 1 != store_.size()) continue;
      loan.resize(store_.bytes() + chain_.bytes());
      // A growing vector briefly takes twice its size.
      meter_.borrow(chain_.flow.to.bytes());
    }
    return std::move(chain_);
  }

 private:
  struct Timer {
    const ir::Clock* clock;
    ir::ExprId enabled;
    ir::ExprId speed;
    double rate;
    Program::Address body;
    /// The variables that its body assigns, and whether it also earns.
    std::vector<Field> assigned;
    bool earns = false;
  };
  struct Firing {
    Program::Address body;
    double rate;
  };
  struct Jump {
    Move* move;
    Program::Address body;
  };

  void add_timer(const ir::Clock& clock, const ir::Timer& timer, Program::Address body,
                 const Packing& packing) {
    Timer added{&clock, timer.enabled, timer.speed, timer.law.as<ir::Exponential>()->rate, body};
    ir::for_each_statement(clock.body, [&](const ir::Statement& statement) {
      if (const auto* assign = std::get_if<ir::Assign>(&statement.form)) {
        added.assigned.push_back(packing.fields[assign->variable]);
      }
      added.earns = added.earns || std::holds_alternative<ir::Earn>(statement.form);
    });
    timers_.push_back(std::move(added));
  }

  void expand(StateId state) {
    Circuit& circuit = machine_.circuit();
    std::copy_n(store_.representative(state), source_.size(), source_.begin());
    circuit.load(source_.data());
    circuit.refresh_all();
    for (ir::RewardId reward = 0; reward < net_.network.rewards.size(); ++reward) {
      machine_.earn(reward, circuit.value(net_.network.rewards[reward].rate), ending_.earnings);
    }
    const bool is_goal = store_.is_goal(state);
    firings_.clear();
    if (!is_goal) list_firings(state);

    for (const Firing& firing : firings_) {
      circuit.load(source_.data());
      instants_.follow(firing.body, firing.rate, ending_);
    }
    store_.number_previews(ending_.states);
    const std::size_t successors = ending_.states.size() + ticks_.size();
    std::erase_if(ending_.states, [state](const Term& term) { return term.index == state; });
    record(chain_.flow);
    for (const Jump& tick : ticks_) {
      circuit.load(source_.data());
      if (is_goal) {
        ending_.states.push_back({state, 1});
      } else {
        instants_.follow(tick.body, 1, ending_);
      }
      record(*tick.move);
    }
    meter_.spend(successor_cost * static_cast<double>(successors) +
                 static_cast<double>(timers_.size() + 20 * machine_.take_work()));
  }

  /// The circuit is in the state. Timers whose successors can be previewed go to the store instead.
  void list_firings(StateId state) {
    const Word* mask = store_.mask(state);
    const Circuit& circuit = machine_.circuit();
    for (const Net::Limit& limit : net_.limits) {
      if (circuit.value(limit.event) != 0) throw Refused(limit.refusal.span, limit.refusal.reason);
    }
    const auto matters = [mask](const Field& field) { return field.get(mask) != 0; };
    for (const Timer& timer : timers_) {
      if (circuit.value(timer.enabled) == 0) continue;
      if (mask != nullptr && !timer.earns && std::ranges::none_of(timer.assigned, matters))
        continue;
      const double rate = timer.rate * circuit.value(timer.speed);
      if (!(rate >= 0 && rate < 1e200)) {
        throw Refused(timer.clock->span,
                      fmt::format("the rate of `{}` comes to {} an hour", timer.clock->name, rate));
      }
      if (rate == 0) continue;
      for (std::size_t i = 0; i < source_.size(); ++i) target_[i] = source_[i];
      if (store_.takes_previews() && machine_.preview(timer.body, target_.data())) {
        store_.add_preview(state, target_.data(), rate);
      } else {
        firings_.push_back({timer.body, rate});
      }
    }
  }

  void record(Move& move) {
    combine(ending_.states);
    combine(ending_.earnings);
    move.to.add_row(ending_.states);
    move.earns.add_row(ending_.earnings);
    ending_.states.clear();
    ending_.earnings.clear();
  }

  const Net& net_;
  Meter& meter_;
  Chain chain_;
  Symmetry symmetry_;
  Machine machine_;
  StateStore store_;
  Instants instants_;
  std::vector<Timer> timers_;
  std::vector<Jump> ticks_;

  std::vector<Word> source_;
  std::vector<Word> target_;
  std::vector<Firing> firings_;
  Ending ending_;
};

}  // namespace

Schedule schedule_of(const Net& net) {
  std::vector<ir::Periodic> calendars;
  for (const ir::Clock& clock : net.network.clocks) {
    const auto* calendar = std::get_if<ir::Calendar>(&clock.timing);
    if (calendar == nullptr || std::ranges::find(calendars, calendar->times) != calendars.end()) {
      continue;
    }
    if (calendars.size() == Schedule::most_calendars) {
      throw Refused(clock.span, fmt::format("with `{}` there are more than {} different periods "
                                            "and fixed times",
                                            clock.name, Schedule::most_calendars));
    }
    calendars.push_back(calendar->times);
  }
  return Schedule(std::move(calendars));
}

Chain explore(Net net, const std::set<TickKind>& kinds, const Reductions& reductions,
              Meter& meter) {
  const Packing packing(net.network.variables);
  const std::vector<Family> families =
      reductions.symmetry ? find_families(net, meter) : std::vector<Family>{};
  std::optional<Relevance> analysis;
  if (reductions.dont_care) analysis.emplace(net, packing);
  Relevance* const relevance = analysis && !analysis->facts().empty() ? &*analysis : nullptr;
  try {
    return Explorer(net, packing, kinds, families, relevance, meter).run();
  } catch (const SymmetryBroken&) {
    // Rules are the only way in which a verified symmetry can break.
    std::vector<Family> without_rules = families;
    std::erase_if(without_rules, [](const Family& family) {
      return !std::ranges::all_of(family.rule_swaps, &Permutation::empty);
    });
    return Explorer(net, packing, kinds, without_rules, relevance, meter).run();
  }
}

}  // namespace ftm::markov
