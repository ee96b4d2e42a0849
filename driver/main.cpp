#include <string>
#include <vector>

#include "driver/cli/commands.h"
#include "editors/lsp/command.h"

int main(int argc, char** argv) {
  return static_cast<int>(ftm::driver::execute({argv + 1, argv + argc}, {ftm::lsp::command()}));
}
