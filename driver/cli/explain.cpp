#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "frontend/names/library.h"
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

/// Each with the first sentence of its opening comment.
std::string list_of_modules() {
  std::string list;
  for (const frontend::LibraryModule& module : frontend::library()) {
    const std::string_view opening = module.text.substr(module.text.find_first_not_of("/ "));
    list +=
        fmt::format("std.{:<14}{}\n", module.name, opening.substr(0, opening.find_first_of(".\n")));
  }
  return list;
}

std::string text_of_module(const std::string& name) {
  const frontend::LibraryModule* module = frontend::find_in_library(name);
  if (!module) {
    throw frontend::UsageError(fmt::format("there is no library `{}`", name),
                               frontend::library_hint(name));
  }
  return std::string(module->text);
}

std::string answer_to(const std::string& topic) {
  if (topic.empty()) return list_of_codes();
  if (topic == "std") return list_of_modules();
  return topic.starts_with("std.") ? text_of_module(topic) : explanation_of(topic);
}

}  // namespace

Exit explain_command(Flags& flags) {
  std::string topic;
  flags.word("TOPIC", topic, "A code such as E0301, a module such as std.doors, or std");
  flags.parse();
  print_result(answer_to(topic));
  return Exit::Fine;
}

}  // namespace ftm::driver
