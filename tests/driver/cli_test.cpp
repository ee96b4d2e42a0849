#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

using nlohmann::json;

constexpr const char* pump_model = R"(param life = 10 h
component Pump {
  fault motor ~ exponential(mean: life)
  fault seal ~ exponential(mean: 40 h)
  fails when motor or seal
}
policy mended for Pump { task mend when failed { restore all; cost 5 EUR } }
study sizing of Pump {
  vary life in [10 h, 40 h]
  measure mean_life = mttf()
  require unreliability(at: 1 h) < 50%
}
)";

struct WithPump {
  WithPump() { folder.write("pump.ftm", pump_model); }

  Finished run(const std::string& flags) const {
    return shell(folder, "ftm run pump.ftm " + flags);
  }
  json results(const std::string& flags) const {
    const Finished done = run(flags + " --format json");
    INFO(done.error);
    REQUIRE(done.status == 0);
    return json::parse(done.out)["results"];
  }
  void require(const std::string& condition) const {
    folder.write("pump.ftm", pump_model + ("study safety of Pump { require " + condition + " }"));
  }

  Scratch folder;
};

constexpr const char* endless = "ftm run pump.ftm --measure 'mttf()' --engine sim --runs 1e14";

TEST_CASE_FIXTURE(WithPump, "help and version go to standard output") {
  for (const char* line :
       {"ftm --help", "ftm help", "ftm run --help", "ftm help emit", "ftm --version"}) {
    const Finished done = shell(folder, line);
    INFO(line);
    CHECK(done.status == 0);
    CHECK(has(done.out, "ftm"));
    CHECK(done.error.empty());
  }
  CHECK(has(shell(folder, "ftm help run").out, "--precision"));
}

TEST_CASE_FIXTURE(WithPump, "wrong usage exits with 2, and says what to do") {
  const std::pair<const char*, const char*> cases[] = {
      {"", "ftm --help"},
      {"rnu pump.ftm", "did you mean `run`?"},
      {"pump.ftm", "ftm run pump.ftm"},
      {"run", "no file"},
      {"run pump.ftm --runs", "--runs"},
      {"run pump.ftm --runs 0", "whole number from 1"},
      {"run pump.ftm --runs 1.5", "whole number"},
      {"run pump.ftm --runs 1.000", "whole number"},
      {"run pump.ftm --runs 1e30", "whole number"},
      {"run pump.ftm --runs 5 --runs 6", "more than once"},
      {"run pump.ftm --runs 5 --precision 1%", "do not go together"},
      {"run pump.ftm --threads -1", "`-1` is not a value for --threads"},
      {"run pump.ftm --seed 18446744073709551616", "--seed"},
      {"run pump.ftm --precision 0", "such as `1%`"},
      {"run pump.ftm --precision 5", "such as `1%`"},
      {"run pump.ftm --precision nan", "such as `1%`"},
      {"run pump.ftm --memory 4", "`8GB`"},
      {"run pump.ftm --precison 1%", "did you mean `--precision`?"},
      {"run pump.ftm --engine markow", "did you mean `markov`?"},
      {"run pump.ftm --format yaml", "`json`"},
      {"run pump.ftm --disable-pass none-such", "--disable-pass"},
      {"run pump.ftm --study sizeing", "sizing"},
      {"run pump.ftm --study sizing --measure 'mttf()'", "do not go together"},
      {"run pump.ftm --trace --engine exact", "only a simulation"},
      {"run pump.ftm -o ./pump.ftm", "would replace the input"},
      {"emit pump.ftm", "--to"},
      {"import pump.ftm", ".dft"},
      {"explain E9999", "ftm explain"},
  };
  for (const auto& entry : cases) {
    const Finished done = shell(folder, std::string("ftm ") + entry.first);
    INFO(entry.first, ": ", done.error);
    CHECK(done.status == 2);
    CHECK(done.out.empty());
    CHECK(has(done.error, entry.second));
  }
}

TEST_CASE_FIXTURE(WithPump, "an error in the model exits with 1, and prints no result") {
  folder.write("bad.ftm", "component A {\n  fault f ~ exponential(rate: 3e-5)\n  fails when f\n}");
  for (const char* line :
       {"ftm run bad.ftm --measure 'mttf()' --format json", "ftm emit bad.ftm --to model"}) {
    const Finished done = shell(folder, line);
    CHECK(done.status == 1);
    CHECK(done.out.empty());
    CHECK(has(done.error, "bad.ftm:2:31"));
  }
  CHECK(shell(folder, "ftm run missing.ftm").status == 1);
}

