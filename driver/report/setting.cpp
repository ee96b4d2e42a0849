#include "driver/report/setting.h"

#include <algorithm>
#include <filesystem>
#include <sstream>

#include <fmt/core.h>
#include <ftm_version.h>

#include "driver/output/labels.h"
#include "driver/report/field.h"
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

void add_log(Shelf& shelf, const frontend::field::Log& log, Setting& setting) {
  InputFile input{"log " + log.name.text};
  try {
    const std::vector<std::string>& files = shelf.source(log).files;
    input.path = files.size() == 1
                     ? files.front()
                     : fmt::format("{} ({} files, as the sorted lines of their hashes)", input.path,
                                   files.size());
    input.sha256 = shelf.hash(log);
  } catch (const FieldError& error) {
    input.sha256 = error.diagnostic.message;
  }
  if (std::ranges::count(setting.files, input.path, &InputFile::path) == 0) {
    setting.files.push_back(std::move(input));
  }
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

Setting setting_of(const frontend::Program& program, const std::string& path) {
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
  return setting;
}

void add_warnings(frontend::Program& program, Setting& setting) {
  const frontend::Sources& sources = program.sources();
  for (const frontend::Diagnostic& warning : program.diagnostics().all()) {
    setting.warnings.push_back(joined({sources.place(warning.primary.span),
                                       fmt::format("{} ({})", warning.message, warning.code->id)},
                                      ": "));
  }
}

void add_field_data(const frontend::Program& program, Setting& setting) {
  FieldData* data = FieldData::of(program);
  if (data == nullptr) return;
  for (const Fitted& fitted : data->fits()) {
    setting.field += fit_part(fitted);
    if (!fitted.estimate) continue;
    if (fitted.request.alarms) add_log(data->shelf(), *fitted.request.alarms, setting);
    add_log(data->shelf(), *fitted.request.maintenance, setting);
  }
  for (const FittedGrowth& fitted : data->growths()) {
    setting.field += growth_part(fitted);
    if (fitted.estimate) add_log(data->shelf(), *fitted.request.log, setting);
  }
  for (const std::string& frozen : data->answers().files_used()) {
    frontend::Diagnostics unheard;
    const auto bytes = frontend::read_bytes(frozen, unheard);
    setting.files.push_back({frozen, bytes ? runtime::sha256_of(*bytes) : "no longer readable"});
  }
}

}  // namespace ftm::driver::report
