#include "backends/export/uppaal_laws.h"

#include <fmt/format.h>

#include "backends/export/inexpressible.h"
#include "backends/export/notation.h"
#include "ir/overloaded.h"

namespace ftm::exports {

std::string uppaal_draw(const ir::Clock& clock, const ir::Law& law, Identifiers& identifiers,
                        std::string& declarations) {
  using fmt::format;
  const auto call = [](const char* function, double first, double second) {
    return format("{}({}, {})", function, real_literal(first), real_literal(second));
  };
  const auto positive_normal = [&](const ir::Normal& normal) {
    if (normal.mean < -3 * normal.sd) {
      throw Inexpressible(clock.span, "has no way to draw from the far tail of a normal law");
    }
    const std::string name = identifiers.make(clock.name + "_draw");
    declarations += format(
        "double {}() {{\n  double time = 0.0;\n  while (time <= 0.0) time = {};\n  return "
        "time;\n}}\n",
        name, call("random_normal", normal.mean, normal.sd));
    return name + "()";
  };
  const auto one_of = [&](const ir::Empirical& empirical) {
    std::vector<std::string> times;
    times.reserve(empirical.times.size());
    for (const double time : empirical.times) times.push_back(real_literal(time));
    const std::string name = identifiers.make(clock.name + "_times");
    declarations +=
        format("const double {}[{}] = {{{}}};\n", name, times.size(), fmt::join(times, ", "));
    return format("{}[fint(random({}.0))]", name, times.size());
  };
  const auto sum = [&](const ir::Series& series) {
    std::vector<std::string> draws;
    draws.reserve(series.laws.size());
    for (const ir::Law& part : series.laws)
      draws.push_back(uppaal_draw(clock, part, identifiers, declarations));
    return format("{}", fmt::join(draws, " + "));
  };
  return ir::match(
      law.form, positive_normal, one_of, sum,
      [](const ir::Exponential& l) {
        return l.rate == 0 ? "never" : format("-ln(1.0 - random(1.0)) / {}", real_literal(l.rate));
      },
      [&](const ir::Erlang& l) {
        return l.rate == 0 ? "never" : call("random_gamma", l.stages, 1 / l.rate);
      },
      [&](const ir::Gamma& l) { return call("random_gamma", l.shape, l.scale); },
      [&](const ir::Weibull& l) { return call("random_weibull", l.shape, l.scale); },
      [&](const ir::Lognormal& l) {
        return format("{} * exp({})", real_literal(l.median), call("random_normal", 0, l.sigma));
      },
      [](const ir::Uniform& l) {
        return format("{} + random({})", real_literal(l.min), real_literal(l.max - l.min));
      },
      [](const ir::Fixed& l) { return real_literal(l.time); },
      [&](const auto&) -> std::string {
        throw Inexpressible(clock.span, format("has no law `{}`", law_name(law)));
      });
}

}  // namespace ftm::exports
