#include "driver/report/setting.h"

#include <algorithm>
#include <filesystem>
#include <sstream>

#include <fmt/core.h>
#include <ftm_version.h>

#include "driver/output/labels.h"
#include "frontend/names/modules.h"
#include "frontend/source/read.h"
#include "runtime/sha256.h"

namespace ftm::driver::report {
namespace {

namespace syntax = frontend::syntax;

std::vector<InputFile> files_of(const frontend::Sources& sources) {
  std::vector<InputFile> files;
  for (ir::FileId file = 1; file <= sources.count(); ++file) {
    const std::string& path = sources.path(file);
    const bool is_flag = path.starts_with("--");
    if (is_flag || std::ranges::count(files, path, &InputFile::path) > 0) continue;
    // A pipe or a file of the standard library is known only by its text.
    std::error_code ignored;
    frontend::Diagnostics unheard;
    const auto bytes = std::filesystem::is_regular_file(path, ignored)
                           ? frontend::read_bytes(path, unheard)
                           : std::nullopt;
    files.push_back({path, runtime::sha256_of(bytes ? *bytes : sources.text(file))});
  }
  return files;
}

StudyText text_of(const syntax::Study& study, const frontend::Sources& sources) {
  StudyText text;
  for (const syntax::StudyLine& line : study.lines) {
    const auto* measure = line.as<syntax::Measure>();
    if (measure == nullptr) continue;
    // Without the comments of an expression that takes several lines.
    std::istringstream lines{std::string(sources.text(measure->value.span))};
    std::string definition;
    for (std::string part; std::getline(lines >> std::ws, part);) {
      definition = joined({definition, part.substr(0, part.find(" //"))}, " ");
    }
    text.measures[measure->name.text] = {line.doc, definition};
  }
  return text;
}

}  // namespace

Setting setting_of(frontend::Program& program, const std::string& path) {
  const frontend::Sources& sources = program.sources();
  Setting setting{.title = std::filesystem::path(path).filename(),
                  .version = "ftm " FTM_VERSION,
                  .files = files_of(sources)};
  for (const syntax::Declaration& declaration : program.modules().main().file.declarations) {
    const auto* study = declaration.as<syntax::Study>();
    if (study == nullptr) continue;
    StudyText& text = setting.texts[study->name.text] = text_of(*study, sources);
    text.doc = declaration.doc;
  }
  for (const frontend::Diagnostic& warning : program.diagnostics().all()) {
    setting.warnings.push_back(joined({sources.place(warning.primary.span),
                                       fmt::format("{} ({})", warning.message, warning.code->id)},
                                      ": "));
  }
  return setting;
}

}  // namespace ftm::driver::report
