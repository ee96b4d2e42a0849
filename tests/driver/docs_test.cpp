// The manual is run. A ```ftm block must be a sound model. If its first line is `// NAME.ftm`, it
// is saved under that name for the page's commands, or must be part of that file of examples/.
// In a ```console block, the lines after `$ COMMAND` are its output, where `...` is any lines.
#include <algorithm>
#include <cmath>
#include <regex>
#include <span>
#include <sstream>

#include <doctest/doctest.h>

#include "frontend/program.h"
#include "frontend/source/render.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

using Lines = std::vector<std::string>;

Lines lines_of(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// A line without what depends on the random streams.
struct Shape {
  explicit Shape(const std::string& line) {
    static const std::regex sampled(R"((-?[\d.]+) ± ([\d.]+))");
    static const std::regex varying(R"(-?[\d.]+ ± [\d.]+|[\d,]+ runs)");
    static const std::regex spaces(" +");
    for (std::sregex_iterator match(line.begin(), line.end(), sampled), end; match != end;
         ++match) {
      estimates.emplace_back(std::stod((*match)[1]), std::stod((*match)[2]));
    }
    text = std::regex_replace(std::regex_replace(line, varying, "#"), spaces, " ");
  }

  /// Estimates may differ by 4.5 standard errors.
  bool fits(const Shape& other) const {
    return text == other.text && std::ranges::equal(estimates, other.estimates, [](auto a, auto b) {
             return std::abs(a.first - b.first) <= 2.3 * std::hypot(a.second, b.second) &&
                    std::max(a.second, b.second) <= 2 * std::min(a.second, b.second);
           });
  }

  std::string text;
  std::vector<std::pair<double, double>> estimates;
};

bool shows(std::span<const std::string> shown, std::span<const std::string> real) {
  if (shown.empty()) return std::ranges::all_of(real, &std::string::empty);
  if (Shape(shown[0]).text == "..." || Shape(shown[0]).text == " ...") {
    return shows(shown.subspan(1), real) || (!real.empty() && shows(shown, real.subspan(1)));
  }
  return !real.empty() && Shape(shown[0]).fits(Shape(real[0])) &&
         shows(shown.subspan(1), real.subspan(1));
}

class Page {
 public:
  explicit Page(const std::filesystem::path& path) {
    std::filesystem::copy("examples", folder_.path() / "examples",
                          std::filesystem::copy_options::recursive);
    std::optional<std::string> fence;
    std::string block;
    for (const std::string& line : lines_of(read_file(path))) {
      if (!line.starts_with("```")) {
        block += line + "\n";
        continue;
      }
      if (fence == "```ftm") check_model(block);
      if (fence == "```console") check_session(lines_of(block));
      fence = fence ? std::nullopt : std::optional(line);
      block.clear();
    }
  }

 private:
  void check_model(const std::string& text) const {
    const std::string first = text.substr(0, text.find('\n'));
    if (first.starts_with("// examples/")) {
      CHECK_MESSAGE(has(folder_.read(first.substr(3)), text.substr(first.size() + 1)), text);
      return;
    }
    frontend::Program program = frontend::Program::from_text(text, folder_.path() / "model.ftm");
    const bool is_sound = program.check();
    CHECK_MESSAGE(is_sound, frontend::render_text(program.diagnostics().all(), program.sources()));
    if (first.starts_with("// ") && first.ends_with(".ftm")) folder_.write(first.substr(3), text);
  }

  void check_session(const Lines& lines) const {
    const auto is_command = [](const std::string& line) { return line.starts_with("$ "); };
    for (auto line = std::ranges::find_if(lines, is_command); line != lines.end();) {
      std::string command = line->substr(2);
      for (++line; command.ends_with('\\') && line != lines.end(); ++line) command += "\n" + *line;
      const auto next = std::find_if(line, lines.end(), is_command);
      for (const std::string name : {"./dev", "build/ftm"}) {
        if (command.starts_with(name + " run")) command.replace(0, name.size(), "ftm");
      }
      const std::string real = shell(folder_, "exec 2>&1; " + command).out;
      CHECK_MESSAGE(shows(Lines(line, next), lines_of(real)), command, " prints\n", real);
      line = next;
    }
  }

  Scratch folder_;
};

TEST_CASE("shown output must match, up to the noise of sampling") {
  CHECK(shows(Lines{"a  1.00 ± 0.10  9 runs", "..."}, Lines{"a 1.15 ± 0.11 1,000 runs", "b"}));
  CHECK_FALSE(shows(Lines{"a 1.00 ± 0.10"}, Lines{"a 1.50 ± 0.10"}));
  CHECK_FALSE(shows(Lines{"a 1.00"}, Lines{"a 1.01"}));
  CHECK_FALSE(shows(Lines{"a"}, Lines{"a", "b"}));
}

TEST_CASE("the models in the manual are sound, and its commands print what it shows") {
  std::vector<std::filesystem::path> pages{"README.md"};
  for (const auto& entry : std::filesystem::recursive_directory_iterator("docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  for (const std::filesystem::path& path : pages) {
    INFO(path.string());
    const Page checked(path);
  }
}

TEST_CASE("the examples draw no warning") {
  const Scratch folder;
  const std::string examples = std::filesystem::absolute("examples");
  const Finished done = shell(folder, "ftm check --deny-warnings '" + examples + "'");
  CHECK_MESSAGE(done.status == 0, done.error);
}

}  // namespace
}  // namespace ftm::test
