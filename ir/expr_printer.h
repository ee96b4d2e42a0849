#pragma once

#include <functional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "ir/expr.h"
#include "ir/question.h"

namespace ftm::ir {

/// Spells the expressions of a dump. A node that is long and shared, or very long, is spelt once
/// as a definition `%12 = ...`, so the text grows no faster than the graph.
class ExprPrinter {
 public:
  /// Spells a node that is not pure, given its operands as a list.
  using Speller = std::function<std::string(const Node&, const std::string& operands)>;
  using Names = std::unordered_map<ExprId, std::string>;

  ExprPrinter(const ExprPool& exprs, std::span<const ExprId> roots, const Speller& spell,
              const Names& names = {});

  const std::string& operator()(ExprId id) const { return texts_[index_of(id)]; }
  /// `NAME = EXPR`, each before its first use.
  const std::vector<std::string>& definitions() const { return definitions_; }

 private:
  std::string spell_pure(const Node& node) const;
  std::string joined(std::span<const ExprId> operands, const char* separator, bool bracket) const;

  std::vector<std::string> texts_;
  std::vector<bool> is_infix_;
  std::vector<std::string> definitions_;
};

/// Such as `unreliability(SUBJECT, at: 5 h)`.
std::string to_string(const Question& question, const std::string& subject);

}  // namespace ftm::ir
