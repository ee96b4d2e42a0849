#include "backends/markov/space/explore.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/core.h>

#include "backends/markov/space/instant.h"
#include "backends/markov/space/shortcuts.h"
#include "ir/walk.h"

namespace ftm::markov {
namespace {

/// The work of finding a successor, beside that of its instructions.
constexpr std::size_t successor_cost = 60;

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

struct Exploration {
  Chain chain;
  /// Its states in order of their variables.
  std::vector<StateId> order;
};

class Explorer {
 public:
  Explorer(const Net& net, const Packing& packing, const std::set<TickKind>& kinds,
           const std::vector<Family>& families, Relevance* relevance, Meter& meter)
      : net_(net),
        meter_(meter),
        relevance_(relevance),
        chain_{.gauges = std::max<std::size_t>(1, net.network.rewards.size()),
               .schedule = schedule_of(net)},
        symmetry_(families, packing, net.network.rules.size()),
        machine_(net, packing, symmetry_, bodies_of(net, chain_.schedule, kinds),
                 relevance != nullptr ? relevance->facts() : std::vector<ir::ExprId>{}),
        store_(net, packing, symmetry_, relevance),
        instants_(machine_, store_, symmetry_, packing.width, meter),
        shortcuts_(machine_, packing.width, 1 + net.network.clocks.size() + kinds.size()),
        source_(packing.width),
        target_(packing.width),
        facts_(machine_.fact_words()) {
    std::size_t body = 1;
    for (const ir::Clock& clock : net.network.clocks) {
      if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
        add_timer(clock, *timer, body++, packing);
      }
    }
    for (const TickKind kind : kinds) {
      ticks_.push_back({&chain_.jumps[kind], body++});
    }
  }

  Exploration run() {
    instants_.follow(machine_.run(machine_.address_of(0), 1, ending_.earnings), 1, ending_);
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
    meter_.borrow(16 * store_.size());
    return {std::move(chain_), store_.order()};
  }

 private:
  struct Timer {
    const ir::Clock* clock;
    ir::ExprId enabled;
    ir::ExprId speed;
    double rate;
    std::size_t body;
    /// The variables that its body assigns, and whether it also earns.
    std::vector<Field> assigned;
    bool earns = false;
  };
  struct Firing {
    std::size_t body;
    double weight;
    std::optional<Shortcuts::Id> shortcut;
  };
  struct Jump {
    Move* move;
    std::size_t body;
  };

  void add_timer(const ir::Clock& clock, const ir::Timer& timer, std::size_t body,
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
    shortcuts_.tidy();
    if (!is_goal) list_firings(store_.mask(state));
    fire(state);
    const std::size_t successors = ending_.states.size() + ticks_.size();
    std::erase_if(ending_.states, [state](const Term& term) { return term.index == state; });
    record(chain_.flow);
    for (const Jump& tick : ticks_) {
      if (is_goal) {
        ending_.states.push_back({state, 1});
      } else {
        firings_.push_back({tick.body, 1});
        fire(state);
      }
      record(*tick.move);
    }
    const std::size_t searching = relevance_ != nullptr ? relevance_->take_work() : 0;
    meter_.spend(static_cast<double>((successor_cost + symmetry_.cost()) * successors +
                                     timers_.size() + machine_.take_work() + searching));
  }

  /// Adds what comes of the listed firings to the ending. Those that need no circuit go first.
  void fire(StateId state) {
    Circuit& circuit = machine_.circuit();
    circuit.load(source_.data());
    circuit.refresh();
    std::size_t left = 0;
    for (Firing& firing : firings_) {
      if (!take_shortcut(state, firing)) firings_[left++] = firing;
    }
    firings_.resize(left);
    for (const Firing& firing : firings_) {
      Machine::Halt halt = Machine::Halt::Settled;
      if (firing.shortcut) {
        shortcuts_.apply(*firing.shortcut, source_.data(), target_.data());
        circuit.load(target_.data());
        halt = shortcuts_.halt(*firing.shortcut);
        halt == Machine::Halt::Settled ? circuit.refresh() : void(machine_.halt_overwritten());
      } else {
        circuit.load(source_.data());
        circuit.refresh();
        halt = shortcuts_.run(firing.body, firing.weight, ending_.earnings);
      }
      instants_.follow(halt, firing.weight, ending_);
    }
    firings_.clear();
    store_.number_previews(ending_.states);
  }

  /// Returns whether that leaves nothing more to do.
  bool take_shortcut(StateId state, Firing& firing) {
    firing.shortcut = shortcuts_.find(firing.body);
    if (!firing.shortcut) return false;
    const Shortcuts::Id id = *firing.shortcut;
    shortcuts_.earn(id, firing.weight, ending_.earnings);
    shortcuts_.apply(id, source_.data(), target_.data());
    if (shortcuts_.halt(id) != Machine::Halt::Settled || !store_.takes_preview(target_.data())) {
      return false;
    }
    const Word* const flipped = shortcuts_.flipped_facts(id);
    for (std::size_t i = 0; flipped != nullptr && i < facts_.size(); ++i) {
      facts_[i] = machine_.facts()[i] ^ flipped[i];
    }
    store_.add_preview(state, target_.data(), flipped != nullptr ? facts_.data() : nullptr,
                       firing.weight);
    return true;
  }

  /// Of the state that the circuit is in.
  void list_firings(const Word* mask) {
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
      if (rate > 0) firings_.push_back({timer.body, rate});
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
  Relevance* relevance_;
  Chain chain_;
  Symmetry symmetry_;
  Machine machine_;
  StateStore store_;
  Instants instants_;
  Shortcuts shortcuts_;
  std::vector<Timer> timers_;
  std::vector<Jump> ticks_;

  std::vector<Word> source_;
  std::vector<Word> target_;
  std::vector<Word> facts_;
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
  Exploration found;
  try {
    found = Explorer(net, packing, kinds, families, relevance, meter).run();
  } catch (const SymmetryBroken&) {
    // Rules are the only way in which a verified symmetry can break.
    std::vector<Family> without_rules = families;
    std::erase_if(without_rules, [](const Family& family) {
      return !std::ranges::all_of(family.rule_swaps, &Permutation::empty);
    });
    found = Explorer(net, packing, kinds, without_rules, relevance, meter).run();
  }
  meter.borrow(found.chain.bytes() + found.chain.flow.to.bytes() + 2 * bytes_of(found.order));
  found.chain.renumber(found.order);
  return std::move(found.chain);
}

}  // namespace ftm::markov
