#include "driver/cli/commands.h"

#include <new>

#include <fmt/core.h>

#include "driver/cli/console.h"
#include "frontend/source/render.h"

namespace ftm::driver {
namespace {

std::string explanation_of(const std::string& id) {
  if (id.empty()) {
    std::string list;
    for (const frontend::Code* code : frontend::all_codes()) {
      list += fmt::format("{}  {}\n", code->id, code->title);
    }
    return list;
  }
  const frontend::Code* code = frontend::find_code(id);
  if (!code) {
    throw frontend::UsageError(fmt::format("there is no code `{}`", id),
                               "`ftm explain` lists all codes");
  }
  return frontend::render_explanation(*code);
}

Exit dispatch(const Invocation& invocation) {
  if (invocation.output) check_output_path(*invocation.output, invocation.paths);
  switch (invocation.command) {
    case Command::Run:
      return invocation.trace ? trace_command(invocation) : run_command(invocation);
    case Command::Check: return check_command(invocation);
    case Command::Emit: return emit_command(invocation);
    case Command::Import: return import_command(invocation);
    case Command::Explain: print_result(explanation_of(invocation.text)); break;
    case Command::Show: print_result(invocation.text); break;
  }
  return Exit::Fine;
}

}  // namespace

Exit execute(const std::vector<std::string>& words) {
  try {
    return dispatch(parse_arguments(words));
  } catch (const frontend::UsageError& error) {
    print_message(Message::Error, error.what(), error.cure);
    return Exit::Usage;
  } catch (const OutputError& error) {
    print_message(Message::Error, error.what());
    return Exit::Error;
  } catch (const std::bad_alloc&) {
    print_message(Message::Error, "memory has run out", "--memory sets a lower budget");
    return Exit::Error;
  } catch (const std::exception& error) {
    print_message(Message::Error, fmt::format("a bug in ftm: {}", error.what()),
                  "please report it, with the model and the command line");
    return Exit::Bug;
  }
}

}  // namespace ftm::driver
