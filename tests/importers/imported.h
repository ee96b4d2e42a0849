#pragma once

#include <string>

// Each takes the ending of a file's name, and its text.
namespace ftm::test {

/// The tree as .ftm text, which is checked to give the same model as the original.
std::string imported(const std::string& ending, const std::string& text);

/// A line for each diagnostic: code, place and message.
std::string complaints(const std::string& ending, const std::string& text);

/// What `ftm run` gives for a measure, with any further flags.
double answer(const std::string& ending, const std::string& text, const std::string& measure,
              const std::string& flags = "");

}  // namespace ftm::test
