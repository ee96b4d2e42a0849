#include <cmath>
#include <string>

#include <doctest/doctest.h>

#include "tests/importers/imported.h"
#include "tests/support/near.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

std::string flow_with_pdf(const std::string& pdf) {
  return R"({"faultTree": {"topEvents": ["f"], "nodes": [{"externalId": "f", "nodeType": "BASIC_EVENT",
"pdf": ")" +
         pdf + R"("}]}})";
}

TEST_CASE("Storm's JSON") {
  CHECK(imported("json", R"({"toplevel": 0, "nodes": [
{"data": {"id": "0", "name": "Top", "type": "vot", "voting": 2, "children": ["1", "2", "5"]},
 "position": {"x": 1.5, "y": -2}},
{"data": {"id": "1", "name": "pool", "type": "spare", "children": ["3", "4"]}},
{"data": {"id": "2", "name": "a\nb", "type": "be", "distribution": "const", "failed": false}},
{"data": {"id": "3", "name": "main", "type": "be", "rate": "0.5", "dorm": "1.0", "repair": "0.0"}},
{"data": {"id": "4", "name": "main", "type": "be_exp", "rate": 2e-1, "dorm": 0.5}},
{"data": {"id": "5", "name": "wear", "type": "be", "distribution": "erlang", "rate": 1, "phases": 2}},
{"data": {"id": "6", "name": "d", "type": "pdep", "probability": "1/4", "children": ["5", "2"]}},
{"data": {"id": "7", "name": "box", "type": "compound"}}]})") == R"(component tree {
  fault `a b` ~ probability(0)
  fault main ~ exponential(rate: 0.5 / h)
  fault main_2 ~ exponential(rate: 0.2 / h) dormant 0.5
  fault wear ~ erlang(stages: 2, rate: 1 / h)

  gate Top = atleast(2, pool, `a b`, wear)
  gate pool = spare(main, main_2)

  fails when Top

  trigger `a b` when wear chance 1 / 4
}
)");
}

TEST_CASE("FaultFlow: delays, and one draw for each route") {
  CHECK(imported("json", R"js({
"bdd": {"rootId": "s", "blocks": [{"externalId": "s", "name": "Brake", "description": "A brake."}]},
"faultTree": {"topEvents": ["top"], "nodes": [
 {"externalId": "a", "label": "leak", "nodeType": "BASIC_EVENT", "pdf": "exp(1/50)"},
 {"externalId": "b", "label": "wear", "nodeType": "BASIC_EVENT", "pdf": "Erlang(2, 0.01)"},
 {"externalId": "g", "label": "either", "nodeType": "GATE", "gateType": "OR"},
 {"externalId": "v", "label": "stuck", "nodeType": "FAILURE", "pdf": "uniform(0,24)",
  "actsAs": [{"componentName": "Brake", "faultName": "no_air", "routingProbability": 0.3}]},
 {"externalId": "k", "label": "vote", "componentName": "brake", "nodeType": "GATE",
  "gateType": "KOUTOFN", "k": 1, "n": 2},
 {"externalId": "top", "label": "lost", "nodeType": "FAILURE", "pdf": "dirac(0)"}],
"parentings": [{"parentId": "g", "childId": "a"}, {"parentId": "g", "childId": "b"},
 {"parentId": "v", "childId": "g"}, {"parentId": "k", "childId": "v"},
 {"parentId": "k", "childId": "b"}, {"parentId": "top", "childId": "k"}]}})js") == R"(/// A brake.
component Brake {
  fault leak ~ exponential(rate: 1 / 50 / h)
  fault wear ~ erlang(stages: 2, rate: 0.01 / h)

  gate either = leak or wear
  gate stuck = delay(either, uniform(min: 0 h, max: 24 h))
  gate no_air = lead_to(stuck, 0.3)
  gate vote = atleast(1, no_air, wear)
  gate lost = vote

  fails when lost
}
)");
}

TEST_CASE("FaultFlow: laws") {
  CHECK(has(imported("json", flow_with_pdf("gaussian(10,4)")),
            "normal(mean: 10 h, sd: sqrt(4) * h)"));
  // The density of two stages of rate 2.
  const std::string gamma = flow_with_pdf("expoly(Exp[-2 x] * 4 * x,0,inf)");
  CHECK(answer("json", gamma, "unreliability(at: 1 h)") == tests::near(1 - 3 * std::exp(-2), 1e-9));
  const std::string steps = flow_with_pdf("piecewise(0.25,0,2; 0.5,2,3)");
  CHECK(answer("json", steps, "unreliability(at: 2.5 h)") == tests::near(0.75, 1e-9));
  CHECK(complaints("json", flow_with_pdf("cauchy(1)")) ==
        "E0806 2:8 `cauchy(1)` is not a known law");
}

TEST_CASE("JSON errors have their place") {
  CHECK(complaints("json", "{\"nodes\": [1,\n]}")
            .starts_with("E0801 2:1 this is not well-formed JSON"));
  CHECK(complaints("json", "").starts_with("E0801 1:1 this is not well-formed JSON"));
  CHECK(complaints("json", " [1]") == "E0801 1:2 this is not a fault tree of Storm or FaultFlow");
  CHECK(complaints("json", R"({"nodes": [12, {}]})") ==
        "E0801 1:12 expected an object in `{ }`\nE0806 1:16 this object has no `data`");
  CHECK(complaints("json", std::string(100'000, '[')) ==
        "E0803 1:61 this is nested more than 60 levels deep");
  CHECK(complaints("json", R"({"toplevel": "0", "nodes": [{"data": {"id": "0", "name": "a",
"type": "be", "rate": 1, "transient": true}}]})") ==
        "E0803 2:39 transient faults are not supported");
}

}  // namespace
}  // namespace ftm::test
