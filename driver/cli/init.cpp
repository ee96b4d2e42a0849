#include <filesystem>
#include <optional>

#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "frontend/program.h"

namespace ftm::driver {
namespace {

struct Starter {
  std::string_view path;
  std::string_view text;
};

constexpr Starter starter_model{
    "model.ftm",
    R"(// A start, with illustrative figures. `ftm explain std` lists ready-made parts.

param interval = 3 months

/// What can fail, and how failures combine.
component Pump {
  fault motor ~ exponential(mean: 40 years)
  fault seal ~ phases(tight: weibull(shape: 3, scale: 4 years), weeping: exponential(mean: 1 year))
  fails when motor or seal
}

/// What maintenance does, and what it costs.
policy routine for Pump {
  task inspect every interval {
    cost 40 EUR
    if seal is weeping { restore seal; cost 300 EUR }
  }
  task mend when failed takes 6 h { restore all; cost 5000 EUR }
}

/// What to compute. A `require` that does not hold fails the run.
study planning of Pump under routine {
  vary interval in [1 month, 3 months, 6 months]
  measure breakdowns = failures(within: 10 years)
  measure yearly = cost(within: 10 years) / 10 years
  require unreliability(at: 1 year) < 5%
}
)"};

constexpr Starter github_workflow{".github/workflows/models.yml", R"(name: models
on: [push, pull_request]
jobs:
  models:
    runs-on: self-hosted # or any runner with `container:` and an image that has ftm
    steps:
      - uses: actions/checkout@v4
      - run: ftm fmt --check .
      - run: ftm check --deny-warnings --format github .
      - run: ftm run model.ftm --junit results.xml --report report.html
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results
          path: |
            results.xml
            report.html
)"};

constexpr Starter gitlab_pipeline{".gitlab-ci.yml", R"(# The runner, or its `image:`, must have ftm.
models:
  script:
    - ftm fmt --check .
    - ftm check --deny-warnings --format gitlab -o quality.json .
    - ftm run model.ftm --junit results.xml --report report.html
  artifacts:
    when: always
    paths: [report.html]
    reports:
      codequality: quality.json
      junit: results.xml
)"};

void make_room_for(const std::filesystem::path& file) {
  std::error_code error;
  if (file.has_parent_path()) std::filesystem::create_directories(file.parent_path(), error);
  if (error) {
    throw OutputError(fmt::format("cannot make the folder `{}`: {}", file.parent_path().string(),
                                  error.message()));
  }
  check_output_path(file, {});
}

}  // namespace

Exit init_command(Flags& flags) {
  std::string folder;
  std::optional<Starter> pipeline = github_workflow;
  flags.word("FOLDER", folder, "Where to start (default: here); it is made if need be");
  flags.choice("--ci", "SERVICE", {"github", "gitlab", "none"}, [&](std::size_t index) {
    if (index > 0) pipeline = index == 1 ? std::optional(gitlab_pipeline) : std::nullopt;
  });
  flags.parse();
  if (folder.ends_with(".ftm")) {
    throw frontend::UsageError(fmt::format("`{}` is the name of a model, not of a folder", folder),
                               "name the folder in which to write `model.ftm`");
  }

  std::vector<Starter> files{starter_model};
  if (pipeline) files.push_back(*pipeline);
  const auto path_of = [&](const Starter& file) {
    return (std::filesystem::path(folder) / file.path).lexically_normal().string();
  };
  for (const Starter& file : files) {
    std::error_code ignored;
    if (!std::filesystem::exists(std::filesystem::symlink_status(path_of(file), ignored))) continue;
    print_message(Message::Error, fmt::format("`{}` exists, so nothing is written", path_of(file)),
                  file.path == starter_model.path ? "start in another folder"
                                                  : "`--ci none` writes only the model");
    return Exit::Error;
  }
  for (const Starter& file : files) make_room_for(path_of(file));
  for (const Starter& file : files) {
    print_result(file.text, path_of(file));
    print_result(fmt::format("wrote {}\n", path_of(file)));
  }
  return Exit::Fine;
}

}  // namespace ftm::driver
