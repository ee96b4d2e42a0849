#include "backends/markov/space/net.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "backends/markov/meter.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::markov {
namespace {

using ir::Block;
using ir::ExprId;
using ir::Op;

constexpr double most_stages = 1e7;

/// Appends the law as runs of exponential stages, if it is made of them.
bool append_stages(const ir::Law& law, std::vector<ir::Erlang>& runs) {
  const auto add = [&runs](double stages, double rate) {
    if (stages != std::floor(stages) || stages > most_stages) return false;
    runs.push_back({static_cast<int>(stages), rate});
    return true;
  };
  return ir::is_instant(law) ||
         ir::match(
             law.form, [&](const ir::Exponential& l) { return add(1, l.rate); },
             [&](const ir::Erlang& l) { return add(l.stages, l.rate); },
             [&](const ir::Gamma& l) { return add(l.shape, 1 / l.scale); },
             [&](const ir::Weibull& l) { return l.shape == 1 && add(1, 1 / l.scale); },
             [&](const ir::Series& series) {
               return std::ranges::all_of(
                   series.laws, [&](const ir::Law& part) { return append_stages(part, runs); });
             },
             [](const auto&) { return false; });
}

std::string describe_law(const ir::Law& law) {
  return ir::match(
      law.form, [](const ir::Weibull&) { return "a Weibull law"; },
      [](const ir::Gamma&) { return "a gamma law whose shape is not a small whole number"; },
      [](const ir::Erlang&) { return "an Erlang law with too many stages"; },
      [](const ir::Lognormal&) { return "a lognormal law"; },
      [](const ir::Normal&) { return "a normal law"; },
      [](const ir::Uniform&) { return "a uniform law"; },
      [](const ir::Expolynomial&) { return "an expolynomial law"; },
      [](const ir::Empirical&) { return "an empirical law"; },
      [](const auto&) { return "phases that are not all exponential"; });
}

class NetBuilder {
 public:
  explicit NetBuilder(ir::Network network) : net_{std::move(network)} {
    ir::for_each_block(net_.network, [this](const Block& block) {
      ir::for_each_statement(block, [this](const ir::Statement& statement) {
        if (const auto* restart = std::get_if<ir::Restart>(&statement.form)) {
          restarted_.insert(restart->clock);
        }
      });
    });
  }

  Net build() {
    ir::Network& network = net_.network;
    watch(network.probes.at(0));
    const std::vector<ir::Clock> clocks = std::exchange(network.clocks, {});
    for (ir::ClockId id = 0; id < clocks.size(); ++id) add_clock(id, clocks[id]);
    rewrite(network.start);
    for (ir::Clock& clock : network.clocks) rewrite(clock.body);
    for (ir::Rule& rule : network.rules) rewrite(rule.body);
    split_start();
    return std::move(net_);
  }

 private:
  ir::ExprPool& exprs() { return net_.network.exprs; }
  ExprId read(ir::VariableId variable) { return exprs().leaf(Op::Variable, variable); }
  ExprId compare(Op op, ir::VariableId variable, double value) {
    return exprs().apply(op, {read(variable), exprs().constant(value)});
  }

  ir::VariableId add_variable(const std::string& name, ir::Span span, int max, int initial) {
    net_.network.variables.push_back({name, span, 0, max, initial});
    return static_cast<ir::VariableId>(net_.network.variables.size() - 1);
  }

  void watch(const ir::Probe& probe) {
    const std::vector<ir::Reward> rewards = std::exchange(net_.network.rewards, {});
    const auto watch_event = [this](ExprId event) {
      net_.network.rewards = {{"holding", event}, {"not holding", exprs().negation(event)}};
    };
    ir::match(
        probe.watch,
        [&](const ir::Passage& passage) {
          net_.goal = passage.reached;
          watch_event(read(passage.reached));
        },
        [&](const ir::Snapshot& snapshot) { watch_event(snapshot.event); },
        [&](const ir::Total& total) {
          for (const ir::RewardId reward : total.rewards) {
            watched_[reward] = static_cast<ir::RewardId>(net_.network.rewards.size());
            net_.network.rewards.push_back(rewards[reward]);
          }
        });
  }

  void add_clock(ir::ClockId id, const ir::Clock& clock) {
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    std::vector<ir::Erlang> runs;
    if (timer == nullptr) {
      net_.network.clocks.push_back(clock);
    } else if (const auto* fixed = timer->law.as<ir::Fixed>()) {
      add_fixed(id, clock, *timer, fixed->time);
    } else if (append_stages(timer->law, runs)) {
      add_stages(id, clock, *timer, runs);
    } else {
      throw Refused(clock.span,
                    fmt::format("`{}` has {}, and a Markov chain needs exponential stages",
                                clock.name, describe_law(timer->law)));
    }
  }

  /// A variable that holds how far a timer has come, and drops to 0 when that forgets its time.
  ir::VariableId add_memory(ir::ClockId id, const ir::Clock& clock, ExprId enabled, int max,
                            int initial) {
    const ir::VariableId memory = add_variable(clock.name + ".stage", clock.span, max, initial);
    memories_[id] = memory;
    const ExprId forgets = exprs().negation(exprs().any({enabled, compare(Op::Equal, memory, 0)}));
    // It comes after all other rules, as clocks are brought up to date after settling.
    if (forgets != ir::never) {
      net_.network.rules.push_back({clock.name, clock.span, forgets, {{ir::Assign{memory}}}});
    }
    return memory;
  }

