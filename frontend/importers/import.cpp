#include "frontend/importers/import.h"

#include <filesystem>

#include "frontend/importers/dft/tree.h"
#include "frontend/importers/faultflow/faultflow.h"
#include "frontend/importers/openpsa/openpsa.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend {
namespace {

using namespace importers;

std::string ending_of(std::string_view path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

bool is_openpsa(std::string_view path) {
  const std::string ending = ending_of(path);
  return ending == ".xml" || ending == ".opsa";
}

syntax::File import_by_format(const Sources& sources, const std::vector<ir::FileId>& files,
                              Draft& draft) {
  for (const ir::FileId file : files) {
    if (files.size() > 1 && !is_openpsa(sources.path(file))) {
      refuse(codes::unsupported_in_tree, {file, 0, 0},
             "only an Open-PSA model can be spread over several files", "name one file");
    }
  }
  const ir::FileId file = files.at(0);
  const std::string& path = sources.path(file);
  const std::string stem = std::filesystem::path(path).stem().string();
  if (is_openpsa(path)) return openpsa::translate(sources, files, draft);
  if (ending_of(path) == ".dft") {
    return dft::translate(dft::read_galileo(sources, file, draft), stem, draft);
  }
  const Json root = read_json(sources, file);
  if (root.kind == Json::Kind::Object && root.find("faultTree") != nullptr) {
    return faultflow::translate(root, stem, draft);
  }
  if (root.kind == Json::Kind::Object && root.find("nodes") != nullptr) {
    return dft::translate(dft::read_storm_json(root, draft), stem, draft);
  }
  refuse(codes::malformed_tree, root.span, "this is not a fault tree of Storm or FaultFlow",
         "Storm's has `nodes` at the top, and FaultFlow's has `faultTree`");
}

}  // namespace

bool is_foreign_tree(std::string_view path) {
  const std::string ending = ending_of(path);
  return is_openpsa(path) || ending == ".dft" || ending == ".json";
}

syntax::File import_tree(const Sources& sources, const std::vector<ir::FileId>& files,
                         Diagnostics& diagnostics) {
  Draft draft(diagnostics);
  syntax::File tree;
  draft.attempt([&] { tree = import_by_format(sources, files, draft); });
  if (draft.failed()) return {files.at(0)};
  return tree;
}

}  // namespace ftm::frontend
