#include <cmath>
#include <string>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/importers/imported.h"
#include "tests/support/near.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

using tests::near;

const std::string mission = "<system-mission-time/>";

std::string floats(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values) text += fmt::format("<float value='{}'/>", value);
  return text;
}

std::string tag(const std::string& name, const std::string& inner) {
  return fmt::format("<{0}>{1}</{0}>", name, inner);
}

std::string define(const std::string& kind, const std::string& name, const std::string& inner,
                   const std::string& more = "") {
  return fmt::format("<define-{0} name='{1}' {3}>{2}</define-{0}>", kind, name, inner, more);
}

/// The definitions start on line 2.
std::string mef(const std::string& definitions) {
  return tag("opsa-mef", define("fault-tree", "Plant", '\n' + definitions));
}

/// A model of one basic event, whose expression starts on line 3.
std::string one_event(const std::string& expression, const std::string& more = "") {
  return mef(define("gate", "top", "<event name='a'/>") +
             define("basic-event", "a", '\n' + expression) + more);
}

double down_at(const std::string& model, double hours, const std::string& flags = "") {
  imported("xml", model);
  return answer("xml", model, fmt::format("unavailability(at: {} h)", hours), flags);
}

TEST_CASE("Open-PSA: scopes, house events, parameters and labels") {
  CHECK(imported("xml", R"(<?xml version="1.0"?>
<opsa-mef xmlns:xsi="x"><define-fault-tree name="Plant"><label>The  plant</label>
  <define-gate name="top"><or><gate name="pump.top"/><house-event name="outage"/>
    <event name="Plant.pump.seal" type="basic-event"/></or></define-gate>
  <define-component name="pump" role="private">
    <define-gate name="top"><and><event name="seal"/><event name="motor-1"/></and></define-gate>
    <define-basic-event name="seal"><label>Seal &amp; ring</label><float value="1e-002"/>
    </define-basic-event>
  </define-component></define-fault-tree>
<model-data>
  <define-house-event name="outage"/>
  <define-basic-event name="motor-1">
    <exponential><parameter name="rate"/><system-mission-time/></exponential></define-basic-event>
  <define-parameter name="rate" unit="hours-1"><float value="2e-5"/></define-parameter>
</model-data></opsa-mef>)") == R"(param outage = false
param rate = 2e-5 / h

/// The plant
component Plant {
  /// Seal & ring
  fault `pump.seal` ~ probability(0.01)
  fault `motor-1` ~ exponential(rate: rate)

  gate top = `pump.top` or outage or `pump.seal`
  gate `pump.top` = `pump.seal` and `motor-1`

  fails when top
}
)");
}

TEST_CASE("Open-PSA: connectives") {
  const auto chance = [](const std::string& open, const std::string& name, int inputs) {
    std::string formula = "<" + name + " " + open + "><event name='a'/><event name='b'/>";
    if (inputs == 3) formula += "<not><event name='c'/></not>";
    return down_at(
        mef(define("gate", "top", formula + "</" + name + ">") +
            define("basic-event", "a", floats({0.1})) + define("basic-event", "b", floats({0.2})) +
            define("basic-event", "c", floats({0.7}))),
        1);
  };
  CHECK(chance("", "nand", 2) == near(0.98, 1e-9));
  CHECK(chance("", "nor", 3) == near(0.9 * 0.8 * 0.7, 1e-9));
  CHECK(chance("", "iff", 2) == near(0.02 + 0.72, 1e-9));
  CHECK(chance("", "imply", 2) == near(1 - 0.1 * 0.8, 1e-9));
  CHECK(chance("min='1' max='2'", "cardinality", 3) == near(1 - 0.504 - 0.006, 1e-9));
}

TEST_CASE(
    "Open-PSA: a built-in law has its formula's value, at the mission time and at a fixed one") {
  struct Case {
    std::string law;
    std::string arguments;
    double time;
    double expected;
  };
  const auto rise = [](double x) { return 1 - std::exp(-x); };
  // Down at the test at 10, and then not mended, or mended and failed again.
  const double mended =
      rise(1) * (1 - 0.5 / 0.4 * (std::exp(-0.2) - std::exp(-1))) + std::exp(-1) * rise(0.2);
  for (const auto& [law, arguments, time, expected] :
       std::initializer_list<Case>{{"exponential", floats({0.1}), 3, rise(0.3)},
                                   {"GLM", floats({0, 0.1, 0.4}), 3, 0.2 * rise(1.5)},
                                   {"GLM", floats({0.3, 0.1, 0}), 3, 1 - 0.7 * std::exp(-0.3)},
                                   {"GLM", floats({0.3, 0.1, 0.4}), 3, 0.2 + 0.1 * std::exp(-1.5)},
                                   {"Weibull", floats({4, 2, 0}), 3, rise(9.0 / 16)},
                                   {"Weibull", floats({4, 2, 1}), 3, rise(0.25)},
                                   {"periodic-test", floats({0.01, 100, 30}), 250, rise(0.2)},
                                   {"periodic-test", floats({0.001, 730, 0}), 8760, rise(0.73)},
                                   {"periodic-test", floats({0.1, 0.5, 20, 10}), 12, mended}}) {
    const std::string doubled = tag("mul", floats({2}) + mission);
    const std::string name = law;
    CAPTURE(name);
    CHECK(down_at(one_event(tag(law, arguments + mission)), time) == near(expected, 1e-6));
    CHECK(down_at(one_event(tag(law, arguments + doubled)), time / 2) == near(expected, 1e-6));
    CHECK(down_at(one_event(tag(law, arguments + floats({time}))), 1) == near(expected, 1e-9));
  }
}

TEST_CASE("Open-PSA: expressions") {
  const std::string rate_times_time = tag("mul", floats({0.1}) + mission);
  CHECK(down_at(one_event(rate_times_time), 3) == near(0.3, 1e-9));
  CHECK(down_at(one_event(tag("sub", floats({1}) + tag("exp", tag("neg", rate_times_time)))), 3) ==
        near(1 - std::exp(-0.3), 1e-9));
  CHECK(down_at(one_event(tag("mul", floats({0.5}) + "<parameter name='q'/>"),
                          define("parameter", "q", tag("exponential", floats({0.1}) + mission))),
                3) == near(0.5 * (1 - std::exp(-0.3)), 1e-9));
  const std::string picked =
      tag("ite", tag("lt", floats({1, 2})) + tag("div", tag("sin", floats({1})) + floats({2, 3})) +
                     floats({0}));
  CHECK(down_at(one_event(picked), 1) == near(std::sin(1) / 6, 1e-9));
  const std::string means =
      tag("uniform-deviate", floats({0, 0.5})) + tag("beta-deviate", floats({1, 3})) +
      tag("gamma-deviate", floats({2, 0.25})) + tag("lognormal-deviate", floats({-1, 1})) +
      tag("histogram", floats({0}) + tag("bin", floats({1, 3})) + tag("bin", floats({2, 1})));
  CHECK(down_at(one_event(tag("mul", means)), 1) == near(std::exp(-0.5) * 0.75 / 32, 1e-9));
}

TEST_CASE("Open-PSA: parameters can be set, unless their value has been worked in") {
  const std::string p = define("parameter", "p", floats({0.1}));
  CHECK(down_at(one_event(tag("pow", "<parameter name='p'/>" + floats({2})), p), 1,
                "--set p=0.5") == near(0.25, 1e-9));
  const std::string q = define("parameter", "q", "<parameter name='p'/>");
  CHECK(imported("xml", one_event(tag("sin", "<parameter name='q'/>"), q + p))
            .starts_with("const p = 0.1\nconst q = p\n"));
}

TEST_CASE("Open-PSA: units are honoured") {
  const std::string law = tag("exponential", "<parameter name='r'/>" + mission);
  const auto with = [&](const std::string& parameters) {
    return down_at(one_event(law, parameters), 8760);
  };
  const std::string life = define("parameter", "life", floats({4}), "unit='years'");
  const std::string inverse = tag("div", floats({1}) + "<parameter name='life'/>");
  CHECK(with(define("parameter", "r", floats({0.25}), "unit='years-1'")) ==
        near(1 - std::exp(-0.25), 1e-9));
  CHECK(with(life + define("parameter", "r", inverse, "unit='years-1'")) ==
        near(1 - std::exp(-0.25), 1e-9));
  CHECK(with(life + define("parameter", "r", inverse)) == near(1 - std::exp(-0.25), 1e-9));
  CHECK(with(define("parameter", "r", floats({1e5}), "unit='fit'")) ==
        near(1 - std::exp(-0.876), 1e-9));
}

TEST_CASE("Open-PSA: common causes split the chance at each time") {
  const auto all_down = [](const std::string& model, const std::string& total,
                           std::initializer_list<double> factors) {
    const std::string members =
        "<basic-event name='a'/><basic-event name='b'/><basic-event name='c'/>";
    std::string levels;
    for (const double factor : factors) levels += tag("factor", floats({factor}));
    return down_at(
        mef(define("gate", "top", tag("and", members)) +
            define("CCF-group", "pumps",
                   tag("members", members) + tag("distribution", total) + tag("factors", levels),
                   "model='" + model + "'")),
        1);
  };
  const double total = 1 - std::exp(-0.5);
  // From the shares of one, two and three members, by the number of pairs that strike.
  const auto expected = [&](double one, double two, double three) {
    const double single = one * total;
    const double pair = two * total;
    const double none = std::pow((1 - pair) * single, 3);
    const double some = 3 * pair * (1 - pair) * ((1 - pair) * single + pair) + std::pow(pair, 3);
    return near(three * total + (1 - three * total) * (none + some), 1e-8);
  };
  for (const std::string& law : {floats({total}), tag("exponential", floats({0.5}) + mission)}) {
    CHECK(all_down("beta-factor", law, {0.2}) == expected(0.8, 0, 0.2));
    CHECK(all_down("MGL", law, {0.2, 0.3}) == expected(0.8, 0.07, 0.06));
    CHECK(all_down("alpha-factor", law, {0.7, 0.2, 0.05}) == expected(0.56, 0.16, 0.12));
    CHECK(all_down("phi-factor", law, {0.7, 0.2, 0.1}) == expected(0.7, 0.2, 0.1));
  }
}

TEST_CASE("Open-PSA: a model in several files") {
  const Scratch folder;
  folder.write("tree.xml", mef(define("gate", "top", "<event name='a'/>")));
  folder.write("data.xml",
               tag("opsa-mef", tag("model-data", define("basic-event", "a", floats({0.125})))));
  CHECK(has(shell(folder, "ftm import tree.xml data.xml").out, "fault a ~ probability(0.125)"));
  CHECK(has(shell(folder, "ftm import tree.xml").error, "E0804"));
}

TEST_CASE("Open-PSA: errors and warnings") {
  const auto said = [](const std::string& expression, const std::string& more = "") {
    return complaints("xml", one_event(expression, '\n' + more));
  };
  const std::string fine = floats({0.1});
  CHECK(complaints("xml", "<opsa-mef>\n<a></b>") ==
        "E0801 2:6 this is not well-formed XML: start-end tags mismatch");
  CHECK(complaints("xml", "<html/>") ==
        "E0801 1:2 `<html>` is not the root of an Open-PSA model, `<opsa-mef>`");
  CHECK(complaints("xml", "<opsa-mef/>") == "E0802 1:1 this model has no gate");
  CHECK(
      complaints("xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><opsa-mef>&e;</opsa-mef>") ==
      "E0803 1:14 XML entities are not read");
  CHECK(said("<float value='1' unit='fit'/>") == "E0801 3:18 `<float>` has no attribute `unit`");
  CHECK(said("<float value='0,1'/>") == "E0806 3:15 `0,1` is not a finite number");
  CHECK(said("") == "E0806 2:83 `a` has no probability");
  CHECK(said(tag("exponential", fine)) == "E0806 3:2 `<exponential>` holds 1 element, but takes 2");
  CHECK(said(tag("sqrt", mission)) ==
        "E0803 3:2 this use of the mission time in `<sqrt>` is not supported");
  CHECK(said(fine, define("gate", "a", "<event name='top'/>")) ==
        "E0805 4:20 `a` is defined twice");
  CHECK(said(fine, define("gate", "g", "<gate name='a'/>")) ==
        "E0806 4:36 `a` is a basic-event, not a gate");
  CHECK(said(fine, define("parameter", "p", "<parameter name='p'/>")) ==
        "E0806 4:46 `p` depends on itself");
  CHECK(said(fine, "<define-substitution/>") ==
        "E0803 4:2 `<define-substitution>` is not supported");
  CHECK(said(fine, "<define-event-tree/>") ==
        "W0801 4:2 `<define-event-tree>` is left out; only fault trees are read");
  CHECK(said(tag("normal-deviate", fine + fine)) ==
        "W0802 3:2 this and any other random deviates are taken at their means");
  CHECK(said(fine, define("gate", "g", "<event name='a'/>")) ==
        "W0803 2:20 there are 2 top events, and measures are about `top`");
}

TEST_CASE("Open-PSA: depth is no danger") {
  std::string chain = define("parameter", "p20000", floats({0.5}));
  std::string nested;
  for (int i = 0; i < 20'000; ++i) {
    chain.append(
        define("parameter", fmt::format("p{}", i), fmt::format("<parameter name='p{}'/>", i + 1)));
    nested += "<neg>";
  }
  nested += floats({0});
  for (int i = 0; i < 20'000; ++i) nested += "</neg>";
  CHECK(complaints("xml", one_event("<parameter name='p0'/>", chain)) == "");
  CHECK(complaints("xml", one_event(nested)) ==
        "E0803 3:307 this is nested more than 60 levels deep");
}

}  // namespace
}  // namespace ftm::test
