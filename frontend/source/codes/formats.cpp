#include "frontend/source/codes/formats.h"

namespace ftm::frontend::codes {
namespace {

constexpr std::string_view sound_galileo = R"(toplevel "T";
"T" or "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4;)";

constexpr std::string_view sound_openpsa = R"(<opsa-mef>
  <define-fault-tree name="Pump">
    <define-gate name="top"><basic-event name="a"/></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>)";

}  // namespace

const Code malformed_tree{
    "E0801",
    "a file does not follow its format",
    "The ending of a file's name tells its format: `.xml` and `.opsa` are Open-PSA, `.dft` is "
    "Galileo, and `.json` is a tree of Storm or FaultFlow. This file breaks the rules of its "
    "format.",
    R"(toplevel "T";
"T" or "A" "B"
"A" lambda=1e-4;
"B" lambda=2e-4;)",
    sound_galileo,
    "dft"};

const Code tree_without_top{
    "E0802",
    "a tree has no top event",
    "Measures are about the top event, unless they name another. Galileo and Storm's JSON name it "
    "with `toplevel`, and FaultFlow with `topEvents`. In Open-PSA it is the gate that no gate "
    "uses.",
    R"("T" or "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4;)",
    sound_galileo,
    "dft"};

const Code unsupported_in_tree{
    "E0803",
    "a tree uses something that ftm cannot express",
    "Leaving it out could change the answer, so the tree is refused. The page on formats in the "
    "manual lists what is read.",
    R"(toplevel "T";
"T" or "A" "B";
"A" lambda=1e-4 cov=0.9;
"B" lambda=2e-4;)",
    sound_galileo,
    "dft"};

const Code undefined_in_tree{
    "E0804",
    "a tree refers to something that it does not define",
    "Each input of a gate, and each parameter, needs a definition. If an Open-PSA model is spread "
    "over several files, name them all on the command line.",
    R"(toplevel "T";
"T" or "A" "B";
"A" lambda=1e-4;)",
    sound_galileo,
    "dft"};

const Code defined_twice_in_tree{
    "E0805",
    "a tree defines something twice",
    "Each event, parameter and attribute is defined once. An event that feeds several gates is "
    "defined once, and named in each of them.",
    R"(toplevel "T";
"T" or "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4;
"B" lambda=3e-4;)",
    sound_galileo,
    "dft"};

const Code wrong_value_in_tree{
    "E0806",
    "a value in a tree is missing or does not fit",
    "An element lacks a value that it needs, has the wrong number of inputs, or has a value that "
    "makes no sense for it.",
    R"(toplevel "T";
"T" 1of3 "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4;)",
    sound_galileo,
    "dft"};

const Code open_parameter{"E0807",
                          "a parameter has no value",
                          "The parameters of a Galileo tree have no value, nor has `param x: "
                          "number` in a .ftm file. Give "
                          "each one with `--set`, or in the file.",
                          R"(param x;
toplevel "A";
"A" lambda=2*x;)",
                          R"(param x = 1e-4;
toplevel "A";
"A" lambda=2*x;)",
                          "dft"};

const Code left_out_of_tree{
    "W0801",
    "a part of the file is left out",
    "ftm reads the fault trees of a model. What cannot change their answers, such as an event "
    "tree, is left out.",
    R"(<opsa-mef>
  <define-initiating-event name="fire"/>
  <define-fault-tree name="Pump">
    <define-gate name="top"><basic-event name="a"/></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>)",
    sound_openpsa,
    "xml"};

const Code deviate_at_mean{
    "W0802",
    "uncertain values are taken at their means",
    "A plain measure takes each random deviate of an Open-PSA model at its mean. The result is a "
    "point estimate, which in general is not the mean of the result over the uncertainty. For "
    "that, ask for `mean(unavailability(at: 1 year))`, `quantile(..., 95%)` or `influence(...)`. "
    "Those too leave a deviate at its mean if it may be negative, if its arguments hold deviates, "
    "or if it stands in a condition or in a function that ftm lacks; a second warning says so.",
    R"(<opsa-mef>
  <define-fault-tree name="Pump">
    <define-gate name="top"><basic-event name="a"/></define-gate>
    <define-basic-event name="a">
      <uniform-deviate><float value="0"/><float value="0.2"/></uniform-deviate>
    </define-basic-event>
  </define-fault-tree>
</opsa-mef>)",
    sound_openpsa,
    "xml"};

const Code several_tops{
    "W0803",
    "a model has several top events",
    "Measures are about the first of them. To ask about another, name it, as in "
    "`unavailability(other, at: 1 year)`.",
    R"(<opsa-mef>
  <define-fault-tree name="Pump">
    <define-gate name="top"><basic-event name="a"/></define-gate>
    <define-gate name="other"><not><basic-event name="a"/></not></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>)",
    sound_openpsa,
    "xml"};

const Code tools_differ{
    "W0804",
    "other tools read this in another way",
    "The format leaves the meaning open, or tools disagree on it. The message says which reading "
    "ftm takes.",
    R"(toplevel "T";
"T" wsp "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4;)",
    R"(toplevel "T";
"T" wsp "A" "B";
"A" lambda=1e-4;
"B" lambda=2e-4 dorm=0.5;)",
    "dft"};

CodeTable formats_family() {
  return {&malformed_tree,        &tree_without_top,    &unsupported_in_tree, &undefined_in_tree,
          &defined_twice_in_tree, &wrong_value_in_tree, &open_parameter,      &left_out_of_tree,
          &deviate_at_mean,       &several_tops,        &tools_differ};
}

}  // namespace ftm::frontend::codes
