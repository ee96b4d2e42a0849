#include "frontend/importers/openpsa/xml.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/importers/draft.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend::importers::openpsa {

Document::Document(const Sources& sources, ir::FileId file) : file_(file) {
  // The library gives up the buffer's last byte for a terminator.
  buffer_.reserve(sources.text(file).size() + 1);
  buffer_.append(sources.text(file)).push_back('\n');
  const pugi::xml_parse_result result =
      document_.load_buffer_inplace(buffer_.data(), buffer_.size(),
                                    pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (!result) {
    const auto at = static_cast<std::uint32_t>(
        std::min(static_cast<std::size_t>(result.offset), sources.text(file).size()));
    refuse(codes::malformed_tree, {file, at, at},
           "this is not well-formed XML: " + lower_case(result.description()));
  }
  for (const pugi::xml_node node : document_.children()) {
    const std::string_view text = node.value();
    if (const auto at = text.find("<!ENTITY"); at != std::string_view::npos) {
      refuse(codes::unsupported_in_tree, span_of(text.substr(at, 8)), "XML entities are not read",
             "write their text in place, or name each file of the model on the command line");
    }
    if (node.type() == pugi::node_element && node != document_.document_element()) {
      refuse(codes::malformed_tree, span_of(node.name()), "an XML file has only one root element");
    }
  }
}

ir::Span Document::span_of(std::string_view text) const {
  const auto begin = static_cast<std::uint32_t>(text.data() - buffer_.data());
  return {file_, begin, begin + static_cast<std::uint32_t>(text.size())};
}

ir::Span Element::span() const { return document_->span_of(tag_); }

std::optional<Text> Element::find(const char* attribute) const {
  const pugi::xml_attribute found = node_.attribute(attribute);
  if (found.empty()) return std::nullopt;
  std::string_view text = found.value();
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return Text{text, text.empty() ? span() : document_->span_of(text)};
}

Text Element::at(const char* attribute) const {
  const std::optional<Text> found = find(attribute);
  if (found && !found->text.empty()) return *found;
  refuse(codes::wrong_value_in_tree, span(), fmt::format("`<{}>` needs a `{}`", tag_, attribute));
}

void Element::allow(std::initializer_list<std::string_view> attributes) const {
  for (const pugi::xml_attribute attribute : node_.attributes()) {
    const std::string_view name = attribute.name();
    if (std::ranges::find(attributes, name) != attributes.end()) {
      if (attribute == node_.first_attribute() || attribute == node_.attribute(attribute.name())) {
        continue;
      }
      refuse_twice(name, document_->span_of(name), span());
    }
    if (name.starts_with("xml") || name.starts_with("xsi:")) continue;
    refuse(codes::malformed_tree, document_->span_of(name),
           fmt::format("`<{}>` has no attribute `{}`", tag_, name), did_you_mean(name, attributes));
  }
}

std::vector<Element> Element::children(std::size_t least, std::size_t most) const {
  std::vector<Element> elements;
  for (const pugi::xml_node child : node_.children()) {
    if (child.type() != pugi::node_element) {
      refuse(codes::malformed_tree, span(), fmt::format("`<{}>` cannot hold text", tag_),
             "put a description in `<label>`");
    }
    const Element element(child, *document_);
    if (element.tag_ == "label" || element.tag_ == "attributes") continue;
    if (elements.empty()) elements.reserve(std::min<std::size_t>(most, 8));
    elements.push_back(element);
  }
  if (elements.size() < least || elements.size() > most) {
    refuse(codes::wrong_value_in_tree, span(),
           fmt::format("`<{}>` holds {} element{}, but takes {}", tag_, elements.size(),
                       elements.size() == 1 ? "" : "s",
                       least == most        ? fmt::format("{}", least)
                       : most == any_number ? fmt::format("{} or more", least)
                                            : fmt::format("{} to {}", least, most)));
  }
  return elements;
}

std::string Element::label() const { return one_line(node_.child_value("label")); }

void Element::refuse_as_not(std::string_view what) const {
  refuse(codes::malformed_tree, span(), fmt::format("`<{}>` is not {}", tag_, what));
}

bool read_truth(const Text& value) {
  const std::string word = lower_case(value.text);
  if (word == "true" || word == "1") return true;
  if (word == "false" || word == "0") return false;
  refuse(codes::wrong_value_in_tree, value.span, "expected `true` or `false`");
}

}  // namespace ftm::frontend::importers::openpsa
