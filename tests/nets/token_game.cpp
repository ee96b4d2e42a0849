#include "tests/nets/token_game.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include <pugixml.hpp>

namespace ftm::tests {
namespace {

constexpr double not_due = INFINITY;

std::vector<std::string> pieces_of(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream >> std::ws, piece, separator);)
    pieces.push_back(piece);
  return pieces;
}

/// Draws from `c * x^k * Exp[a x] + ...` by a table of its integral.
std::function<double(std::mt19937_64&)> sampler_of(const std::string& density, double min,
                                                   double max) {
  constexpr int cells = 2000;
  const double step = (std::min(max, min + 40) - min) / cells;
  std::vector<double> weights(cells);
  for (const std::string& term : pieces_of(density, '+')) {
    const auto number_after = [&term](const std::string& mark) {
      const std::size_t at = term.find(mark);
      return at == std::string::npos ? 0 : std::stod(term.substr(at + mark.size()));
    };
    const double factor = std::stod(term);
    const double power = number_after("x^");
    const double growth = number_after("Exp[");
    for (int i = 0; i < cells; ++i) {
      const double x = min + (i + 0.5) * step;
      weights[i] += factor * std::pow(x, power) * std::exp(growth * x) * step;
    }
  }
  if (std::abs(std::accumulate(weights.begin(), weights.end(), 0.0) - 1) > 1e-3)
    throw std::runtime_error("not a density: " + density);
  return [=, cell = std::discrete_distribution<int>(weights.begin(), weights.end())](
             auto& random) mutable {
    return min + step * (cell(random) + std::uniform_real_distribution<>()(random));
  };
}

}  // namespace

class TokenGame::Parser {
 public:
  Parser(std::string text, const TokenGame& game) : text_(std::move(text)), game_(game) {
    std::erase(text_, ' ');
  }

  Formula whole() {
    Formula formula = binary(0);
    if (at_ != text_.size()) throw std::runtime_error("cannot read " + text_);
    return formula;
  }

 private:
  bool take(const std::string& word) {
    if (text_.compare(at_, word.size(), word) != 0) return false;
    at_ += word.size();
    return true;
  }

  Formula binary(std::size_t level) {
    using Operator = std::pair<std::string, double (*)(double, double)>;
    static const std::vector<std::vector<Operator>> levels{
        {{"||", [](double a, double b) -> double { return a != 0 || b != 0; }}},
        {{"&&", [](double a, double b) -> double { return a != 0 && b != 0; }}},
        {{"<=", [](double a, double b) -> double { return a <= b; }},
         {">=", [](double a, double b) -> double { return a >= b; }},
         {"==", [](double a, double b) -> double { return a == b; }},
         {"<", [](double a, double b) -> double { return a < b; }},
         {">", [](double a, double b) -> double { return a > b; }}},
        {{"+", [](double a, double b) { return a + b; }},
         {"-", [](double a, double b) { return a - b; }}},
        {{"*", [](double a, double b) { return a * b; }},
         {"/", [](double a, double b) { return a / b; }},
         {"%", [](double a, double b) { return std::fmod(a, b); }}},
        {{"^", [](double a, double b) { return std::pow(a, b); }}}};
    if (level == levels.size()) return atom();
    Formula left = binary(level + 1);
    for (;;) {
      const auto found = std::ranges::find_if(
          levels[level], [this](const Operator& op) { return take(op.first); });
      if (found == levels[level].end()) return left;
      left = [left, right = binary(level + 1), op = found->second](const Tokens& m) {
        return op(left(m), right(m));
      };
    }
  }

  Formula atom() {
    if (take("!")) return [inner = atom()](const Tokens& m) -> double { return inner(m) == 0; };
    const std::size_t end = std::min(text_.find_first_of("()|&<>=+-*/%^,", at_), text_.size());
    const std::string word = text_.substr(at_, end - at_);
    at_ = end;
    if (take("(")) {
      std::vector<Formula> of{binary(0)};
      while (take(",")) of.push_back(binary(0));
      if (!take(")")) throw std::runtime_error("cannot read " + text_);
      if (word.empty()) return of[0];
      if (word == "If") return [of](const Tokens& m) { return of[of[0](m) != 0 ? 1 : 2](m); };
      return [of, sign = word == "max" ? 1 : -1](const Tokens& m) {
        double best = -not_due;
        for (const Formula& one : of) best = std::max(best, sign * one(m));
        return sign * best;
      };
    }
    if (game_.places_.contains(word))
      return [place = game_.places_.at(word)](const Tokens& m) -> double { return m[place]; };
    return [value = word == "true"    ? 1
                    : word == "false" ? 0
                                      : std::stod(word)](const Tokens&) { return value; };
  }

