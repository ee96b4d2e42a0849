#include "editors/lsp/names/builtins.h"

#include <algorithm>

namespace ftm::lsp {
namespace {

using BuiltinKind = Builtin::Kind;

constexpr Word event_argument{"event", "The event to ask about; `failed` if it is left out."};
constexpr Word at_argument{"at", "A time, or a list or range of times for a curve."};
constexpr Word within_argument{
    "within", "The end of the period that starts at 0; a list or range of them gives a curve."};

std::vector<Builtin> builtin_laws() {
  const auto law = [](std::string_view name, std::string_view usage, std::string_view doc,
                      std::vector<Word> arguments = {}) {
    return Builtin{BuiltinKind::Law, name, usage, doc, std::move(arguments)};
  };
  return {
      law("exponential", "rate: RATE | mean: TIME", "A constant failure rate: no ageing.",
          {{"rate", "Failures per time or distance, as in `3e-5 / h`. 0 means never."},
           {"mean", "The mean time, which is 1 over the rate."}}),
      law("weibull", "shape: NUMBER, scale: TIME", "A failure rate that is a power of the age.",
          {{"shape", "Above 1 for wear, 1 for a constant rate, below 1 for early failures."},
           {"scale", "The age by which 63.2% have failed."}}),
      law("erlang", "stages: COUNT, mean: TIME | rate: RATE",
          "Equal exponential stages, one after another. Each is a phase of the fault.",
          {{"stages", "The number of working phases."},
           {"mean", "The mean time of all stages together."},
           {"rate", "The rate of each stage."}}),
      law("gamma", "shape: NUMBER, scale: TIME", "The gamma law, whose mean is shape times scale.",
          {{"shape", "A number above 0."}, {"scale", "The mean divided by the shape."}}),
      law("lognormal", "median: TIME, sigma: NUMBER | error_factor: NUMBER",
          "A time whose logarithm is normal.",
          {{"median", "Half of all times are shorter."},
           {"sigma", "The standard deviation of the logarithm."},
           {"error_factor", "The 95th percentile over the median."}}),
      law("beta", "a: NUMBER, b: NUMBER",
          "The law of an uncertain probability, in `param p ~ LAW`.",
          {{"a", "The mean is a / (a + b)."}, {"b", "A number above 0."}}),
      law("histogram", "edges: LIST, weights: LIST",
          "The law of an uncertain parameter that is uniform between each two edges.",
          {{"edges", "Rising values."}, {"weights", "One for each bin, in any scale."}}),
      law("normal", "mean: TIME, sd: TIME", "The normal law, cut at 0.",
          {{"mean", "The mean before the cut."}, {"sd", "The standard deviation before the cut."}}),
      law("uniform", "min: TIME, max: TIME", "Every time between two bounds is as likely.",
          {{"min", "The shortest time."}, {"max", "The longest time."}}),
      law("fixed", "TIME", "Always the same time.", {{"time", "The duration."}}),
      law("probability", "P", "Failed from the start with this chance, or else never.",
          {{"p", "A chance from 0% to 100%."}}),
      law("empirical", "[TIME, ...]", "One of the values, each as likely as the others."),
      law("expolynomial", "piece(FROM .. TO, DENSITY), ...", "A density, given piece by piece.",
          {{"normalize", "With `true`, the density is divided by its area."}}),
      law("piece", "FROM .. TO, DENSITY",
          "A stretch of an `expolynomial`. The density is a formula in `t`, the time since 0."),
      law("phases", "NAME: LAW, ...",
          "One law after another. `f is NAME` tests a phase, and the failed one follows the last."),
      law("fit", "LAW, LOG, code: CODE, since: LOG | until: LOG",
          "A law fitted to field data when the model is run.",
          {{"law", "The name of a law; or a list of them, or `best`, to choose by AIC."},
           {"from", "The log of the events."},
           {"code", "The alarm codes that count."},
           {"since", "The log of the maintenance that starts each time."},
           {"until", "What ends a delay: a log of maintenance, an alarm code, or `end`."},
           {"shape", "A shape to keep fixed."}}),
  };
}

std::vector<Builtin> builtin_gates() {
  const auto gate = [](std::string_view name, std::string_view usage, std::string_view doc,
                       std::vector<Word> arguments = {}) {
    return Builtin{BuiltinKind::Gate, name, usage, doc, std::move(arguments)};
  };
  constexpr Word cause{"event", "The event that it follows."};
  return {
      gate("any", "EVENT, ...", "Holds when one or more of the events hold. Lists are flattened."),
      gate("all", "EVENT, ...", "Holds when all of the events hold. Lists are flattened."),
      gate("atleast", "K, EVENT, ...", "Holds when K or more of the events hold."),
      gate("adjacent", "K, LIST", "Holds when K neighbours in the list all hold."),
      gate("count", "EVENT, ...", "The number of the events that hold."),
      gate("pand", "EVENT, EVENT, ...", "All hold, and their latest onsets are in this order."),
      gate("por", "EVENT, EVENT, ...", "The first holds, and no other that holds began before it."),
      gate("spare", "PRIMARY, SPARE, ...",
           "Claims the first free working unit, and holds when none is left."),
      gate("delay", "EVENT, LAW", "Holds once the event has held for a time drawn at its onset.",
           {cause, {"law", "The law of the delay, or a plain time."}}),
      gate("lead_to", "EVENT, P", "Holds with the event, if a draw at its onset succeeded.",
           {cause, {"chance", "The chance that an onset leads on."}}),
      gate("chance", "P", "A fresh draw, in the condition of an `if`.",
           {{"p", "A chance from 0% to 100%."}}),
  };
}

std::vector<Builtin> builtin_functions() {
  const std::vector<Word> one{{"x", "A number."}};
  return {
      {BuiltinKind::Function, "exp", "X", "e to the power of a plain number.", one},
      {BuiltinKind::Function, "ln", "X", "The natural logarithm of a plain number.", one},
      {BuiltinKind::Function, "sqrt", "X", "The square root.", one},
      {BuiltinKind::Function, "abs", "X", "The value without its sign.", one},
      {BuiltinKind::Function, "min", "X, ...", "The least of values of one kind."},
      {BuiltinKind::Function, "max", "X, ...", "The greatest of values of one kind."},
      {BuiltinKind::Function, "sum", "X, ...", "The sum of values of one kind."},
      {BuiltinKind::Function, "length", "LIST", "The number of items in a list."},
      {BuiltinKind::CommonCause,
       "beta_factor",
       "BETA",
       "A share of the members' failures strikes all of them at once.",
       {{"beta", "The share of the common cause."}}},
      {BuiltinKind::CommonCause, "mgl", "BETA, GAMMA, ...",
       "Multiple Greek letters: each is the chance that a failure takes one more member."},
      {BuiltinKind::CommonCause, "alpha_factor", "ALPHA1, ALPHA2, ...",
       "The shares of failure events that take 1, 2, ... members."},
  };
}

std::vector<Builtin> builtin_measures() {
  const auto measure = [](std::string_view name, std::string_view usage, std::string_view doc,
                          std::vector<Word> arguments) {
    return Builtin{BuiltinKind::Measure, name, usage, doc, std::move(arguments)};
  };
  const std::vector<Word> at{at_argument, event_argument};
  const std::vector<Word> within{within_argument, event_argument};
  const std::vector<Word> either{at_argument, within_argument, event_argument};
  return {
      measure("unreliability", "EVENT, at: TIME",
              "The chance that the event has held at some time up to then.", at),
      measure("reliability", "EVENT, at: TIME",
              "The chance that the event has never held up to then.", at),
      measure("unavailability", "EVENT, at: TIME | within: TIME",
              "The chance that the event holds at a time, or its mean share of a period. "
              "`within: forever` is the long run.",
              either),
      measure("availability", "EVENT, at: TIME | within: TIME", "1 less the unavailability.",
              either),
      measure("density", "EVENT | PARAMETER, at: VALUE",
              "The density of the time of a failure, or of an uncertain parameter.",
              {event_argument, {"at", "A time or a value, or a list or range of them."}}),
      measure("mean", "EXPR", "The mean of a formula over the draws of the uncertain parameters.",
              {{"of", "A formula on measures and parameters."}}),
      measure("quantile", "EXPR, LEVEL",
              "The value that a formula stays at or below in a share of the draws.",
              {{"of", "A formula on measures and parameters."},
               {"level", "The share, such as `95%`."}}),
      measure("influence", "EXPR",
              "A table of the share of each uncertain parameter in the variance of a formula.",
              {{"of", "A formula on measures and parameters."}}),
      measure("mttf", "EVENT", "The mean time to the first onset, which may be infinite.",
              {event_argument}),
      measure("time_to", "EVENT, reliability: P",
              "The time at which the reliability falls to a level.",
              {{"reliability", "The level, between 0 and 1."}, event_argument}),
      measure("failures", "EVENT, within: TIME", "The expected number of onsets.", within),
      measure("causes", "EVENT, within: TIME",
              "A table of the expected onsets, split by the fault that moved last.", within),
      measure("times", "LABEL_OR_TASK, within: TIME",
              "The expected number of `count LABEL`, or runs of a task, over all instances.",
              {within_argument, {"label", "The label of a `count`, a task or a transition."}}),
      measure("cost", "within: TIME, discount: P", "The expected cost.",
              {within_argument,
               {"discount", "A yearly rate. A year's costs are discounted from that year's end."},
               {"by", "Splits it into a table: by `task`, `part`, `group` or `planning`."}}),
      measure("cut_sets", "EVENT, at: TIME",
              "The number of minimal cut sets, and a table of the likeliest.",
              {{"at", "The time for their probabilities."},
               {"max_order", "Leaves out cut sets of more faults."},
               {"min_probability", "Leaves out less likely cut sets."},
               {"rows", "The length of the table."},
               event_argument}),
      measure("importance", "EVENT, at: TIME", "A table of each fault's importance.", at),
      measure("sequences", "EVENT, within: TIME",
              "A table of the likeliest orders of failures that lead to the event.",
              {{"within", "The time by which the event has come."},
               {"min_probability", "Leaves out less likely sequences."},
               {"rows", "The length of the table."},
               event_argument}),
      measure("posterior", "at: TIME",
              "A table of the chance of each fault, gate and part under the evidence of `given`.",
              {at_argument, {"of", "The events to list, instead of all."}}),
      measure("density", "EVENT, at: TIME",
              "The density of the time to the first onset, or that of an uncertain parameter.", at),
  };
}

std::vector<Builtin> builtins_for_uncertainty() {
  constexpr Word of{"of", "A measure, or a formula of measures and parameters."};
  return {
      {BuiltinKind::Statistic,
       "mean",
       "VALUE",
       "The mean over the uncertain parameters; or that of a law, in `param x = mean(LAW)`.",
       {of}},
      {BuiltinKind::Statistic,
       "quantile",
       "VALUE, P",
       "The value below which a share of the draws of the uncertain parameters lie.",
       {of, {"level", "The share, between 0 and 1."}}},
      {BuiltinKind::Statistic,
       "influence",
       "VALUE",
       "A table of how much of the value's spread each uncertain parameter causes.",
       {of}},
      {BuiltinKind::Prior,
       "beta",
       "a: NUMBER, b: NUMBER",
       "The law of an uncertain chance, whose mean is a / (a + b).",
       {{"a", "As if so many failures had been seen."},
        {"b", "As if so many successes had been seen."}}},
      {BuiltinKind::Prior,
       "histogram",
       "edges: LIST, weights: LIST",
       "The law of an uncertain parameter that is uniform between each two edges.",
       {{"edges", "The rising bounds of the bins."}, {"weights", "One for each bin."}}},
  };
}

std::vector<Builtin> builtins_for_fleets() {
  constexpr Word curve{"curve", "The value of a `growth(...)`."};
  const std::vector<Word> where{
      {"at", "A total distance, a time or a date, for the instantaneous value."},
      {"within", "The same, for the cumulative value."},
      curve};
  constexpr std::string_view usage = "GROWTH, at: X | within: X";
  return {
      {BuiltinKind::Field,
       "growth",
       "LOG",
       "Reliability growth, fitted to a log when the model is run.",
       {{"from", "The log of failures and exposure."},
        {"method", "`crow_amsaa`, or `duane` for Duane's line."},
        {"counted_in", "The unit of the log's exposures."},
        {"end", "Where observation stopped, if that is after the last row."},
        {"speed", "The mean speed of this fleet."},
        {"reference_speed", "The speed to correct the curve to."},
        {"mileage", "What the whole fleet runs, or a list of each month's distance."},
        {"start", "The day on which the mileage starts."}}},
      {BuiltinKind::Field,
       "fleet",
       "TYPE, alarms: LOG",
       "What `ftm monitor` watches.",
       {{"type", "A train, a list of trains, or a component."},
        {"alarms", "The log of alarms."},
        {"since", "The log of the maintenance that renews a unit."},
        {"restored_by", "The codes among the alarms that record such a maintenance."},
        {"compositions", "The log that gives each train its coaches."},
        {"length", "The parameter that takes the number of coaches."},
        {"period", "The coming period, over which the reliability is given."},
        {"threshold", "The reliability at which to recall."},
        {"resolution", "An alarm came within so long before its time in the log."},
        {"working", "With `true`, a unit is known to work unless its alarms prove otherwise."}}},
      {BuiltinKind::Measure, "intensity", usage, "The failures per distance or time.", where},
      {BuiltinKind::Measure, "mdbf", usage, "The mean distance between failures.", where},
      {BuiltinKind::Measure, "mtbf", usage, "The mean time between failures.", where},
      {BuiltinKind::Measure,
       "growth_rate",
       "GROWTH",
       "Duane's growth rate, which is 1 less the curve's exponent.",
       {curve}},
      {BuiltinKind::Measure,
       "distance_to",
       "GROWTH, mdbf: DISTANCE",
       "The total distance from which a target is met.",
       {{"mdbf", "The target, as a mean distance between failures."},
        {"mtbf", "The target, as a mean time between failures."},
        {"intensity", "The target, as an intensity."},
        {"cumulative", "With `true`, the target is for the cumulative value."},
        curve}},
  };
}

}  // namespace

std::span<const Builtin> builtins() {
  static const std::vector<Builtin> all = [] {
    std::vector<Builtin> joined;
    for (const auto& family :
         {builtin_laws(), builtin_gates(), builtin_functions(), builtin_measures(),
          builtins_for_uncertainty(), builtins_for_fleets()}) {
      joined.insert(joined.end(), family.begin(), family.end());
    }
    return joined;
  }();
  return all;
}

const Builtin* find_builtin(std::string_view name) {
  const std::span<const Builtin> all = builtins();
  const auto found = std::ranges::find(all, name, &Builtin::name);
  return found == all.end() ? nullptr : &*found;
}

std::vector<std::string_view> choices_of(std::string_view function, std::string_view argument) {
  if (function == "cost" && argument == "by") return {"task", "part", "group", "planning"};
  if (function == "growth" && argument == "method") return {"crow_amsaa", "duane"};
  if (function != "fit" || argument != "law") return {};
  return {"best", "exponential", "weibull", "lognormal", "erlang", "gamma"};
}

}  // namespace ftm::lsp
