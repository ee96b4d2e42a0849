#include "backends/export/drawing/layout.h"

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sstream>
#include <thread>

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "backends/export/drawing/dot.h"

namespace ftm::exports::drawing {
namespace {

constexpr double pixels_an_inch = 72;
constexpr const char* draw_less = "draw less of the tree with --top NAME or --depth N";

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using Scratch = std::unique_ptr<std::FILE, CloseFile>;

Scratch scratch_file(const std::string& text) {
  Scratch file(std::tmpfile());
  if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    throw DrawingError(fmt::format("cannot write a temporary file: {}", std::strerror(errno)), "");
  }
  return file;
}

std::string contents_of(const Scratch& file) {
  std::string text;
  std::array<char, 4096> block{};
  const int descriptor = fileno(file.get());
  const auto next = [&] {
    return pread(descriptor, block.data(), block.size(), static_cast<off_t>(text.size()));
  };
  for (ssize_t count = next(); count > 0; count = next()) {
    text.append(block.data(), static_cast<std::size_t>(count));
  }
  return text;
}

/// False if it ended with an error.
bool await_graphviz(pid_t process) {
  constexpr std::chrono::seconds patience{60};
  const auto deadline = std::chrono::steady_clock::now() + patience;
  int status = 0;
  while (waitpid(process, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) {
      kill(process, SIGKILL);
      waitpid(process, &status, 0);
      throw DrawingError(fmt::format("Graphviz found no layout in {} s", patience.count()),
                         draw_less);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/// It is run rather than linked, as its libraries would slow the start of every command.
std::string run_graphviz(const std::string& graph) {
  const std::array streams{scratch_file(graph), scratch_file(""), scratch_file("")};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) {
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[stream].get()), stream);
  }
  std::array<std::string, 2> words{"dot", "-Tplain"};
  const std::array<char*, 3> arguments{words[0].data(), words[1].data(), nullptr};
  pid_t process = 0;
  const int error = posix_spawnp(&process, "dot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw DrawingError(
        fmt::format("cannot run Graphviz's `dot` to lay out the tree: {}", std::strerror(error)),
        "install Graphviz, as with `apt install graphviz`; `--to dot` does not need it");
  }
  if (!await_graphviz(process)) {
    const std::string said = contents_of(streams[2]);
    throw DrawingError("Graphviz's `dot` failed: " + said.substr(0, said.find('\n')), draw_less);
  }
  return contents_of(streams[1]);
}

/// Edges come back in an order of Graphviz's own, and carry their number as their colour.
Layout read_layout(const std::string& plain, std::size_t symbols, std::size_t links) {
  Layout layout{std::vector<Point>(symbols), std::vector<std::vector<Point>>(links)};
  std::istringstream in(plain);
  const auto point = [&in] {
    Point read;
    in >> read.x >> read.y;
    return Point{read.x * pixels_an_inch, -read.y * pixels_an_inch};
  };
  std::size_t placed = 0;
  for (std::string word, rest; in >> word; std::getline(in, rest)) {
    char mark = 0;
    std::size_t number = 0;
    if (word == "node" && in >> mark >> number && number < symbols) {
      layout.centres[number] = point();
      ++placed;
    } else if (word == "edge" && in >> rest >> rest >> number) {
      std::vector<Point> route;
      while (route.size() < number && in) route.push_back(point());
      // Some versions put the colour in quotes.
      in >> rest;
      in.ignore(3, '#') >> std::hex >> number >> std::dec;
      if (number < links && route.size() % 3 == 1) layout.routes[number] = std::move(route);
    }
  }
  if (placed != symbols) throw DrawingError("Graphviz's `dot` gave no layout", draw_less);
  return layout;
}

}  // namespace

Layout lay_out(const Figure& figure, const ir::Model& model,
               const std::function<Point(const Symbol&)>& size_of) {
  std::size_t links = 0;
  const DotStyle style{
      [](ir::PartId) { return fmt::format("label=x, margin={}", group_margin + 2); },
      [&size_of](const Symbol& symbol) {
        const Point size = size_of(symbol);
        return fmt::format("width={:.4f}, height={:.4f}", size.x / pixels_an_inch,
                           size.y / pixels_an_inch);
      },
      [&links](const Link& link) {
        // The tree keeps its shape, and dependencies give way.
        return fmt::format("color=\"#{:06x}\", weight={}", links++,
                           link.kind == Link::Kind::Input ? 8 : 1);
      }};
  const std::string graph =
      "digraph {\n  graph [nodesep=0.18, ranksep=0.55, labelloc=b, fontsize=10];\n"
      "  node [shape=box, fixedsize=true, label=\"\"];\n"
      "  edge [dir=none, tailport=s, headport=n];\n" +
      dot_statements(figure, model, style) + "}\n";
  return read_layout(run_graphviz(graph), figure.symbols.size(), links);
}

}  // namespace ftm::exports::drawing
