#include "editors/lsp/protocol/wire.h"

namespace ftm::lsp {

const Json& part_of(const Json& value, const char* path) {
  static const Json nothing;
  const Json::json_pointer pointer(path);
  return value.contains(pointer) ? value[pointer] : nothing;
}

std::string document_uri(const Json& params) { return params.at("textDocument").at("uri"); }

Position position_from(const Json& value) {
  const Json& line = value.at("line");
  const Json& character = value.at("character");
  if (!line.is_number_unsigned() || !character.is_number_unsigned()) {
    throw ProtocolError(ErrorCode::InvalidParams, "a position takes whole numbers from 0");
  }
  return {line, character};
}

Range range_from(const Json& value) {
  return {position_from(value.at("start")), position_from(value.at("end"))};
}

Json encoded(const Range& range) {
  const auto position = [](const Position& at) {
    return Json{{"line", at.line}, {"character", at.character}};
  };
  return {{"start", position(range.start)}, {"end", position(range.end)}};
}

Json encoded(const Location& location) {
  return {{"uri", location.uri}, {"range", encoded(location.range)}};
}

Json encoded(const TextEdit& edit) {
  return {{"range", encoded(edit.range)}, {"newText", edit.text}};
}

Json encoded(const Problem& problem) {
  Json diagnostic{{"range", encoded(problem.range)},
                  {"severity", problem.is_error ? 1 : 2},
                  {"code", problem.code},
                  {"source", "ftm"},
                  {"message", problem.message}};
  for (const auto& [location, message] : problem.related) {
    diagnostic["relatedInformation"].push_back(
        {{"location", encoded(location)}, {"message", message}});
  }
  return diagnostic;
}

}  // namespace ftm::lsp