  std::string text_;
  const TokenGame& game_;
  std::size_t at_ = 0;
};

TokenGame::TokenGame(const std::string& text) {
  text.find("<pnml") != std::string::npos ? read_pnml(text) : read_xpn(text);
}

TokenGame::Formula TokenGame::parse(const std::string& text) const {
  return Parser(text.empty() ? "1" : text, *this).whole();
}

void TokenGame::add_transition(Attributes timing, const std::string& guard,
                               const std::string& updates) {
  Transition& transition = transitions_.emplace_back();
  const auto number = [&](const char* name) {
    return timing[name].empty() ? 0 : std::stod(timing[name]);
  };
  const std::string law = timing["law"];
  if (law == "exponential") {
    transition.rate = parse(timing["rate"]);
  } else if (law == "erlang") {
    transition.draw = std::gamma_distribution<>(number("stages"), 1 / number("rate"));
  } else if (law == "uniform") {
    transition.draw = std::uniform_real_distribution<>(number("min"), number("max"));
  } else if (law == "expolynomial") {
    transition.draw = sampler_of(timing["density"], number("min"), number("max"));
  } else {
    transition.draw = [time = number("time")](auto&) { return time; };
  }
  transition.weight = parse(timing["weight"]);
  transition.priority = static_cast<int>(number("priority"));
  transition.guard = parse(guard);
  for (const std::string& update : pieces_of(updates, ';')) {
    const std::size_t at = update.find(" = ");
    transition.updates.emplace_back(places_.at(update.substr(0, at)), parse(update.substr(at + 3)));
  }
}

void TokenGame::read_pnml(const std::string& text) {
  pugi::xml_document document;
  document.load_string(text.c_str());
  const pugi::xml_node net = document.child("pnml").child("net");
  for (const pugi::xml_node place : net.child("page").children("place")) {
    places_[place.attribute("id").value()] = initial_.size();
    initial_.push_back(place.child("initialMarking").child("text").text().as_int());
  }
  std::map<std::string, std::size_t> numbers;
  for (const pugi::xml_node transition : net.child("page").children("transition")) {
    numbers[transition.attribute("id").value()] = transitions_.size();
    const pugi::xml_node extra = transition.child("toolspecific");
    Attributes timing;
    for (const pugi::xml_attribute one : extra.child("timing").attributes())
      timing[one.name()] = one.value();
    add_transition(timing, extra.child_value("guard"), extra.child_value("update"));
  }
  for (const pugi::xml_node arc : net.child("page").children("arc")) {
    const std::string from = arc.attribute("source").value();
    const std::string to = arc.attribute("target").value();
    (places_.contains(from) ? transitions_[numbers.at(to)].inputs[places_.at(from)]
                            : transitions_[numbers.at(from)].outputs[places_.at(to)]) =
        arc.child("inscription").child("text").text().as_int(1);
  }
  unit_ = net.child("toolspecific").child_value("timeUnit");
  for (const pugi::xml_node event : net.child("toolspecific").children("event")) {
    events_[event.attribute("measure").value()] = parse(event.child_value());
  }
}

