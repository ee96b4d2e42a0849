#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "backends/export/drawing/figure.h"

namespace ftm::exports::drawing {
namespace {

constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

SymbolId symbol_named(const Figure& figure, const std::string& name) {
  const auto found = std::ranges::find_if(figure.symbols, [&name](const Symbol& symbol) {
    return std::ranges::count(symbol.names, name) > 0;
  });
  if (found == figure.symbols.end()) {
    throw DrawingError(fmt::format("there is no event `{}` to draw", name),
                       "name a gate, part, alarm or fault by its path, as in `door[1].drive`");
  }
  return static_cast<SymbolId>(found - figure.symbols.begin());
}

/// Copies a figure level by level, for as long as there is room.
class Excerpt {
 public:
  /// Of a symbol's links, and of the roots, at most `widest` are taken.
  Excerpt(const Figure& whole, std::size_t room, std::size_t widest)
      : whole_(whole), room_(room), widest_(widest), copy_of_(whole.symbols.size()) {}

  /// False if there was no room for something that the options ask for.
  bool take(const DrawingOptions& options) {
    std::vector<bool> is_linked(whole_.symbols.size());
    for (const Symbol& symbol : whole_.symbols) {
      for (const Link& link : symbol.links) is_linked[link.to] = true;
    }
    if (!options.top.empty()) copy(symbol_named(whole_, options.top));
    for (SymbolId id = 0; options.top.empty() && id < is_linked.size(); ++id) {
      if (id != 0 && (is_linked[id] || whole_.symbols[id].shape == Shape::Dependency)) continue;
      // What the top does not read has no level below it.
      if (id != 0 && options.depth) break;
      if (originals_.size() < widest_ && spend(1)) {
        copy(id);
      } else {
        is_complete_ = false;
      }
    }
    const std::size_t depth = options.depth.value_or(unlimited);
    while (levels_ < depth && open_level()) ++levels_;
    add_dependencies(options.top.empty() && !options.depth, is_complete_ && !options.depth);
    return is_complete_;
  }

  Figure finish() {
    for (SymbolId id = opened_; id < originals_.size(); ++id) close(id);
    for (Symbol& stub : stubs_) {
      const SymbolId owner = std::exchange(stub.links, {}).front().to;
      symbols_[owner].links.push_back({symbols_.size()});
      symbols_.push_back(std::move(stub));
    }
    return {std::move(symbols_)};
  }

  std::size_t shown() const { return originals_.size(); }

 private:
  bool spend(std::size_t links) {
    is_complete_ = is_complete_ && links <= room_;
    if (links > room_) return false;
    room_ -= links;
    return true;
  }

  std::size_t width_of(SymbolId original) const {
    return std::min(whole_.symbols[original].links.size(), widest_);
  }

  SymbolId copy(SymbolId original) {
    if (!copy_of_[original]) {
      copy_of_[original] = symbols_.size();
      symbols_.emplace_back(whole_.symbols[original]).links.clear();
      originals_.push_back(original);
    }
    return *copy_of_[original];
  }

  void open(SymbolId id) {
    const std::vector<Link>& links = whole_.symbols[originals_[id]].links;
    const std::size_t width = width_of(originals_[id]);
    for (std::size_t i = 0; i < width; ++i) {
      const SymbolId to = copy(links[i].to);
      symbols_[id].links.push_back({to, links[i].kind, links[i].number});
    }
    if (width == links.size()) return;
    is_complete_ = false;
    stubs_.push_back({.shape = Shape::Transfer,
                      .part = symbols_[id].part,
                      .title = fmt::format("{} more", links.size() - width),
                      .links = {{id}}});
  }

  void close(SymbolId id) {
    Symbol& symbol = symbols_[id];
    if (whole_.symbols[originals_[id]].links.empty() || symbol.shape == Shape::Dependency) return;
    symbol.shape = Shape::Transfer;
    symbol.mark.clear();
  }

  bool open_level() {
    const std::size_t end = originals_.size();
    std::size_t links = 0;
    for (SymbolId id = opened_; id < end; ++id) links += width_of(originals_[id]);
    if (opened_ == end || !spend(links)) return false;
    for (; opened_ < end; ++opened_) {
      if (symbols_[opened_].shape != Shape::Dependency) open(opened_);
    }
    return true;
  }

