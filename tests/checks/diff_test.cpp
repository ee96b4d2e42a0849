#include <doctest/doctest.h>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

constexpr const char* station = R"(param period = 1 year
component Pump(wear: rate) {
  fault motor ~ exponential(rate: wear)
  fault seal ~ exponential(rate: 1e-5 / h)
  alarm drip on seal detects 90%
  gate stopped = motor or seal
  fails when stopped
}
component Station {
  part duty[2]: Pump(wear: 1e-4 / h)
  part reserve: Pump(wear: 2e-4 / h)
  fault mains ~ exponential(rate: 1e-6 / h)
  trigger reserve.motor when mains chance 50%
  fails when atleast(2, duty, reserve) or mains
}
policy care for Pump {
  task service every period { restore motor, seal; cost 40 EUR }
}
study risk of Station under care { require unreliability(at: 1 month) < 3% }
)";

std::string replaced(std::string text,
                     const std::vector<std::pair<std::string, std::string>>& edits) {
  for (const auto& [from, to] : edits) text.replace(text.find(from), from.size(), to);
  return text;
}

std::string diff_of(const std::string& before, const std::string& after, const std::string& flags) {
  const Scratch folder;
  folder.write("a.ftm", before);
  folder.write("b.ftm", after);
  const Finished done = shell(folder, "ftm diff a.ftm b.ftm --threads 1 " + flags);
  CHECK_MESSAGE(done.status == 0, done.error);
  return done.out;
}

std::string changes_after(const std::string& from, const std::string& to) {
  const std::string text = diff_of(station, replaced(station, {{from, to}}), "--no-results");
  return text.substr(std::min(text.find("\n\n"), text.size() - 2) + 2);
}

TEST_CASE("another spelling is no change") {
  const std::string respelt =
      replaced(station, {{"1 year", "12 months // yearly"},
                         {"1e-5 / h", "10_000 FIT"},
                         {"rate: 1e-6 / h", "mean: 1e6 h"},
                         {"90%", "0.9"},
                         {"motor or seal", "any(seal, motor)"},
                         {"atleast(2, duty, reserve)", "count(reserve, duty) > 1"},
                         {"motor, seal;", "all\n"},
                         {"1 month", "730 h"}});
  CHECK(diff_of(station, respelt, "--no-results") ==
        "a.ftm → b.ftm: no statement changed its meaning\n");
}

TEST_CASE("a change is listed once, where it was made") {
  CHECK(changes_after("motor or seal", "motor and seal") ==
        "changed gate Pump.stopped\n  - motor or seal\n  + motor and seal\n");
  CHECK(changes_after("1e-4", "3e-4") ==
        "changed fault Pump.motor in 2 of Station.duty[*]\n"
        "  - exponential(rate: 1e-4 / h)\n  + exponential(rate: 3e-4 / h)\n");
  CHECK(changes_after("90%", "80%") ==
        "changed alarm Pump.drip\n  - seal detects 90%\n  + seal detects 80%\n");
  CHECK(changes_after("1 year", "6 months") ==
        "changed param period\n  - 1 year\n  + 6 months\n"
        "changed task service in policy care\n  - every 1 year\n  + every 6 months\n");
  CHECK(changes_after("  trigger reserve.motor when mains chance 50%\n", "") ==
        "removed trigger in Station\n  - reserve.motor when mains chance 50%\n");
  CHECK(changes_after("1e-5", "1.0000001e-5").starts_with("changed fault Pump.seal\n"));
}

TEST_CASE("a component that nothing gives arguments to is compared by its words") {
  const std::string item =
      "component Item(r: rate) { fault f ~ exponential(rate: 2 * r) repair 24 h }";
  CHECK(has(diff_of(item, replaced(item, {{"24 h", "1 day"}}), ""), "no statement changed"));
  CHECK(has(diff_of(item, replaced(item, {{"2 *", "3 *"}}), ""), "changed fault Item.f"));
}

TEST_CASE("measures and verdicts move as their closed forms say") {
  const std::string fan =
      "component Fan { fault f ~ exponential(mean: 100 h); fails when f }\n"
      "study s of Fan { measure life = mttf(); require mttf() > 90 h\n"
      "measure `a|b` = unreliability(at: [1 h, 90 h, 900 h]) }";
  const std::string text = diff_of(fan, replaced(fan, {{"100 h", "80 h"}}), "--format markdown");
  CHECK(has(text, "| `life` | 100 h | 80 h | **-20%** |"));
  CHECK(has(text, "| `a\\|b at 90 h` | 0.59343 | 0.675348 | **+13.8%** |"));
  CHECK(has(text, "| holds: 100 h | fails: 80 h | **now fails** |"));
  CHECK(has(diff_of(fan, fan, "--runs 1000"), "0 of 3 results moved"));
  const std::string slight = diff_of(fan, replaced(fan, {{"100 h", "100.1 h"}}), "--runs 1000");
  CHECK(has(slight, "0 of 3 results moved"));
  CHECK(has(slight, "within error"));
}

TEST_CASE("git difftool can call it on changed, added and deleted files") {
  const Scratch folder;
  const Finished done = shell(folder, R"(set -e
    export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_SYSTEM=/dev/null
    save() { git add -A; git -c user.name=test -c user.email=test@example.org commit -qm version; }
    git init -q; mkdir 'm é'; cd 'm é'
    echo 'const life = 100 h' > lives.ftm
    echo 'import "lives.ftm"; component Fan { fault f ~ exponential(mean: life); fails when f }
          study s of Fan { measure m = mttf() }' > fan.ftm
    echo 'component Old { fault f ~ 1 h }' > old.ftm
    save
    sed -i 's/: life/: 2 * life/' fan.ftm; rm old.ftm
    echo 'param fresh = 7 days' > new.ftm
    save
    git difftool -y -x 'ftm diff' HEAD~1 HEAD
    git -c difftool.ftm.cmd='ftm diff "$LOCAL" "$REMOTE" --path "$MERGED" --format markdown' \
      difftool -y -t ftm HEAD~1 -- fan.ftm)");
  CHECK_MESSAGE(done.status == 0, done.error);
  for (const char* part :
       {"m é/fan.ftm: 1 statement changed, 1 of 1 result moved", "added param fresh",
        "removed fault Old.f", "imported files and logs are read as they are now",
        "| `m` | 100 h | 200 h | **+100%** |"}) {
    CHECK_MESSAGE(has(done.out, part), done.out);
  }
}

TEST_CASE("an error names its version") {
  const Scratch folder;
  folder.write("a.ftm", "component C { fails when typo }");
  folder.write("b.ftm", station);
  const Finished done = shell(folder, "ftm diff a.ftm b.ftm");
  CHECK(done.status == 1);
  CHECK(has(done.error, "a.ftm:1:26"));
  CHECK(has(done.error, "in the old version"));
  CHECK(shell(folder, "ftm diff absent.ftm b.ftm").status == 1);
  CHECK(shell(folder, "ftm diff b.ftm").status == 2);
  CHECK(shell(folder, "ftm diff b.ftm b.ftm --study typo").status == 2);
}

}  // namespace
}  // namespace ftm::test