TEST_CASE_FIXTURE(WithPump, "JSON has the designed fields") {
  const json document = json::parse(run("--engine jit --runs 2e4 --format json").out);
  CHECK(document["format"] == 1);
  REQUIRE(document["results"].size() == 2);
  const json& result = document["results"][1];
  CHECK(result["study"] == "sizing");
  CHECK(result["name"] == "mean_life");
  CHECK(result["policy"].is_null());
  CHECK(result["params"] == json{{"life", 40}});
  CHECK(result["engine"] == "jit");
  CHECK(result["unit"] == "h");
  CHECK(result["runs"] == 20000);
  CHECK_FALSE(result.contains("error"));
  const double width = result["interval"][1].get<double>() - result["interval"][0].get<double>();
  CHECK(std::abs(result["value"].get<double>() - 20) < 1.2 * width);
  CHECK(document["requirements"][0]["text"] == "unreliability(at: 1 h) < 50%");
  CHECK(document["requirements"][0]["verdict"] == "holds");
}

TEST_CASE_FIXTURE(WithPump, "curves are lists, tables have rows, and infinity is a word") {
  const json all = results(
      "--under mended --runs 2000 --measure 'cost(within: [8 h, 1 day])'"
      " --measure 'causes(within: 1 day)' --measure 'cost(within: 1 day) / 1 day'");
  CHECK(all[0]["at"] == json{8, 24});
  CHECK(all[0]["value"].size() == 2);
  CHECK(all[0]["interval"][1].size() == 2);
  CHECK(all[0]["policy"] == "mended");
  CHECK(all[1]["rows"][0]["name"] == "motor");
  CHECK(all[1]["rows"][0]["value"] > all[1]["rows"][1]["value"]);
  CHECK(all[2]["unit"] == "EUR/h");
  const json never = results("--measure 'mttf(motor and not motor)'")[0];
  CHECK(never["value"] == "inf");
}

TEST_CASE_FIXTURE(WithPump, "the digits depend on the seed, and not on threads or the simulator") {
  const auto value = [&](const std::string& flags) {
    return results("--measure 'mttf()' --runs 30000 " + flags)[0]["value"];
  };
  CHECK(value("--engine jit --threads 1") == value("--engine jit --threads 3"));
  CHECK(value("--engine jit") == value("--engine sim"));
  CHECK(value("--engine sim --seed 2") != value("--engine sim"));
}

TEST_CASE_FIXTURE(WithPump, "a requirement that fails or is undecided exits with 3") {
  require("mttf() > 9 h");
  Finished done = run("--study safety");
  CHECK(done.status == 3);
  CHECK(has(done.out, "fails  require mttf() > 9 h"));

  require("mttf() > 8 h");
  for (const char* flags : {"--study safety", "--study safety --runs 1000"}) {
    done = run(flags);
    CHECK(done.status == 3);
    CHECK(has(done.out, "undecided"));
  }
}

TEST_CASE_FIXTURE(WithPump, "a precision that is not reached is said") {
  const Finished done = run("--measure 'mttf()' --engine sim --precision 0.1% --max-runs 500");
  CHECK(done.status == 0);
  CHECK(has(done.out, "500 runs, imprecise"));
  CHECK(has(done.error, "the precision of 0.1% was not reached for `mttf()`"));
}

TEST_CASE_FIXTURE(WithPump, "output that cannot be written never exits with 0") {
  const Finished full = run(">/dev/full");
  CHECK(full.status == 1);
  CHECK(has(full.error, "No space left"));
  CHECK(run(">&-").status == 1);
  const std::string much =
      "ftm run pump.ftm --format csv --runs 10 "
      "--measure 'unreliability(at: 0 h .. 9000 h step 1 h)'";
  CHECK(shell(folder, "set -o pipefail; " + much + " | true").status != 0);
  CHECK(shell(folder, "set -o pipefail; trap '' PIPE; " + much + " | true").status == 1);
  CHECK(run("-o nowhere/out.txt").status == 1);
}

