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

/// The rows of consecutive states, before their successors are numbered. Each state has one for its
/// flow and one for each kind of tick. Two threads work on two batches, which share no cache line.
struct alignas(64) Batch {
  static constexpr std::size_t most_states = 4096;
  static constexpr std::size_t most_bytes = std::size_t{1} << 20;
  static constexpr std::size_t bytes_worth_a_thread = most_bytes / 4;

  struct RowEnd {
    std::size_t states = 0;
    std::size_t earnings = 0;
  };

  void end_row() { ends.push_back({rows.states.size(), rows.earnings.size()}); }
  std::size_t bytes() const {
    return bytes_of(rows.states) + bytes_of(rows.earnings) + bytes_of(ends) + bytes_of(previews);
  }

  /// Adds the rows to the chain, and is left empty.
  void record(StateStore& store, Chain& chain) {
    store.number_previews(previews, rows.states);
    Terms row;
    auto end = ends.begin();
    RowEnd start;
    const auto add = [&](Move& move, std::optional<StateId> dropped) {
      row.clear();
      for (; start.states < end->states; ++start.states) {
        if (rows.states[start.states].index != dropped) row.push_back(rows.states[start.states]);
      }
      combine(row);
      move.to.add_row(row);
      row.assign(rows.earnings.data() + start.earnings, rows.earnings.data() + end->earnings);
      combine(row);
      move.earns.add_row(row);
      start = *end++;
    };
    while (end != ends.end()) {
      add(chain.flow, static_cast<StateId>(chain.states()));
      for (auto& [kind, jump] : chain.jumps) add(jump, std::nullopt);
    }
    rows.states.clear();
    rows.earnings.clear();
    ends.clear();
    previews.clear();
  }

