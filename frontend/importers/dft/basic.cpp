#include "frontend/importers/dft/basic.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

namespace ftm::frontend::importers::dft {
namespace {

constexpr auto attribute_keys =
    std::to_array<std::string_view>({"lambda", "prob", "phases", "shape", "rate", "mean", "stddev",
                                     "dorm", "repair", "interval", "res", "cov", "repl"});

/// Hands out attributes, and knows which were never asked for.
class Attributes {
 public:
  explicit Attributes(const Element& element) : element_(element) {
    for (const Attribute& attribute : element.attributes) {
      const auto& [key, span] = attribute.key;
      if (key == "aph" || key == "maintain" || key == "prio") {
        refuse(codes::unsupported_in_tree, span, fmt::format("`{}` is not supported", key));
      }
      if (std::ranges::count(attribute_keys, key) == 0) {
        refuse(codes::malformed_tree, span, fmt::format("`{}` is not an attribute", key),
               did_you_mean(key, attribute_keys));
      }
      if (const auto first = find(key); first != left_.end()) {
        refuse_twice(key, span, (*first)->key.span);
      }
      left_.push_back(&attribute);
    }
  }

  bool has(std::string_view key) { return find(key) != left_.end(); }

  std::optional<Expr> take(std::string_view key) {
    const auto found = find(key);
    if (found == left_.end()) return std::nullopt;
    Expr value = (*found)->value;
    left_.erase(found);
    return value;
  }

  Expr need(std::string_view key) {
    if (std::optional<Expr> value = take(key)) return std::move(*value);
    refuse(codes::wrong_value_in_tree, element_.name.span,
           fmt::format("`{}` has no `{}`", element_.name.text, key),
           "give `lambda`, `prob`, `shape` with `rate`, or `mean` with `stddev`");
  }

  double whole(std::string_view key, double least, double most, double otherwise) {
    const std::optional<Expr> given = take(key);
    if (!given) return otherwise;
    const double value = literal(*given).value_or(-1);
    if (value < least || value > most || value != std::floor(value)) {
      refuse(codes::wrong_value_in_tree, given->span,
             fmt::format("`{}` must be a whole number from {} to {}", key, least, most));
    }
    return value;
  }

  /// For an attribute that ftm can honour only at the value where it does nothing.
  void neutral(std::string_view key, double value, std::string cure) {
    if (const std::optional<Expr> given = take(key); given && literal(*given) != value) {
      refuse(codes::unsupported_in_tree, given->span,
             fmt::format("`{}` other than {} is not supported here", key, value), std::move(cure));
    }
  }

  void refuse_rest() const {
    if (left_.empty()) return;
    refuse(codes::wrong_value_in_tree, left_[0]->key.span,
           fmt::format("`{}` does not go with this event's other attributes", left_[0]->key.text));
  }

 private:
  std::vector<const Attribute*>::iterator find(std::string_view key) {
    return std::ranges::find_if(left_, [&](const Attribute* a) { return a->key.text == key; });
  }

  const Element& element_;
  std::vector<const Attribute*> left_;
};

void read_stages(Attributes& attributes, Basic& basic) {
  constexpr double most_stages = 1e6;
  Expr rate = attributes.need("lambda");
  const ir::Span span = rate.span;
  basic.memoryless = true;
  basic.prone = attributes.take("prob");
  if (basic.prone && literal(*basic.prone) == 1.0) basic.prone.reset();
  basic.stages = attributes.whole("phases", 1, most_stages, 1);
  if (basic.stages > 1) {
    basic.law = law("erlang", {{"stages", number(span, basic.stages)}, {"rate", per_hour(rate)}});
    return;
  }
  // `res` is the share of failures that mend themselves at once.
  if (std::optional<Expr> restored = attributes.take("res");
      restored && literal(*restored) != 0.0) {
    if (const double share = literal(*restored).value_or(0); share < 0 || share > 1) {
      refuse(codes::wrong_value_in_tree, restored->span, "`res` must lie between 0 and 1");
    }
    rate = std::move(rate) * (number(span, 1) - std::move(*restored));
  }
  basic.law = exponential(std::move(rate));
}

}  // namespace

Basic read_basic(const Element& element) {
  Attributes attributes(element);
  Basic basic;
  if (attributes.has("shape")) {
    // Despite its name, Storm takes `rate` as the scale.
    basic.law = law("weibull", {{"shape", attributes.need("shape")},
                                {"scale", hours(attributes.need("rate"))}});
  } else if (attributes.has("mean") || attributes.has("stddev")) {
    basic.law = law("lognormal", {{"median", hours(call("exp", attributes.need("mean")))},
                                  {"sigma", attributes.need("stddev")}});
  } else if (attributes.has("prob") && !attributes.has("lambda")) {
    basic.law = call("probability", attributes.need("prob"));
    basic.ages = false;
  } else {
    read_stages(attributes, basic);
  }
  basic.threshold = attributes.whole("interval", 0, basic.stages, 0);
  if (basic.threshold == 0) basic.threshold = basic.stages;
  basic.dormancy = attributes.take("dorm");
  basic.repair_rate = attributes.take("repair");
  if (basic.repair_rate && literal(*basic.repair_rate) == 0.0) basic.repair_rate.reset();
  attributes.neutral("res", 0, "it is read for an exponential event of one phase");
  attributes.neutral("cov", 1, "model the uncovered share as an event of its own");
  attributes.neutral("repl", 1, "define each copy as an event of its own");
  attributes.refuse_rest();
  return basic;
}

}  // namespace ftm::frontend::importers::dft
