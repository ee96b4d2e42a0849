#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "editors/lsp/names/mentions.h"

namespace ftm::lsp {

/// Links the names in expressions to what they stand for.
class Linker {
 public:
  explicit Linker(Names& names) : names_(names) {}

  /// All the links, and one from each declaration to itself.
  std::vector<Mention> finish();

  /// Does nothing for null.
  void link(ir::Span span, const Definition* definition);
  void link(ir::Span span, const Definitions& definitions);
  /// Gives what the whole path names, or null.
  const Definition* link(const Scope& scope, frontend::Space space,
                         const std::vector<syntax::Name>& path);

  /// For what depends on the values that parameters are given, which may come later in the text.
  void later(std::function<void()> work) { later_.push_back(std::move(work)); }

  void read(const Scope& scope, const syntax::Expr& expr);
  void read(const Scope& scope, const syntax::Box<syntax::Expr>& box) { read(scope, *box); }
  void read(const Scope& scope, const syntax::TypeUse& use) {
    read_type(scope, use.type.names, use.arguments);
  }
  template <class Item>
  void read(const Scope& scope, const std::vector<Item>& items) {
    for (const Item& item : items) read(scope, item);
  }
  template <class Item>
  void read(const Scope& scope, const std::optional<Item>& item) {
    if (item) read(scope, *item);
  }
  template <class... Values>
  void read_all(const Scope& scope, const Values&... values) {
    (read(scope, values), ...);
  }

  /// `inspect` or `door[*].inspect`
  void read_duty(const Scope& scope, Role role, const syntax::Expr& expr);
  /// Equal labels are one, wherever they stand. The first is taken for its declaration.
  void read_label(const Scope& scope, const syntax::Count& count);
  /// The condition in a line of a log.
  void read_row_test(const Scope& scope, const syntax::Expr& test);

 private:
  void read_factor(const Scope& scope, const syntax::Expr& expr);
  void read_call(const Scope& outer, const syntax::Call& call);
  void read_counted(const Scope& scope, const syntax::Expr& expr);
  void read_with(const Scope& scope, const syntax::With& with);
  void read_fleet(const Scope& scope, const syntax::Call& call);
  /// These two give the component, or null.
  const frontend::ComponentType* read_type(const Scope& scope, const syntax::Expr& expr);
  const frontend::ComponentType* read_type(const Scope& scope,
                                           const std::vector<syntax::Name>& path,
                                           const std::vector<syntax::Argument>& arguments);
  void give(const Scope& scope, const Definition* parameter, const syntax::Expr& value);

  Names& names_;
  std::vector<Mention> mentions_;
  std::vector<std::function<void()>> later_;
  std::map<std::string_view, const Definition*> labels_;
};

}  // namespace ftm::lsp
