#include "editors/lsp/command.h"

#include "editors/lsp/protocol/server.h"

namespace ftm::lsp {
namespace {

driver::Exit lsp_command(driver::Flags& flags) {
  bool is_stdio = false;
  flags.toggle("--stdio", is_stdio, "Use standard input and output, as it does anyway");
  flags.value("--clientProcessId", "PID", "Not needed: the server ends when its input does",
              [](const std::string&) {});
  flags.parse();
  return serve() ? driver::Exit::Fine : driver::Exit::Error;
}

}  // namespace

driver::Command command() {
  return {"lsp", "Serve an editor by the Language Server Protocol", lsp_command};
}

}  // namespace ftm::lsp
