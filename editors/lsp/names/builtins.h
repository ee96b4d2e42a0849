#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

// What hover and completion say of the language's own words.
namespace ftm::lsp {

struct Word {
  std::string_view name;
  std::string_view doc;
};

struct Builtin {
  enum class Kind { Law, Gate, Function, Measure, Statistic, CommonCause, Prior, Field };

  Kind kind = Kind::Function;
  std::string_view name;
  /// What stands between its brackets in a typical call.
  std::string_view usage;
  std::string_view doc;
  /// Those that can be given by name.
  std::vector<Word> arguments;

  std::string signature() const { return std::string(name) + "(" + std::string(usage) + ")"; }
};

std::span<const Builtin> builtins();
/// Null if there is none.
const Builtin* find_builtin(std::string_view name);

/// The words of which an argument takes one, as `by:` does. Empty if it takes a value.
std::vector<std::string_view> choices_of(std::string_view function, std::string_view argument);

/// `true`, `forever` and the like.
std::span<const Word> builtin_values();
/// The words that may follow a value: anywhere, and only in a study.
std::span<const Word> operator_words();
std::span<const Word> study_operator_words();
std::span<const Word> train_fields();
std::span<const Word> fault_fields();
std::span<const Word> value_types();
/// The first words of the lines of a `log`.
std::span<const Word> log_words();
/// In the other lines, a name is that of a column or of a choice.
bool log_line_reads_constants(std::string_view word);

/// The keywords that may follow a value or name in a statement of this kind.
std::span<const Word> clauses_of(std::string_view statement);

}  // namespace ftm::lsp