TEST_CASE_FIXTURE(WithPump, "an output file is replaced whole, or not at all") {
  folder.write("out.csv", "good");
  const std::string curve =
      "ftm run pump.ftm --format csv --runs 10 -o link.csv "
      "--measure 'unreliability(at: 0 h .. 900 h step 1 h)'";
  CHECK(shell(folder, "ln -s out.csv link.csv; ulimit -f 4; " + curve).status != 0);
  CHECK(folder.read("out.csv") == "good");
  const Finished done = shell(folder, curve + " && ls -A && test -L link.csv");
  CHECK(done.status == 0);
  CHECK(done.out == "link.csv\nout.csv\npump.ftm\n");
  CHECK(folder.read("out.csv").starts_with("study,policy,name,"));
}

TEST_CASE_FIXTURE(WithPump, "colour appears only on a terminal, and not under NO_COLOR") {
  CHECK_FALSE(has(run("").out, "\x1b["));
  CHECK(has(on_terminal(folder, "ftm run pump.ftm").out, "\x1b[32mholds"));
  const std::string plain = on_terminal(folder, "env NO_COLOR=1 ftm run pump.ftm").out;
  CHECK(has(plain, "holds"));
  CHECK_FALSE(has(plain, "\x1b[0m"));
}

TEST_CASE_FIXTURE(WithPump, "Ctrl-C during the progress bar prints the estimate so far") {
  const Finished done = on_terminal(folder, endless, " runs ");
  CHECK(done.status == 130);
  CHECK(has(done.out, "(partial: interrupted)"));
  CHECK(has(done.out, "runs, partial"));
}

TEST_CASE_FIXTURE(WithPump, "partial results are marked in JSON, and replace no file") {
  folder.write("out.json", "good");
  const std::string flags = " --format json -o out.json >partial.json";
  CHECK(on_terminal(folder, endless + flags, " runs ").status == 130);
  CHECK(folder.read("out.json") == "good");
  const json document = json::parse(folder.read("partial.json"));
  CHECK(document["partial"] == true);
  CHECK(document["results"][0]["partial"] == true);
  CHECK(document["results"][0]["runs"] > 0);
}

TEST_CASE_FIXTURE(WithPump, "check searches folders, and reports a shared error once") {
  folder.write("pump.ftm", "component Pump { fault f ~ fixed(1 h); fails when f }");
  CHECK(shell(folder, "ftm check .").out == "1 file checked: 0 errors, 0 warnings\n");
  folder.write("parts/bad.ftm",
               "component A {\n  fault f ~ exponential(rate: 3)\n  fails when f\n}");
  folder.write("parts/user.ftm", "import \"bad.ftm\"\ncomponent B { part a: A; fails when a }");
  folder.write(".hidden/bad.ftm", "nonsense");
  const Finished done = shell(folder, "ftm check .");
  CHECK(done.status == 1);
  CHECK(done.out == "3 files checked: 1 error, 0 warnings\n");
  const json found = json::parse(shell(folder, "ftm check . --format json").out);
  REQUIRE(found.size() == 1);
  const std::string code = found[0]["code"];
  CHECK(has(done.error, code));
  CHECK(has(shell(folder, "ftm explain " + code).out, code));
  CHECK(has(shell(folder, "ftm explain").out, code));
}

TEST_CASE_FIXTURE(WithPump, "emit prints each stage") {
  const auto emitted = [&](const std::string& flags) {
    return shell(folder, "ftm emit pump.ftm --to " + flags).out;
  };
  CHECK(has(emitted("model --of Pump --under mended"), "mend"));
  CHECK(has(emitted("model --measure 'mttf(motor)'"), "seal"));
  CHECK_FALSE(has(emitted("optimised --measure 'mttf(motor)'"), "seal"));
  CHECK(has(emitted("network --of Pump --set 'life=8 h'"), "0.125"));
  CHECK(has(emitted("llvm"), "define "));
}

TEST_CASE_FIXTURE(WithPump, "what only a run can find is reported with its code and place") {
  folder.write("loop.ftm", R"(component Loop {
  fault f ~ fixed(1 h)
  task first when f { do second }
  task second { if f { do third } }
  task third { if f { do second } }
  fails when f
})");
  const Finished done =
      shell(folder, "ftm run loop.ftm --engine sim --measure 'times(second, within: 2 h)'");
  CHECK(done.status == 1);
  CHECK(has(done.error, "error[E0701]"));
  CHECK(has(done.error, "loop.ftm:"));
}

}  // namespace
}  // namespace ftm::test