  void add_stages(ir::ClockId id, const ir::Clock& clock, const ir::Timer& timer,
                  const std::vector<ir::Erlang>& runs) {
    const auto add_timer = [&](double rate, ExprId enabled, Block body) {
      const ir::Timer stage{{ir::Exponential{rate}}, enabled, timer.speed};
      net_.network.clocks.push_back({clock.name, clock.span, stage, std::move(body)});
    };
    double stages = 0;
    for (const ir::Erlang& run : runs) stages += run.stages;
    if (stages > most_stages) {
      throw Refused(clock.span, fmt::format("`{}` has too many stages", clock.name));
    }
    if (stages == 1) {
      add_timer(runs[0].rate, timer.enabled, clock.body);
      return;
    }
    const ir::VariableId stage =
        add_memory(id, clock, timer.enabled, static_cast<int>(stages) - 1, 0);
    Block finish = clock.body;
    finish.insert(finish.begin(), {ir::Assign{stage}});
    const Block advance{{ir::Assign{stage, exprs().apply(Op::Add, {read(stage), ir::always})}}};
    const Block body{{ir::Branch{compare(Op::Equal, stage, stages - 1), finish, advance}}};
    double first = 0;
    for (const ir::Erlang& run : runs) {
      const ExprId has_begun = exprs().negation(compare(Op::Less, stage, first));
      first += run.stages;
      add_timer(run.rate, exprs().all({timer.enabled, has_begun, compare(Op::Less, stage, first)}),
                first == stages ? body : advance);
    }
  }

  /// A fixed time is a tick, provided that it runs from time 0 at one speed or is called off.
  void add_fixed(ir::ClockId id, const ir::Clock& clock, const ir::Timer& timer, double time) {
    const std::optional<double> speed = exprs().constant_value(timer.speed);
    if (speed == 0.0) return;
    const double end = time / speed.value_or(1);
    if (speed && timer.enabled == ir::always && !restarted_.contains(id)) {
      net_.network.clocks.push_back({clock.name, clock.span, ir::Calendar{{end, end}}, clock.body});
      return;
    }
    const ir::VariableId armed = add_memory(id, clock, timer.enabled, 1, 1);
    const ExprId keeps_pace =
        speed ? ir::always : exprs().apply(Op::Equal, {timer.speed, ir::always});
    const ExprId is_on_time = exprs().all({read(armed), keeps_pace});
    Block finish = clock.body;
    finish.insert(finish.begin(), {ir::Assign{armed}});
    net_.network.clocks.push_back(
        {clock.name, clock.span, ir::Calendar{{end, ir::forever}},
         Block{{ir::Branch{exprs().all({timer.enabled, is_on_time}), finish}}}});
    net_.limits.push_back(
        {exprs().all({timer.enabled, exprs().negation(is_on_time)}),
         {clock.span, fmt::format("`{}` takes a fixed time that can start after time 0 or change "
                                  "its speed, and a Markov chain cannot remember how much is left",
                                  clock.name)}});
  }

  void rewrite(Block& block) {
    Block kept;
    for (ir::Statement& statement : block) {
      ir::match(
          statement.form, [&](const ir::Assign& assign) { kept.push_back({assign}); },
          [&](const ir::Restart& restart) {
            const auto memory = memories_.find(restart.clock);
            if (memory != memories_.end()) kept.push_back({ir::Assign{memory->second}});
          },
          [&](const ir::Earn& earn) {
            const auto reward = watched_.find(earn.reward);
            if (reward != watched_.end()) kept.push_back({ir::Earn{reward->second, earn.amount}});
          },
          [&](ir::Branch& branch) {
            rewrite(branch.then);
            rewrite(branch.otherwise);
            if (!branch.then.empty() || !branch.otherwise.empty()) {
              kept.push_back({std::move(branch)});
            }
          });
    }
    block = std::move(kept);
  }

  /// Makes rules of a start with many draws, since symmetric outcomes merge only between rules.
  void split_start() {
    ir::Network& network = net_.network;
    constexpr std::ptrdiff_t few = 8;
    if (std::ranges::count_if(network.start, [](const ir::Statement& statement) {
          return std::holds_alternative<ir::Branch>(statement.form);
        }) <= few) {
      return;
    }
    std::vector<ir::Rule> rules;
    for (ir::Statement& statement : std::exchange(network.start, {})) {
      const ir::VariableId pending = add_variable("start", {}, 1, 1);
      rules.push_back({"start", {}, read(pending), {{ir::Assign{pending}}, std::move(statement)}});
    }
    network.rules.insert(network.rules.begin(), rules.begin(), rules.end());
  }

  Net net_;
  std::set<ir::ClockId> restarted_;
  std::map<ir::ClockId, ir::VariableId> memories_;
  std::map<ir::RewardId, ir::RewardId> watched_;
};

}  // namespace

Net make_net(ir::Network network) { return NetBuilder(std::move(network)).build(); }

}  // namespace ftm::markov
