#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "frontend/source/sources.h"

namespace ftm::frontend::importers {

/// A JSON value that knows its place. What asks for the wrong kind is refused.
struct Json {
  enum class Kind { Null, Scalar, Array, Object };

  Kind kind = Kind::Null;
  /// Of an array or object, only its opening bracket.
  ir::Span span;
  /// Its name in the object that holds it.
  std::string key;
  /// A string's text, or a number or truth value as it is written.
  std::string text;
  std::vector<Json> items;

  /// Null if the member is absent or `null`.
  const Json* find(std::string_view name) const;
  const Json& at(std::string_view name) const;
  const std::string& scalar() const;
  const std::vector<Json>& array() const;
  /// The items of a member that may be absent.
  const std::vector<Json>& array(std::string_view name) const;
};

Json read_json(const Sources& sources, ir::FileId file);

}  // namespace ftm::frontend::importers