  Ending rows;
  std::vector<RowEnd> ends;
  std::vector<Word> previews;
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
        mask_(packing.width),
        target_(packing.width),
        facts_(machine_.fact_words()) {
    std::size_t body = 1;
    for (const ir::Clock& clock : net.network.clocks) {
      if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
        add_timer(clock, *timer, body++, packing);
      }
    }
    for (const TickKind kind : kinds) {
      chain_.jumps.try_emplace(kind);
      ticks_.push_back(body++);
    }
  }

  Exploration run() {
    Ending start;
    instants_.follow(machine_.run(machine_.address_of(0), 1, start.earnings), 1, start);
    combine(start.states);
    combine(start.earnings);
    chain_.initial = std::move(start.states);
    chain_.initial_earnings = std::move(start.earnings);
    Meter::Loan loan(meter_);
    const std::size_t stride = target_.size() + 1;
    const std::size_t most_states =
        std::clamp<std::size_t>(Batch::most_bytes / (stride * sizeof(Word)), 1, Batch::most_states);
    std::vector<Word> sources;
    // One batch is recorded while the next is found.
    for (StateId state = 0; chain_.states() < store_.size();) {
      store_.copy_sources(state, std::min(store_.size() - state, most_states), sources);
      std::swap(found_, recorded_);
      store_.begin_job([this] { recorded_.record(store_, chain_); },
                       meter_.threads() > 1 && recorded_.bytes() >= Batch::bytes_worth_a_thread);
      for (std::size_t i = 0; i < sources.size() && found_.bytes() < Batch::most_bytes;
           i += stride) {
        source_ = &sources[i];
        expand(state++);
      }
      store_.finish_job();
      meter_.check_states(store_.size());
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
    Shortcuts::Id shortcut;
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
    circuit.load(source_);
    circuit.refresh_all();
    Ending& rows = found_.rows;
    for (ir::RewardId reward = 0; reward < net_.network.rewards.size(); ++reward) {
      machine_.earn(reward, circuit.value(net_.network.rewards[reward].rate), rows.earnings);
    }
    const bool is_goal = store_.is_goal(state);
    shortcuts_.tidy();
    const std::size_t earlier = rows.states.size();
    if (!is_goal) add_timed_firings();
    fire();
    const std::size_t successors = rows.states.size() - earlier + ticks_.size();
    found_.end_row();
    for (const std::size_t body : ticks_) {
      if (is_goal) {
        rows.states.push_back({state, 1});
      } else {
        circuit.load(source_);
        circuit.refresh();
        add_firing(body, 1);
        fire();
      }
      found_.end_row();
    }
    const std::size_t searching = relevance_ != nullptr ? relevance_->take_work() : 0;
    meter_.spend(static_cast<double>((successor_cost + symmetry_.cost()) * successors +
                                     timers_.size() + machine_.take_work() + searching));
  }

  /// Adds what comes of the body to the batch if a shortcut tells, and else lists it for fire().
  /// The circuit is in the source, and refreshed.
  void add_firing(std::size_t body, double weight) {
    const Shortcuts::Id id = shortcuts_.find(body);
    if (id == Shortcuts::none || !take_shortcut(id, weight)) firings_.push_back({body, weight, id});
  }

  /// Adds what comes of the listed firings to the batch.
  void fire() {
    Circuit& circuit = machine_.circuit();
    for (const Firing& firing : firings_) {
      Machine::Halt halt = Machine::Halt::Settled;
      if (firing.shortcut != Shortcuts::none) {
        shortcuts_.apply(firing.shortcut, source_, target_.data());
        circuit.load(target_.data());
        halt = shortcuts_.halt(firing.shortcut);
        halt == Machine::Halt::Settled ? circuit.refresh() : void(machine_.halt_overwritten());
      } else {
        circuit.load(source_);
        circuit.refresh();
        halt = shortcuts_.run(firing.body, firing.weight, found_.rows.earnings);
      }
      if (halt == Machine::Halt::Settled && store_.takes_preview(circuit.state())) {
        add_preview(circuit.state(), machine_.facts(), firing.weight);
      } else {
        instants_.follow(halt, firing.weight, found_.rows);
      }
    }
    firings_.clear();
  }

  void add_preview(const Word* state, const Word* facts, double weight) {
    const StateId number = store_.preview(source_, state, facts, found_.previews);
    found_.rows.states.emplace_back() = {number, weight};
  }

  /// Returns whether that leaves nothing more to do.
  bool take_shortcut(Shortcuts::Id id, double weight) {
    shortcuts_.earn(id, weight, found_.rows.earnings);
    shortcuts_.apply(id, source_, target_.data());
    if (shortcuts_.halt(id) != Machine::Halt::Settled || !store_.takes_preview(target_.data())) {
      return false;
    }
    const Word* const flipped = shortcuts_.flipped_facts(id);
    for (std::size_t i = 0; flipped != nullptr && i < facts_.size(); ++i) {
      facts_[i] = machine_.facts()[i] ^ flipped[i];
    }
    add_preview(target_.data(), flipped != nullptr ? facts_.data() : nullptr, weight);
    return true;
  }

  /// Of the state that the circuit is in.
  void add_timed_firings() {
    const Circuit& circuit = machine_.circuit();
    for (const Net::Limit& limit : net_.limits) {
      if (circuit.value(limit.event) != 0) throw Refused(limit.refusal.span, limit.refusal.reason);
    }
    // A copy, since a new outlook may move the masks.
    if (const Word* mask = store_.mask(source_)) std::copy_n(mask, mask_.size(), mask_.begin());
    const auto matters = [this](const Field& field) { return field.get(mask_.data()) != 0; };
    for (const Timer& timer : timers_) {
      if (circuit.value(timer.enabled) == 0) continue;
      if (relevance_ != nullptr && !timer.earns && std::ranges::none_of(timer.assigned, matters))
        continue;
      const double rate = timer.rate * circuit.value(timer.speed);
      if (!(rate >= 0 && rate < 1e200)) {
        throw Refused(timer.clock->span,
                      fmt::format("the rate of `{}` comes to {} an hour", timer.clock->name, rate));
      }
      if (rate > 0) add_firing(timer.body, rate);
    }
  }

  const Net& net_;
  Meter& meter_;
  Relevance* relevance_;
  /// These two are all that the store's job needs, and they outlive it.
  Chain chain_;
  Batch recorded_;
  Batch found_;
  Symmetry symmetry_;
  Machine machine_;
  StateStore store_;
  Instants instants_;
  Shortcuts shortcuts_;
  std::vector<Timer> timers_;
  /// The body for each kind of tick, in order.
  std::vector<std::size_t> ticks_;

  const Word* source_ = nullptr;
  std::vector<Word> mask_;
  std::vector<Word> target_;
  std::vector<Word> facts_;
  std::vector<Firing> firings_;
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
