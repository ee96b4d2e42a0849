#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "frontend/importers/draft.h"
#include "frontend/importers/json.h"

// Dynamic fault trees, as Galileo and Storm's JSON both describe them.
namespace ftm::frontend::importers::dft {

enum class Kind {
  Basic,
  And,
  Or,
  Vote,
  PriorityAnd,
  PriorityOr,
  Spare,
  // The rest are not events.
  Sequence,
  Mutex,
  Dependency,
  Inspection,
  Replacement,
  RepairUnit,
};

/// Under its Galileo name, such as `lambda`.
struct Attribute {
  Name key;
  Expr value;
};

struct Element {
  /// What references say: the name, or in JSON the id.
  Name id;
  Name name;
  Kind kind = Kind::Basic;
  ir::Span kind_span;
  std::vector<Name> inputs;
  std::vector<Attribute> attributes;
  /// The threshold of a vote, the chance of a dependency, or the period of an inspection or
  /// replacement; with `stages`, the rate of each.
  std::optional<Expr> value;
  std::optional<Expr> stages;
  /// For priority gates: a tie is not in order.
  bool strict = false;
  /// For a spare gate: the format says that its spares age in full.
  bool hot = false;

  bool is_event() const { return kind <= Kind::Spare; }
};

struct Parameter {
  Name name;
  std::optional<Expr> value;
};

struct Tree {
  ir::FileId file = 0;
  std::optional<Name> top;
  std::vector<Parameter> parameters;
  std::vector<Element> elements;
};

Tree read_galileo(const Sources& sources, ir::FileId file, Draft& draft);
Tree read_storm_json(const Json& root, Draft& draft);

syntax::File translate(Tree tree, std::string_view name, Draft& draft);

}  // namespace ftm::frontend::importers::dft
