#pragma once

#include <string_view>
#include <vector>

namespace ftm::frontend::syntax {

/// A word that can be a name only in backquotes.
bool is_reserved(std::string_view word);

/// Whether the grammar has this word or sign.
bool is_keyword(std::string_view word);

/// Where statements stand.
enum class Home { File, Component, Policy, Task, Study, Log, CommandLine };

/// What messages and recovery know of a kind of statement.
struct StatementKind {
  std::string_view keyword;
  Home home;
  /// Whether the word after the keyword is the name of something new.
  bool declares;
  std::string_view example;
  /// Where the statements of its block are at home; `File` if it has no block.
  Home block = Home::File;
};

/// The one at `home` if there is one, or else any with this keyword, or else null.
const StatementKind* statement_kind(std::string_view keyword, Home home = Home::File);

std::vector<std::string_view> statement_keywords(Home home);

/// The keyword that a word stands for at the start of a statement: itself, or one that it is a
/// slip or another language's word for. May be empty.
std::string_view intended_keyword(std::string_view word, Home home);

}  // namespace ftm::frontend::syntax
