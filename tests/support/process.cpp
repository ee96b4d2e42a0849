#include "tests/support/process.h"

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ftm::test {
namespace {

namespace fs = std::filesystem;

std::string script_for(const Scratch& folder, const std::string& line) {
  const char* const program = std::getenv("FTM");
  const fs::path programs = fs::absolute(program ? program : "build/ftm").parent_path();
  // The limit on processor time ends a command that would hang.
  return "ulimit -t 120; export PATH='" + programs.string() +
         "':$PATH TERM=xterm; unset NO_COLOR;" + "cd '" + folder.path().string() + "'\n" + line;
}

[[noreturn]] void become_bash(const std::string& script) {
  execlp("bash", "bash", "-c", script.c_str(), nullptr);
  _exit(127);
}

int wait_for(pid_t child) {
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0) throw std::runtime_error("cannot run bash");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

Scratch::Scratch() {
  std::string name = fs::temp_directory_path() / "ftm-test-XXXXXX";
  if (!mkdtemp(name.data())) throw std::runtime_error("cannot make a temporary folder");
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

void Scratch::write(const std::string& name, const std::string& text) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name) << text;
}

std::string Scratch::read(const std::string& name) const { return read_file(path_ / name); }

std::string read_file(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

Finished shell(const Scratch& folder, const std::string& line) {
  const Scratch streams;
  const std::string where = streams.path();
  const std::string script =
      "exec </dev/null >'" + where + "/out' 2>'" + where + "/error'\n" + script_for(folder, line);
  const pid_t child = fork();
  if (child == 0) become_bash(script);
  const int status = wait_for(child);
  return {status, streams.read("out"), streams.read("error")};
}

Finished on_terminal(const Scratch& folder, const std::string& line, const std::string& cue) {
  const std::string script = script_for(folder, "exec " + line);
  int terminal = -1;
  const pid_t child = forkpty(&terminal, nullptr, nullptr, nullptr);
  if (child == 0) become_bash(script);
  Finished finished;
  bool waiting = !cue.empty();
  char buffer[4096];
  for (ssize_t size = 0; (size = read(terminal, buffer, sizeof buffer)) > 0;) {
    finished.out.append(buffer, static_cast<std::size_t>(size));
    if (waiting && has(finished.out, cue)) waiting = write(terminal, "\x03", 1) != 1;
  }
  finished.status = wait_for(child);
  close(terminal);
  return finished;
}

}  // namespace ftm::test
