#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ir/model.h"
#include "ir/nets.h"
#include "ir/pipeline.h"

// A stochastic time Petri net, as ORIS defines it. A transition is enabled while its inputs have
// their tokens and its guard holds. A firing moves tokens along the arcs and then makes its
// updates, all at once. Of the transitions that are due together, one of the highest priority is
// drawn by weight. A transition forgets its time when it fires or is disabled.
namespace ftm::exports {

struct PetriPlace {
  std::string id;
  std::string label;
  int tokens = 0;
};

/// Formulas are in the language of ORIS, and name places by their ids.
struct PetriTransition {
  std::string id;
  std::string label;
  /// Exponential, Erlang, Fixed, Uniform, or Expolynomial of one piece, in the net's unit of time.
  /// Nothing if it is immediate.
  std::optional<ir::Law> law;
  /// The rate of an exponential transition, or else the weight.
  std::string odds;
  int priority = 0;
  ir::Arcs inputs;
  ir::Arcs outputs;
  /// Empty if it always holds.
  std::string guard;
  /// `p = p + 2; q = 0;`
  std::string updates;
};

struct PetriNet {
  std::string name;
  /// `h`, `min` or `s`: one in which the fixed times are short decimals, and so add up exactly.
  std::string unit;
  std::vector<PetriPlace> places;
  std::vector<PetriTransition> transitions;
  /// What the model's questions watch, each as a name and a condition.
  std::vector<std::pair<std::string, std::string>> events;
};

/// Whether an arc can move several tokens. If not, guards and updates do that.
enum class Multiplicities { Allowed, None };

/// Keeps what the questions need, and all of the model's own nets. Throws Inexpressible.
PetriNet lower_to_stpn(ir::Model model, const ir::PipelineOptions& passes, Multiplicities arcs);

/// A number without an exponent, which the formulas of ORIS lack.
std::string plain_decimal(double value);
/// The density of the law's only piece, in `x`.
std::string density_text(const ir::Expolynomial& law);

// Each of these throws Inexpressible.
std::string write_pnml(ir::Model model, const ir::PipelineOptions& passes);
std::string write_oris(ir::Model model, const ir::PipelineOptions& passes);
std::string write_reachability(ir::Model model, const ir::PipelineOptions& passes);

}  // namespace ftm::exports
