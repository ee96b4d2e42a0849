#include <bit>
#include <cstdint>
#include <random>
#include <sstream>
#include <string>

#include <doctest/doctest.h>

#include "tests/syntax/parsed.h"
#include "tests/syntax/shape.h"

namespace ftm::frontend::syntax {
namespace {

class RandomExprs {
 public:
  explicit RandomExprs(std::uint64_t seed) : random_(seed) {}

  Expr next(int depth) {
    const auto inner = [&] { return next(depth - 1); };
    switch (depth == 0 ? below(4) : below(18)) {
      case 0: return {{}, name()};
      case 1: return {{}, number()};
      case 2: return {{}, Boolean{below(2) == 0}};
      case 3: return {{}, String{name().text}};
      case 4: return {{}, List{several(below(3), depth)}};
      case 5: return {{}, Range{inner(), inner(), maybe(depth)}};
      case 6: return {{}, Call{name(), {{std::nullopt, inner()}, {name(), inner()}}}};
      case 7: return {{}, Index{inner(), maybe(depth)}};
      case 8: return {{}, Field{inner(), name()}};
      case 9: return {{}, Negate{inner()}};
      case 10: return {{}, Not{inner()}};
      case 11: return {{}, Power{inner(), inner()}};
      case 12: {
        const std::size_t family = 2 * below(2);
        const auto sign = [&] { return static_cast<Operator>(family + below(2)); };
        return {{}, Arithmetic{several(3, depth), {sign(), sign()}}};
      }
      case 13: return {{}, Comparison{static_cast<Relation>(below(6)), inner(), inner()}};
      case 14: return {{}, Is{inner(), name()}};
      case 15: return {{}, With{inner(), {{name(), inner()}}}};
      case 16: return {{}, Given{inner(), {{inner(), inner()}}}};
      default: return {{}, Logic{static_cast<Connective>(below(3)), several(2 + below(3), depth)}};
    }
  }

 private:
  std::size_t below(std::size_t bound) { return random_() % bound; }

  Name name() {
    const std::vector<std::string> names{"a",  "step", "with", "is",  "cost",    "fault", "or",
                                         "at", "if",   "2b",   "a`b", "x \"y\"", "Tür",   "a–b"};
    return {names[below(names.size())]};
  }

  Number number() {
    const double any =
        std::bit_cast<double>(random_() % (std::uint64_t{1800} << 52) + (std::uint64_t{100} << 52));
    const double value = below(2) == 0 ? any : static_cast<double>(below(1'000'000)) / 8;
    if (below(3) == 0) return {value, true};
    return {value, false, below(2) == 0 ? std::optional(Name{"min"}) : std::nullopt};
  }

  std::optional<Box<Expr>> maybe(int depth) {
    if (below(2) == 0) return std::nullopt;
    return next(depth - 1);
  }

  std::vector<Expr> several(std::size_t count, int depth) {
    std::vector<Expr> items(count);
    for (Expr& item : items) item = next(depth - 1);
    return items;
  }

  std::mt19937_64 random_;
};

File file_of(Expr value) {
  return {0, {{{}, {}, Constant{Constant::Kind::Const, {"x"}, std::nullopt, std::move(value)}}}};
}

TEST_CASE("printed expressions read back as the same tree") {
  for (std::uint64_t seed = 1; seed <= 1000; ++seed) {
    const Expr value = RandomExprs(seed).next(4);
    const std::string text = print(file_of(value));
    INFO(text);
    const Parsed parsed(text);
    REQUIRE(parsed.report() == "");
    REQUIRE(shape(parsed.file.declarations.at(0).as<Constant>()->value) == shape(value));
  }
}

TEST_CASE("only needed parentheses and quotes are printed") {
  CHECK(Parsed("const `x` = ((a and b) or (not (c))) and (`d e` < (1 * 2) + (3 - 4))").tidy() ==
        "const x = (a and b or not c) and `d e` < 1 * 2 + (3 - 4)\n");
  CHECK(Parsed("const x = [0.00003, 1e-2, 1.50e3, 1000000, 1e21, 0.0, 0.5%]").tidy() ==
        "const x = [3e-5, 0.01, 1500, 1_000_000, 1e21, 0, 0.5%]\n");
}

TEST_CASE("long lines are wrapped after their outermost operators") {
  std::string text = "const x = first";
  for (int i = 0; i < 40; ++i) text += " or left and right";
  std::istringstream lines(Parsed(text).tidy());
  int count = 0;
  for (std::string line; std::getline(lines, line); ++count) {
    CHECK(line.size() <= 100);
    CHECK(line.ends_with(lines.peek() == EOF ? "right" : " or"));
  }
  CHECK(count == 9);
}

}  // namespace
}  // namespace ftm::frontend::syntax
