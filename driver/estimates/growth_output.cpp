#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "driver/estimates/figures.h"
#include "driver/estimates/growth_logs.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"
#include "driver/output/units.h"

namespace ftm::driver {
namespace {

using frontend::field::PowerLaw;

/// The intensities and their reciprocals are those at the end of observation.
std::vector<Figure> growth_figures(const frontend::field::Growth& growth,
                                   const ir::Dimension& exposure) {
  const frontend::field::GrowthRegion region(growth);
  const ir::Dimension per_exposure = power_of(exposure, -1);
  const std::string mean = exposure.distance != 0 ? "mdbf" : "mtbf";
  std::vector<Figure> figures;
  const auto add = [&](std::string name, const ir::Dimension& dimension, const auto& quantity) {
    const auto [value, low, high] = region.of(quantity);
    figures.push_back({std::move(name), {value, low, high}, dimension});
  };
  add("beta", {}, [](const PowerLaw& law) { return law.beta; });
  add("lambda", {}, [](const PowerLaw& law) { return law.lambda(); });
  add("alpha", {}, [](const PowerLaw& law) { return 1 - law.beta; });
  for (const bool cumulative : {true, false}) {
    const std::string kind = cumulative ? "cumulative_" : "instantaneous_";
    add(kind + "intensity", per_exposure,
        [cumulative](const PowerLaw& law) { return law.intensity(law.end, cumulative); });
    add(kind + mean, exposure,
        [cumulative](const PowerLaw& law) { return 1 / law.intensity(law.end, cumulative); });
  }
  return figures;
}

std::vector<Figure> growth_figures(const GrowthEstimate& estimate) {
  return growth_figures(growth_of(estimate.fit), estimate.dimension);
}

}  // namespace

std::vector<Figure> growth_figures(const FittedGrowth& fitted) {
  return growth_figures(*fitted.growth, fitted.request.in_distance() ? ir::Dimension{.distance = 1}
                                                                     : ir::Dimension{.time = 1});
}

std::vector<std::string> growth_cautions(const GrowthEstimate& estimate) {
  const runtime::GrowthFit& fit = estimate.fit;
  std::vector<std::string> cautions;
  if (!estimate.data.is_grouped && !estimate.data.end) {
    cautions.emplace_back(
        "observation is taken to have stopped at the last failure; give its end if it went on");
  }
  if (fit.goodness && fit.goodness->p_value < 0.05) {
    cautions.emplace_back("the data does not follow one power law, so the bounds are too narrow");
  }
  if (fit.beta.low > 1) {
    cautions.emplace_back("reliability is getting worse");
  } else if (fit.beta.high >= 1) {
    cautions.emplace_back("the data does not show a trend: a constant intensity fits too");
  }
  return cautions;
}

std::string goodness_text(const runtime::GrowthFit& fit) {
  if (fit.r_squared) return fmt::format("R^2 of the line: {:.4f}", *fit.r_squared);
  if (!fit.goodness) return "too few failures to test the fit";
  return fmt::format("test of fit: {} {}, p = {}", fit.goodness->test,
                     plain_number(fit.goodness->statistic, 3),
                     plain_number(fit.goodness->p_value, 2));
}

std::string growth_text(const GrowthEstimate& estimate, bool colour) {
  const runtime::GrowthFit& fit = estimate.fit;
  const bool is_duane = fit.model == runtime::GrowthModel::Duane;
  const auto failures = static_cast<std::uint64_t>(estimate.points.back().failures);
  const std::string periods =
      estimate.data.is_grouped ? " in " + counted(estimate.data.records.size(), "period") : "";
  const std::string formula =
      fmt::format("{}: lambda * x^beta failures by x {}", is_duane ? "Duane" : "Crow-AMSAA",
                  base_unit(estimate.dimension));
  return fmt::format("  {}{}, observed up to {}\n  {}\n\n{}\n  {}\n{}",
                     counted(failures, "failure"), periods,
                     amount_text(fit.end, estimate.dimension), styled(formula, Style::Bold, colour),
                     figures_text(growth_figures(estimate), estimate.confidence,
                                  is_duane ? "normal" : "joint", colour),
                     goodness_text(fit), notes_text(growth_cautions(estimate), colour));
}

nlohmann::ordered_json growth_json(const GrowthEstimate& estimate) {
  const runtime::GrowthFit& fit = estimate.fit;
  nlohmann::ordered_json object{
      {"law", name_of(fit.model)},
      {"results", figures_json(growth_figures(estimate), name_of(fit.model))},
      {"confidence", estimate.confidence},
      {"data",
       {{"failures", figure_json(estimate.points.back().failures)},
        {"grouped", estimate.data.is_grouped},
        {"end", figure_json(fit.end)},
        {"unit", base_unit(estimate.dimension)}}},
      {"goodness", nullptr}};
  if (fit.r_squared) object["goodness"]["r_squared"] = *fit.r_squared;
  if (fit.goodness) {
    object["goodness"] = {{"test", fit.goodness->test},
                          {"statistic", fit.goodness->statistic},
                          {"p_value", fit.goodness->p_value}};
  }
  auto& curve = object["curve"];
  for (const GrowthPoint& point : estimate.points) {
    curve["at"].push_back(figure_json(point.exposure));
    curve["observed"].push_back(point.observed);
    curve["cumulative"].push_back(figure_json(point.cumulative.value));
    curve["instantaneous"].push_back(figure_json(point.instantaneous.value));
  }
  object["notes"] = growth_cautions(estimate);
  return object;
}

std::string fitted_growth_text(const FittedGrowth& fitted, bool colour) {
  const frontend::field::GrowthRequest& request = fitted.request;
  std::string text = styled(fmt::format("growth {} from {}", request.name, request.log->name.text),
                            Style::Bold, colour) +
                     "\n";
  if (!fitted.growth) return text + "  no fit\n";
  if (!fitted.estimate) {
    return text + fmt::format("  frozen in {}\n\n{}", styled(fitted.frozen_in, Style::Plain, false),
                              figures_text(growth_figures(fitted), 0.95, "joint", colour));
  }
  text += fmt::format("  {} read, {} used\n", counted(fitted.rows.read, "row"), fitted.rows.used());
  for (const runtime::logs::Ledger::Drop& drop : fitted.rows.dropped) {
    text += fmt::format("    {} dropped: {}\n", drop.rows, drop.reason);
  }
  return text + growth_text(*fitted.estimate, colour);
}

nlohmann::ordered_json fitted_growth_json(const FittedGrowth& fitted) {
  nlohmann::ordered_json object{{"name", fitted.request.name},
                                {"log", fitted.request.log->name.text}};
  if (fitted.estimate) {
    object["rows"] = {{"read", fitted.rows.read}, {"used", fitted.rows.used()}};
    object.update(growth_json(*fitted.estimate));
  } else if (fitted.growth) {
    const char* const law = fitted.request.is_duane ? "duane" : "crow-amsaa";
    object["frozen_in"] = fitted.frozen_in;
    object["law"] = law;
    object["results"] = figures_json(growth_figures(fitted), law);
  }
  return object;
}

}  // namespace ftm::driver
