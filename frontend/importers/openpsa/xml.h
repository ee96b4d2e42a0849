#pragma once

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pugixml.hpp>

#include "frontend/source/sources.h"

namespace ftm::frontend::importers::openpsa {

class Document;

struct Text {
  std::string_view text;
  ir::Span span;
};

/// An element that knows its place. What asks for something that is not there is refused.
class Element {
 public:
  static constexpr std::size_t any_number = static_cast<std::size_t>(-1);

  Element(pugi::xml_node node, const Document& document)
      : node_(node), tag_(node.name()), document_(&document) {}

  std::string_view tag() const { return tag_; }
  /// Of its tag.
  ir::Span span() const;

  std::optional<Text> find(const char* attribute) const;
  Text at(const char* attribute) const;
  /// Refuses any other attribute.
  void allow(std::initializer_list<std::string_view> attributes) const;

  /// Without `label` and `attributes`, which only describe it.
  std::vector<Element> children(std::size_t least = 0, std::size_t most = any_number) const;
  Element only_child() const { return children(1, 1)[0]; }
  std::string label() const;

  /// Refuses it as unknown in its place.
  [[noreturn]] void refuse_as_not(std::string_view what) const;

 private:
  pugi::xml_node node_;
  std::string_view tag_;
  const Document* document_;
};

/// No entity is ever expanded, and nothing outside the text is read.
class Document {
 public:
  Document(const Sources& sources, ir::FileId file);
  Document(const Document&) = delete;

  Element root() const { return {document_.document_element(), *this}; }
  /// The place of a name or value that the library has handed out.
  ir::Span span_of(std::string_view text) const;

 private:
  ir::FileId file_;
  /// Parsed in place, so that a pointer tells an offset.
  std::string buffer_;
  pugi::xml_document document_;
};

/// `true`, `false`, `1` or `0`.
bool read_truth(const Text& value);

}  // namespace ftm::frontend::importers::openpsa
