#pragma once

#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

namespace ftm::tests {

/// Plays an exported net by the rules of ORIS. It shares nothing with the exporter.
class TokenGame {
 public:
  /// The text of a PNML or an .xpn file.
  explicit TokenGame(const std::string& text);

  /// For each measure that the file names, the share of the runs in which its event holds at the
  /// time.
  std::map<std::string, double> shares(double hours, int runs);

 private:
  using Tokens = std::vector<int>;
  using Formula = std::function<double(const Tokens&)>;
  using Attributes = std::map<std::string, std::string>;
  class Parser;

  struct Transition {
    std::function<double(std::mt19937_64&)> draw;
    /// Of an exponential transition, which has no `draw`.
    Formula rate;
    Formula weight;
    int priority = 0;
    Formula guard;
    std::map<std::size_t, int> inputs;
    std::map<std::size_t, int> outputs;
    std::vector<std::pair<std::size_t, Formula>> updates;
  };

  void read_pnml(const std::string& text);
  void read_xpn(const std::string& text);
  Formula parse(const std::string& text) const;
  /// `timing` has the names of PNML.
  void add_transition(Attributes timing, const std::string& guard, const std::string& updates);
  static bool is_enabled(const Transition& transition, const Tokens& tokens);
  std::size_t choose(const std::vector<double>& due, double time, const Tokens& tokens);
  Tokens play(double end);

  std::map<std::string, std::size_t> places_;
  Tokens initial_;
  std::vector<Transition> transitions_;
  std::map<std::string, Formula> events_;
  std::string unit_;
  std::mt19937_64 random_{1};
};

}  // namespace ftm::tests
