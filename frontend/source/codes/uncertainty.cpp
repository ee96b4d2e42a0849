#include "frontend/source/codes/uncertainty.h"

namespace ftm::frontend::codes {

const Code bad_prior{
    "E1301", "this cannot be the law of a parameter",
    "The law in `param x ~ LAW` gives a number in any unit, never a negative one: `gamma`, "
    "`lognormal`, `weibull`, `normal`, `uniform`, `exponential`, `beta`, `empirical` or "
    "`histogram`. Uncertain parameters are independent, so the law of one cannot read another. To "
    "tie two together, make one a multiple of the other: `param ratio ~ lognormal(median: 2, "
    "sigma: 0.2)` and `const second = ratio * first`.",
    R"(param wear ~ 3e-4 / h
component Pump {
  fault seal ~ exponential(rate: wear)
  fails when seal
}
)",
    R"(param wear ~ lognormal(median: 3e-4 / h, error_factor: 3)
component Pump {
  fault seal ~ exponential(rate: wear)
  fails when seal
}
)"};

const Code bad_statistic{
    "E1302", "this statistic cannot be taken",
    "`mean(EXPR)`, `quantile(EXPR, 95%)` and `influence(EXPR)` work out a formula for each draw of "
    "the uncertain parameters. The formula is a number or a curve, not a table, and holds no other "
    "statistic. Evidence weighs the draws, so it has to be the same for the whole formula: write "
    "`quantile(mttf(), 5%) given (not failed at 1 year)`.",
    R"(param wear ~ lognormal(median: 3e-4 / h, error_factor: 3)
component Pump {
  fault seal ~ exponential(rate: wear)
  fails when seal
}
study life of Pump {
  measure short = mean(quantile(mttf(), 5%))
}
)",
    R"(param wear ~ lognormal(median: 3e-4 / h, error_factor: 3)
component Pump {
  fault seal ~ exponential(rate: wear)
  fails when seal
}
study life of Pump {
  measure short = quantile(mttf(), 5%)
}
)"};

const Code bad_draw{
    "E1303", "an uncertain parameter may take a value that the model does not allow",
    "Measures follow the law of a parameter far into its tails. `param p ~ lognormal(median: 1%, "
    "error_factor: 10)` may be above 1 there, which `probability(p)` cannot be. Declare it as "
    "`param p: probability ~ ...` to cut its law at 1, choose a bounded law such as `beta` or "
    "`uniform`, or write `min(p, 1)`."};

const Code unbounded_mean{
    "E1304", "the far tail of a parameter decides an average",
    "With `param r ~ exponential(mean: 1e-3 / h)`, the mean of `1 / r` is infinite, and so is the "
    "`mttf()` of a fault with the rate `r`. No number of draws would settle it. Ask for a "
    "quantile, "
    "as in `quantile(mttf(), 50%)`, or for a chance at a time, or choose a law that keeps away "
    "from 0."};

const Code uncertainty_dropped{
    "W1301", "uncertain parameters are fixed at their means",
    "A model that is written out or traced has one value for each parameter, so each `param x ~ "
    "LAW` takes the mean of its law. Answers on that model differ from those of `ftm run`, which "
    "are averaged over the law. Choose the values with `--set x=VALUE`."};

CodeTable uncertainty_family() {
  return {&bad_prior, &bad_statistic, &bad_draw, &unbounded_mean, &uncertainty_dropped};
}

}  // namespace ftm::frontend::codes
