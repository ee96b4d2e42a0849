#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontend/names/modules.h"

namespace ftm::frontend::lint {

/// Where a file mentions each name. It reads words and resolves nothing, so it errs only towards
/// "used", and no new form of the language can hide a use from it.
class Mentions {
 public:
  Mentions(const Sources& sources, const Module& module);

  /// Anywhere, except where it is declared.
  bool has(std::string_view name) const;

  /// Where it may mean this component's member, and other than to be restored or cleared.
  bool reads_member(const syntax::Declaration& component, std::string_view name) const;

  /// Whether the text reads a parameter or a constant `true` or `false`, however indirectly.
  /// What holds of it in the models that were tried may then not hold under other settings.
  bool is_tunable(ir::Span span) const;

  /// Whether the name may be read where the models that were tried do not show it.
  bool may_be_read_unseen(std::string_view name) const;

  /// The member whose statement holds the start of the span; null outside this file.
  const syntax::Member* member_at(ir::Span span) const;
  const syntax::Declaration* declaration_at(ir::Span span) const;

 private:
  enum class Role : std::uint8_t {
    /// A constant, gate or alarm, whose value follows from what it reads.
    Definition,
    /// Its names are mended, not read.
    Upkeep,
    /// Its names are passed on, to another component, to a study or to field data.
    Export,
    Other,
  };

  /// It ends where the next begins.
  struct Statement {
    std::uint32_t begin = 0;
    Role role = Role::Other;
    const syntax::Declaration* declaration = nullptr;
    const syntax::Member* member = nullptr;
    const syntax::Name* name = nullptr;
    bool tunable = false;
  };

  struct Word {
    /// In order, each once.
    std::vector<std::uint32_t> statements;
    /// After a `.`, or outside all components.
    bool read_from_outside = false;
    bool tunable = false;
  };

  void list_members(const syntax::Declaration& declaration,
                    const std::vector<syntax::Member>& members);
  void list_actions(const std::vector<syntax::Action>& actions, Statement task);
  void read_words(const Sources& sources);
  void find_tunables(const Module& module);
  const Word* find(std::string_view name) const;
  const Statement* statement_at(ir::Span span) const;

  ir::FileId file_;
  std::vector<Statement> statements_;
  std::unordered_map<std::string_view, Word> words_;
  /// Each mention by its offset, in order.
  std::vector<std::pair<std::uint32_t, const Word*>> mentions_;
};

}  // namespace ftm::frontend::lint
