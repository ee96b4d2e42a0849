#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "frontend/program.h"
#include "frontend/source/render.h"

namespace ftm::driver {
namespace {

std::string list_of_codes() {
  std::string list;
  for (const frontend::Code* code : frontend::all_codes()) {
    list += fmt::format("{}  {}\n", code->id, code->title);
  }
  return list;
}

std::string explanation_of(const std::string& id) {
  const frontend::Code* code = frontend::find_code(id);
  if (!code) {
    throw frontend::UsageError(fmt::format("there is no code `{}`", id),
                               "`ftm explain` lists all codes");
  }
  return frontend::render_explanation(*code);
}

}  // namespace

Exit explain_command(Flags& flags) {
  std::string id;
  flags.word("CODE", id, "Such as E0301");
  flags.parse();
  print_result(id.empty() ? list_of_codes() : explanation_of(id));
  return Exit::Fine;
}

}  // namespace ftm::driver
