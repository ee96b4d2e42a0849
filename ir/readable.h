#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "ir/model.h"

// Pieces of a model for people: as the language spells them, in the units in which they are round.
namespace ftm::ir {

/// Spells values with at most `digits` significant digits.
struct Readable {
  int digits = 6;

  std::string number(double value) const;
  std::string percent(double chance) const;
  std::string time(double hours) const;
  std::string rate(double per_hour) const;
  std::string law(const Law& law) const;
  /// All its phases as one law.
  std::string life(const Fault& fault) const;
};

/// `door[2].drive` is `drive` within `door[2]`.
std::string name_within(const Model& model, PartId part, const std::string& name);

/// Spells expressions by the names of the gates, parts and alarms that they read.
class EventSpeller {
 public:
  explicit EventSpeller(const Model& model, Readable values = {});

  /// That of a fault, part or alarm, or of the first gate for it. Empty if there is none.
  const std::string& name(ExprId id) const { return names_[index_of(id)]; }

  /// Its name, or else its definition.
  std::string mention(ExprId id, PartId within) const { return spell(id, within, 0, true); }
  /// What is very deep or long ends in `...`.
  std::string definition(ExprId id, PartId within) const { return spell(id, within, 0, false); }

 private:
  std::string spell(ExprId id, PartId within, int depth, bool by_name) const;
  std::string operand(ExprId id, PartId within, int depth) const;
  std::string joined(const Node& node, const char* sign, PartId within, int depth) const;
  std::string comparison(const Node& node, PartId within, int depth) const;
  std::string signal(const Node& node, PartId within, int depth) const;

  const Model& model_;
  Readable values_;
  std::vector<std::string> names_;
};

}  // namespace ftm::ir
