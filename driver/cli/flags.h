#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace ftm::driver {

/// Ends a command that was asked for its help.
struct HelpWanted {
  std::string text;
};

/// The words after a command's name. The command declares its flags, and then calls `parse`.
class Flags {
 public:
  using Handler = std::function<void(const std::string&)>;

  Flags(std::string_view command, std::string_view summary, std::vector<std::string> words);
  ~Flags();

  /// A second use is an error.
  void value(const std::string& flag, const char* placeholder, const std::string& help,
             Handler handle);
  void repeated(const std::string& flag, const char* placeholder, const std::string& help,
                Handler handle);
  /// `handle` gets the place of the value among the choices.
  void choice(const std::string& flag, const char* placeholder,
              std::vector<std::string_view> choices, std::function<void(std::size_t)> handle);
  void toggle(const std::string& flag, bool& is_set, const std::string& help);
  /// The words that belong to no flag. There must be at least one.
  void paths(const char* placeholder, std::vector<std::string>& paths, const std::string& help);
  /// One word that belongs to no flag, and may be left out.
  void word(const char* placeholder, std::string& word, const std::string& help);

  /// Throws HelpWanted and frontend::UsageError.
  void parse();

  /// As they were typed.
  const std::vector<std::string>& words() const;

  /// These are for after `parse`, and for flags that were declared.
  bool has(const std::string& flag) const;
  void reject_together(const char* flag, std::initializer_list<const char*> others,
                       const char* cure) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ftm::driver