  /// All, or those that act on something in the picture.
  void add_dependencies(bool all, bool with_causes) {
    const auto acts_here = [this](const Link& link) {
      return link.kind == Link::Kind::Target && copy_of_[link.to];
    };
    for (SymbolId id = 0; id < whole_.symbols.size(); ++id) {
      const Symbol& symbol = whole_.symbols[id];
      if (symbol.shape != Shape::Dependency) continue;
      const bool is_wanted = (all && is_complete_) || std::ranges::any_of(symbol.links, acts_here);
      if (is_wanted && spend(width_of(id))) open(copy(id));
    }
    for (bool more = with_causes; more;) more = open_level();
  }

  const Figure& whole_;
  std::size_t room_;
  std::size_t widest_;
  std::vector<std::optional<SymbolId>> copy_of_;
  std::vector<SymbolId> originals_;
  std::vector<Symbol> symbols_;
  /// Each stands for the last inputs of the symbol that it is linked to.
  std::vector<Symbol> stubs_;
  /// The symbols from here on have no links yet.
  SymbolId opened_ = 0;
  std::size_t levels_ = 0;
  bool is_complete_ = true;
};

std::vector<std::size_t> uses_of(const std::vector<Symbol>& symbols) {
  std::vector<std::size_t> uses(symbols.size());
  for (const Symbol& symbol : symbols) {
    for (const Link& link : symbol.links) uses[link.to] += link.kind == Link::Kind::Input ? 1 : 0;
  }
  return uses;
}

/// Each `not a` gets a gate of its own, as it has no name to be referred to by.
void repeat_negations(std::vector<Symbol>& symbols) {
  std::vector<bool> placed(symbols.size());
  std::vector<Symbol> repeats;
  for (Symbol& symbol : symbols) {
    for (Link& link : symbol.links) {
      const Symbol& input = symbols[link.to];
      if (link.kind != Link::Kind::Input || input.shape != Shape::Not || !input.names.empty())
        continue;
      if (placed[link.to]) {
        repeats.emplace_back(input).part = symbol.part;
        link.to = symbols.size() + repeats.size() - 1;
      } else {
        placed[link.to] = true;
      }
    }
  }
  symbols.insert(symbols.end(), repeats.begin(), repeats.end());
}

}  // namespace

Figure excerpt_of(const Figure& whole, const DrawingOptions& options, std::size_t most) {
  Excerpt full(whole, most, unlimited);
  if (full.take(options)) return full.finish();
  constexpr std::size_t widest = 24;
  Excerpt cut(whole, most, widest);
  cut.take(options);
  const std::size_t shown = cut.shown();
  Figure figure = cut.finish();
  figure.omission = fmt::format(
      "too large for one picture: {} of the model's {} events and dependencies are drawn", shown,
      whole.symbols.size());
  return figure;
}

Figure untangled(Figure figure) {
  std::vector<Symbol>& symbols = figure.symbols;
  std::size_t extra = 0;
  for (const std::size_t count : uses_of(symbols)) extra += count > 1 ? count - 1 : 0;
  constexpr std::size_t most_extra_lines = 6;
  if (extra <= most_extra_lines) return figure;
  repeat_negations(symbols);
  const std::vector<std::size_t> uses = uses_of(symbols);
  std::vector<bool> placed(symbols.size());
  std::vector<Symbol> repeats;
  for (Symbol& symbol : symbols) {
    for (Link& link : symbol.links) {
      Symbol& input = symbols[link.to];
      if (link.kind != Link::Kind::Input || uses[link.to] < 2 || input.names.empty()) continue;
      input.repeated = true;
      if (!placed[link.to]) {
        placed[link.to] = true;
        continue;
      }
      const bool is_leaf = input.links.empty();
      repeats.push_back({.shape = is_leaf ? input.shape : Shape::Transfer,
                         .part = symbol.part,
                         .names = input.names,
                         .title = symbol.part == input.part ? input.title : input.names.front(),
                         .detail = input.detail,
                         .description = input.description,
                         .repeated = true});
      link.to = symbols.size() + repeats.size() - 1;
    }
  }
  symbols.insert(symbols.end(), repeats.begin(), repeats.end());
  return figure;
}

}  // namespace ftm::exports::drawing
