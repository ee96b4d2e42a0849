#include <sstream>

#include <doctest/doctest.h>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

TEST_CASE("every command of the CI file that `ftm init` writes passes on its model") {
  for (const auto& [service, file] : {std::pair{"github", ".github/workflows/models.yml"},
                                      std::pair{"gitlab", ".gitlab-ci.yml"}}) {
    const Scratch folder;
    REQUIRE(shell(folder, std::string("ftm init 'new one' --ci ") + service).status == 0);
    std::istringstream pipeline(folder.read(std::string("new one/") + file));
    int commands = 0;
    for (std::string line; std::getline(pipeline, line);) {
      if (!has(line, "- ftm ") && !has(line, "run: ftm ")) continue;
      const Finished done = shell(folder, "cd 'new one' && " + line.substr(line.find("ftm ")));
      CHECK_MESSAGE(done.status == 0, line, done.error);
      ++commands;
    }
    CHECK(commands == 3);
    CHECK(has(folder.read("new one/results.xml"), "tests=\"3\" failures=\"0\""));
  }
}

TEST_CASE("`ftm init` replaces nothing, and writes all or nothing") {
  const Scratch folder;
  folder.write(".gitlab-ci.yml", "mine");
  const Finished refused = shell(folder, "ftm init --ci gitlab");
  CHECK(refused.status == 1);
  CHECK(has(refused.error, "--ci none"));
  CHECK(shell(folder, "ls -A").out == ".gitlab-ci.yml\n");
  CHECK(shell(folder, "ftm init --ci none").out == "wrote model.ftm\n");
  CHECK(shell(folder, "ftm init").status == 1);
  CHECK(shell(folder, "ftm init model.ftm/below").status == 1);
  CHECK(folder.read(".gitlab-ci.yml") == "mine");
}

}  // namespace
}  // namespace ftm::test
