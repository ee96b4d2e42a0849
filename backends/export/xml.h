#pragma once

#include <sstream>
#include <string>

#include <pugixml.hpp>

namespace ftm::exports {

inline pugi::xml_node add_text(pugi::xml_node parent, const char* tag, const std::string& text) {
  pugi::xml_node child = parent.append_child(tag);
  child.text().set(text.c_str());
  return child;
}

/// Adds `<tag attribute="value"/>`.
inline pugi::xml_node add_tag(pugi::xml_node parent, const char* tag, const char* attribute,
                              const std::string& value) {
  pugi::xml_node child = parent.append_child(tag);
  child.append_attribute(attribute).set_value(value.c_str());
  return child;
}

inline std::string text_of(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "  ");
  return std::move(text).str();
}

}  // namespace ftm::exports
