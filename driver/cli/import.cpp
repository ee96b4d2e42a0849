#include "frontend/importers/import.h"

#include <fmt/core.h>

#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "frontend/format/format.h"
#include "frontend/source/read.h"
#include "frontend/syntax/print.h"

namespace ftm::driver {

Exit import_command(Flags& flags) {
  std::vector<std::string> paths;
  std::optional<std::string> output;
  flags.paths("FILE", paths, "A Galileo or JSON tree, or the files of an Open-PSA model");
  add_output(flags, output);
  flags.parse();
  if (output) check_output_path(*output, paths);

  for (const std::string& path : paths) {
    if (frontend::is_foreign_tree(path)) continue;
    throw frontend::UsageError(fmt::format("`{}` is not a tree that can be imported", path),
                               "its name must end in .dft, .xml, .opsa or .json");
  }
  // What `ftm run` would refuse is not written either.
  frontend::Program program = frontend::Program::from_files(paths);
  const bool is_sound = program.check();
  print_diagnostics(program);
  if (!is_sound) return Exit::Error;

  frontend::Sources sources;
  frontend::Diagnostics repeated;
  std::vector<ir::FileId> files;
  for (const std::string& path : paths) {
    if (const auto file = frontend::read_source(path, sources, repeated)) files.push_back(*file);
  }
  const frontend::syntax::File tree = repeated.has_errors()
                                          ? frontend::syntax::File{}
                                          : frontend::import_tree(sources, files, repeated);
  std::optional<std::string> text;
  if (!repeated.has_errors()) {
    const ir::FileId draft = sources.add(output.value_or("-"), frontend::syntax::print(tree));
    text = frontend::formatted(sources, draft, repeated);
  }
  if (!text) {
    print_diagnostics(repeated, sources);
    return Exit::Error;
  }
  print_result(*text, output);
  return Exit::Fine;
}

}  // namespace ftm::driver