void TokenGame::read_xpn(const std::string& text) {
  pugi::xml_document document;
  document.load_string(text.c_str());
  const pugi::xml_node entities = document.child("tpn-editor").child("tpn-entities");
  const auto properties = [](pugi::xml_node entity) {
    Attributes all;
    for (const pugi::xml_node property : entity.child("properties")) {
      for (const pugi::xml_attribute one : property.attributes()) all[one.name()] = one.value();
    }
    return all;
  };
  std::map<std::string, std::size_t> places;
  std::map<std::string, std::size_t> transitions;
  for (const pugi::xml_node place : entities.children("place")) {
    places[place.attribute("uuid").value()] = places_[properties(place).at("name")] =
        initial_.size();
    initial_.push_back(std::stoi(properties(place).at("marking")));
  }
  for (const pugi::xml_node transition : entities.children("transition")) {
    transitions[transition.attribute("uuid").value()] = transitions_.size();
    Attributes all = properties(transition);
    add_transition({{"law", all.at("property-data-type").substr(7)},
                    {"rate", all["lambda"]},
                    {"stages", all["k"]},
                    {"min", all["eft"] + all["efts"]},
                    {"max", all["lft"] + all["lfts"]},
                    {"density", all["expressions"]},
                    {"time", all["value"]},
                    {"weight", all["weight"]},
                    {"priority", all["priority"]}},
                   all.at("enabling-function"), all.at("marking-update"));
  }
  for (const pugi::xml_node arc : entities.children("arc")) {
    const std::string from = arc.attribute("from").value();
    std::string to = arc.attribute("to").value();
    while (!places.contains(to) && !transitions.contains(to)) {
      to = entities.find_child_by_attribute("arc", "from", to.c_str()).attribute("to").value();
    }
    if (places.contains(from)) transitions_[transitions.at(to)].inputs[places[from]] = 1;
    if (transitions.contains(from)) transitions_[transitions[from]].outputs[places.at(to)] = 1;
  }
  for (const std::string& line : pieces_of(entities.child_value("note"), '\n')) {
    const std::size_t colon = line.find(':');
    if (line.starts_with("Reward for "))
      events_[line.substr(11, colon - 11)] = parse(line.substr(colon + 1));
    if (line.find("Times are in ") != std::string::npos)
      unit_ = pieces_of(line.substr(line.rfind(' ')), '.')[0];
  }
}

bool TokenGame::is_enabled(const Transition& transition, const Tokens& tokens) {
  for (const auto& [place, count] : transition.inputs) {
    if (tokens[place] < count) return false;
  }
  return transition.guard(tokens) != 0;
}

std::size_t TokenGame::choose(const std::vector<double>& due, double time, const Tokens& tokens) {
  std::size_t chosen = 0;
  int priority = -1;
  double weights = 0;
  for (std::size_t i = 0; i < due.size(); ++i) {
    if (due[i] > time + 1e-9 || transitions_[i].priority < priority) continue;
    const double weight = transitions_[i].weight(tokens);
    weights = weight + (transitions_[i].priority > priority ? 0 : weights);
    priority = transitions_[i].priority;
    if (std::uniform_real_distribution<>()(random_) * weights <= weight) chosen = i;
  }
  return chosen;
}

TokenGame::Tokens TokenGame::play(double end) {
  Tokens tokens = initial_;
  std::vector<double> due(transitions_.size(), not_due);
  for (double now = 0;;) {
    for (std::size_t i = 0; i < due.size(); ++i) {
      const Transition& transition = transitions_[i];
      if (!is_enabled(transition, tokens)) {
        due[i] = not_due;
      } else if (transition.rate) {
        due[i] = now + std::exponential_distribution<>(transition.rate(tokens))(random_);
      } else if (due[i] == not_due) {
        due[i] = now + transition.draw(random_);
      }
    }
    now = due.empty() ? not_due : std::ranges::min(due);
    if (now > end + 1e-9) return tokens;
    const std::size_t fired = choose(due, now, tokens);
    due[fired] = not_due;
    for (const auto& [place, count] : transitions_[fired].inputs) tokens[place] -= count;
    for (std::size_t i = 0; i < due.size(); ++i) {
      if (due[i] != not_due && !is_enabled(transitions_[i], tokens)) due[i] = not_due;
    }
    for (const auto& [place, count] : transitions_[fired].outputs) tokens[place] += count;
    const Tokens moved = tokens;
    for (const auto& [place, value] : transitions_[fired].updates)
      tokens[place] = static_cast<int>(value(moved));
  }
}

std::map<std::string, double> TokenGame::shares(double hours, int runs) {
  const double end =
      hours * std::map<std::string, double>{{"h", 1}, {"min", 60}, {"s", 3600}}.at(unit_);
  std::map<std::string, double> found;
  for (int run = 0; run < runs; ++run) {
    const Tokens tokens = play(end);
    for (const auto& [measure, event] : events_) found[measure] += event(tokens) / runs;
  }
  return found;
}

}  // namespace ftm::tests
